"""A visitor's way through the pages on a Jupyter server, with what must hold along it."""

from urllib.parse import urlsplit

from tools.browser import Visitor
from tools.serving import Served, wait_until


def _move_a_slider(visitor: Visitor) -> None:
    before = visitor.text()
    visitor.drag("a1", 0.2)
    assert visitor.text() != before and "10% of units fail" in before


def walk_voila(visitor: Visitor, server: Served, entrance: str, lessons: str) -> None:
    """From the landing page to a page and back, which ends the page's kernel."""
    page, others = visitor.page, server.kernels()
    visitor.requests.clear()
    page.goto(entrance)
    landing = page.url.partition("?")[0]
    assert landing.endswith(f"/voila/tree/{lessons}"), landing
    page.locator('a[href$="/competing-risks.ipynb"]').last.click()
    visitor.settle()
    _move_a_slider(visitor)
    assert len(server.kernels()) == len(others) + 1
    page.get_by_role("link", name="Reliability Explorer").click()
    page.wait_for_url(landing)
    wait_until(lambda: server.kernels() == others)
    hosts = {urlsplit(url).netloc for url in visitor.requests if url.startswith("http")}
    assert hosts == {urlsplit(server.url).netloc}, hosts
    assert visitor.errors == []


def walk_lab(visitor: Visitor, base_url: str, lessons: str) -> None:
    """Run a lesson in JupyterLab, and move a slider there."""
    page = visitor.page
    page.goto(f"{base_url}lab/tree/{lessons}/competing-risks.ipynb")
    # The notebook's own indicator says idle before it has a kernel, when Run does nothing.
    page.locator("#jp-main-statusbar").get_by_text("(ipykernel) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    visitor.settle()
    page.locator('.jp-Notebook-ExecutionIndicator[data-status="idle"]').wait_for()
    page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 0)")
    _move_a_slider(visitor)
    assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0
