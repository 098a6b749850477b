import nbformat
from playwright.sync_api import expect

from explorer import apps
from explorer.apps.catalogue import RECOMPUTED
from tests.support import ROOT
from tools.review import faults


def test_the_landing_page_leads_through_every_page_in_order(tab, server):
    tab.page.goto(server.url)
    assert tab.page.locator(".pages svg").count() == len(apps.PAGES) + 1
    assert faults(tab.page) == []
    tab.page.get_by_role("link", name="Learn").click()
    for about in apps.PAGES.values():
        tab.page.wait_for_url(f"**/{about.slug}.ipynb*")
        tab.settle()
        assert tab.text("h1") == about.question
        assert tab.page.locator(".rx-error:visible").count() == 0
        assert tab.page.locator(".rx-marks path").count() > 1
        if about.slug == "your-data":
            assert faults(tab.page) == []
        tab.page.get_by_role("link", name="Next").click()

    tab.page.get_by_text("Lu (1991)").click()
    expect(tab.page.locator(".rx-chapters")).to_contain_text("too small", timeout=120_000)
    tab.page.get_by_role("link", name="All the pages").click()
    expect(tab.page.get_by_role("link", name="Analyse my data")).to_be_visible()
    assert all(url.startswith((server.url, "data:", "blob:")) for url in tab.requests)


def test_the_recomputed_papers_notebook_runs():
    names = {}
    for cell in nbformat.read(ROOT / "notebooks" / f"{RECOMPUTED.slug}.ipynb", 4).cells:
        if cell.cell_type == "code":
            assert not cell.outputs
            exec(cell.source, names)
    assert "<table>" in names["sections"]["Example 3: the posterior"]._repr_html_()
