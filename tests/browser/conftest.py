import os
from contextlib import suppress

import pytest
from playwright.sync_api import Error

from tools.browser import PROJECTOR, NoChromium, Visitor, chromium
from tools.serving import serving


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as running:
            yield running
    except NoChromium as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(f"THE BROWSER TESTS DID NOT RUN. {error}")


@pytest.fixture(scope="session")
def server():
    with serving() as served:
        yield served


@pytest.fixture
def tab(browser):
    """A visitor with an empty tab, who must meet no script error."""
    context = browser.new_context(viewport=PROJECTOR)
    visitor = Visitor(context.new_page())
    yield visitor
    with suppress(Error):  # Leaving ends the page's kernel. The test may have closed the tab.
        visitor.page.goto("about:blank")
    context.close()
    assert visitor.errors == []


@pytest.fixture
def visit(tab, server):
    """visit(slug, query) opens a page, which takes seconds: let one test do several things."""
    return lambda slug, query="": tab.open(server.page(slug, query))
