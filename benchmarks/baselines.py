"""The pages that ours are measured against, served by Voila with the same websocket settings."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat

from tools.serving import Served, serving

_TEXT_ONLY = """
import ipywidgets as widgets
slider, text = widgets.FloatSlider(0.5, min=0.2, max=10, step=0.01), widgets.HTML("0.5")
slider.observe(lambda change: setattr(text, "value", str(change.new)), "value")
widgets.VBox([slider, text])
"""

# The four charts of "Competing risks", drawn the way that most notebooks do it.
_INTERACT = """
import ipywidgets as widgets
import matplotlib.pyplot as plt
import explorer as ex
from explorer.charts.figure import draw

@widgets.interact(beta=widgets.FloatSlider(0.5, min=0.2, max=10, step=0.01))
def show(beta):
    charts = ex.apps.view("competing-risks", {"beta1": beta}).charts
    figure, panels = plt.subplots(2, 2, figsize=(10.4, 5.8), layout="constrained")
    for panel, chart in zip(panels.flat, charts):
        draw(panel, chart)
    plt.show()
"""

PAGES = {"text-only": _TEXT_ONLY, "interact": _INTERACT}


@contextmanager
def serving_baselines() -> Iterator[Served]:
    with tempfile.TemporaryDirectory() as folder:
        for name, source in PAGES.items():
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source.strip())])
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(notebook, Path(folder, f"{name}.ipynb"))
        config = Path(folder, "config.py")
        config.write_text("from explorer.hosting import configure\nconfigure(get_config())\n")
        command = [sys.executable, "-m", "jupyter_server", f"--config={config}", "--allow-root"]
        command += ["--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token="]
        with serving(command, cwd=folder) as served:
            yield served
