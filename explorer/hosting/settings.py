"""The Voila settings that the pages need, wherever they are served."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from explorer.apps.catalogue import PAGES, RECOMPUTED, SECTIONS

_PACKAGE = Path(__file__).parent.parent
_JUPYTER_DATA = Path(__file__).parent / "share"
#: Notebook cells with this tag show library calls. They are for JupyterLab, and Voila skips them.
LAB_ONLY = "lab-only"


def notebooks_folder() -> Path:
    """The lessons: inside an installed package, or beside it in a checkout."""
    packaged = _PACKAGE / "notebooks"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "notebooks"


def configure(c: Any, lessons: str = "notebooks") -> None:
    """Set up a Jupyter server for the pages. Call it from `jupyter_server_config.py`.

    `lessons` is a folder under the server's root. Lessons that it lacks are copied into it.
    """
    configure_voila(c)
    server = c.ServerApp
    server.jpserver_extensions.update({"explorer.hosting.extension": True, "voila": True})
    server.kernel_websocket_connection_class = "explorer.hosting.connection.PromptConnection"
    server.jinja_template_vars.update(landing_page())
    c.ReliabilityExplorer.lessons = lessons.strip("/")


def configure_voila(c: Any) -> None:
    # Voila looks for templates only in Jupyter's data folders.
    others = os.environ.get("JUPYTER_PATH", "").split(os.pathsep)
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(_JUPYTER_DATA), *others]))
    tune_kernels()
    voila = c.VoilaConfiguration
    voila.template = "explorer"
    voila.allow_template_override = voila.allow_theme_override = "NO"
    voila.extension_allowlist = [
        "anywidget",
        "@jupyter-widgets/jupyterlab-manager",
        "@voila-dashboards/widgets-manager8",
    ]
    voila.prelaunch_hook = _before_launch
    voila.page_config_hook = _own_mathjax


def tune_kernels() -> None:
    """Set the environment that kernels inherit, unless the user has."""
    # A second BLAS thread only spins on these small arrays, and takes the browser's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # glibc would hand each frame's arrays back to the system, and fault them in again.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(8 << 20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(24 << 20))


def landing_page() -> dict[str, Any]:
    """What the landing page's template lists."""
    sections: list[dict[str, Any]] = []
    for about in (*PAGES.values(), RECOMPUTED):
        if about.slug in SECTIONS:
            sections.append({"title": SECTIONS[about.slug], "pages": []})
        sections[-1]["pages"].append(asdict(about))
    return {"explorer_sections": sections}


def _before_launch(handler: Any, notebook: Any, cwd: str) -> None:
    # Reading the token issues its cookie, without which a closing tab's shutdown request is 403.
    handler.xsrf_token  # noqa: B018
    notebook.cells = [c for c in notebook.cells if LAB_ONLY not in c.metadata.get("tags", ())]


def _own_mathjax(page_config: dict[str, Any], **_: Any) -> dict[str, Any]:
    # As an extension, Voila fetches MathJax from another host. Without these it uses its own copy.
    return page_config | {"fullMathjaxUrl": None, "mathjaxConfig": None}
