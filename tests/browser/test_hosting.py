"""Lost kernels, failed pages and URL prefixes, as a visitor meets them."""

import os
import sys
from pathlib import Path

import nbformat

from tools.jupyter_walk import walk_voila
from tools.serving import serving

BINDER = Path(__file__).parents[2] / "binder"
_LOSE_THE_WIDGET_ONCE = """addEventListener("DOMContentLoaded", () => {
  const output = document.querySelector("script[type$='cell-output+json']");
  if (!output || sessionStorage.lost) return;
  sessionStorage.lost = output.text = output.text.replace('"model_id": "', '"model_id": "x');
});"""


def test_a_lost_kernel_shows_a_message_and_a_reload_restores_the_settings(tab, server):
    others = set(server.kernels())
    # The first load fails as when a widget comes late, and the page mends that by itself.
    tab.page.add_init_script(_LOSE_THE_WIDGET_ONCE)
    tab.open(server.page("competing-risks"))
    assert sum(url.endswith(".ipynb") for url in tab.requests) == 2
    tab.set("a1", 3.5)
    headline = tab.text()
    tab.page.wait_for_url("**a1=3.5*")
    (kernel,) = set(server.kernels()) - others
    kernel.kill()
    tab.page.locator(".rx-lost").wait_for()  # without a touch on the page
    with tab.page.expect_navigation():
        tab.page.get_by_role("button", name="Reload").click()
    tab.settle()
    assert (tab.value("a1"), tab.text()) == (3.5, headline)
    assert tab.page.locator(".rx-lost").is_hidden()


def test_as_an_extension_under_a_url_prefix(tab, tmp_path):
    lessons = tmp_path / "notebooks"
    lessons.mkdir()
    failing = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1 / 0")])
    nbformat.write(failing, lessons / "your-data.ipynb")
    command = [sys.executable, "-m", "jupyter_server", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port={port}", "--ServerApp.base_url=/user/ada/", "--IdentityProvider.token=t"]
    command += [f"--config={BINDER / 'jupyter_server_config.py'}"]
    places = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("DATA", "CONFIG")}
    with serving(command, "user/ada/", cwd=tmp_path, env=os.environ | places) as server:
        walk_voila(tab, server, f"{server.url}voila?token=t", "notebooks")

        # The lesson that was there already has been kept, and it fails.
        tab.page.get_by_role("link", name="Analyse my data").click()
        tab.page.get_by_role("heading", name="This page could not start").wait_for()
        assert "ZeroDivisionError" not in tab.page.content()
        tab.page.get_by_role("link", name="All pages").click()
        tab.page.wait_for_url("**/user/ada/voila/tree/notebooks")
