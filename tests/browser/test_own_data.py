"""The page "Your data", from an upload to a downloaded report."""

import re
from pathlib import Path

import pytest

import explorer as ex
from explorer.data.reading import MAX_BYTES
from tests.reading.samples import xlsx
from tools.browser import Visitor

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"
PUMPS = f"Hours;Mode\n120,5;Seal\n340;Seal\n410;{MARKUP}\n560;Suspended\n700;{MARKUP}\n"
LOADED, ALERT = ".rx-in-use", ".rx-data .rx-error:visible"


def answer(tab, label, value):
    field = tab.page.locator(".rx-reading").get_by_label(label, exact=True)
    if field.evaluate("node => node.tagName") == "SELECT":
        tab.do(lambda: field.select_option(value))
    else:
        field.fill(value)
        tab.do(lambda: field.press("Enter"))


def headline(path, **options):
    return ex.apps.view("your-data", data=ex.read_life_data(path, **options)).headline


def test_from_upload_to_report(visit, tmp_path):
    tab, path = visit("your-data"), tmp_path / "pumps & co.csv"
    path.write_text(PUMPS, encoding="utf-16")
    tab.upload(path)
    assert "pumps & co.csv: 4 failed, 1 running, in hours" in tab.text(LOADED)
    assert tab.text() == headline(path)
    tab.page.get_by_role("button", name="Edit rows").click()
    assert MARKUP in tab.text('.rx-sheet [data-row="4"]')
    assert tab.page.locator(".rx-app img").count() == 0

    report = tab.download("Report as HTML").decode()
    assert tab.text() in report
    assert "pumps &amp; co.csv" in report
    assert "&lt;img src=x" in report
    assert MARKUP not in report
    assert tab.download("Report as PDF").startswith(b"%PDF")

    # The same file again, unchanged and then edited, is read again.
    tab.press("Show the example")
    tab.upload(path)
    assert "4 failed, 1 running" in tab.text(LOADED)
    path.write_text(PUMPS + "900;Suspended\n")
    tab.upload(path)
    assert "4 failed, 2 running" in tab.text(LOADED)
    assert tab.text() == headline(path)


def test_bad_files_and_questions(visit, tmp_path):
    tab = visit("your-data")
    tab.paste("120 340 560+ 800+")
    assert "2 failed, 2 running" in tab.text(LOADED)
    last_good = tab.text()

    bad = tmp_path / "bad.csv"
    bad.write_text("time,status\n10,F\n2O,S\n")
    tab.upload(bad)
    assert "bad.csv: Row 3, column 'time': '2O' is not a number" in tab.text(ALERT)
    assert tab.text() == last_good
    assert "not from bad.csv. They are from Pasted data" in tab.text(".rx-not-its-own")
    assert tab.text(".rx-faulty") == "2O"

    book = tmp_path / "fleet.xlsx"
    codes = [["time", "status"], [10, 2], [20, 1], [30, 2], [45, 2]]
    dates = [["installed", "failed on"], ["2024-01-01", "2024-03-01"], ["2024-02-01", None]]
    book.write_bytes(xlsx({"Rig": codes, "Field": dates}))
    tab.upload(book)
    assert "2 sheets" in tab.text(ALERT)
    answer(tab, "Sheet", "Rig")
    assert "could mean failed or still running" in tab.text(ALERT)
    answer(tab, "Meaning of the codes", "1=running,2=failed")
    assert "3 failed, 1 running" in tab.text(LOADED)
    assert tab.text() == headline(book, sheet="Rig", codes="2=failed")
    answer(tab, "Meaning of the codes", "1=failed,2=running")
    assert "1 failed, 3 running" in tab.text(LOADED)
    answer(tab, "Sheet", "Field")
    answer(tab, "Cut-off date (YYYY-MM-DD)", "2024-12-31")
    assert "1 failed, 1 running, in days" in tab.text(LOADED)
    assert tab.page.locator(ALERT).count() == 0

    huge = tmp_path / "huge.csv"
    with open(huge, "wb") as file:
        file.truncate(MAX_BYTES + 1)
    tab.page.get_by_label("Data file").set_input_files(huge)
    assert "larger than the limit of 50 MB" in tab.text(ALERT)
    assert "fleet.xlsx" in tab.text(LOADED)


STORED_FILES = """() => new Promise((give) => {
  indexedDB.open("reliability-explorer").onsuccess = ({ target: { result } }) => {
    const all = result.transaction("files").objectStore("files").getAll();
    all.onsuccess = () => give(all.result.map((bytes) => new TextDecoder().decode(bytes)));
  };
})"""


def test_rows_are_mended_and_kept_in_this_tab_only(visit, server, tmp_path):
    tab, path = visit("competing-risks"), tmp_path / "fleet.csv"
    page, remark = tab.page, "confidential " * 80  # Too large for sessionStorage.
    times = ["1O5" if row == 400 else 100 + row for row in range(2, 502)]
    path.write_text("Hours,Status,Remark\n" + "".join(f"{time},F,{remark}\n" for time in times))
    tab.upload(path)
    page.locator('[data-row="400"] .rx-faulty').click()
    assert page.locator(".rx-sheet tbody tr").count() < 30
    page.keyboard.type("105")
    tab.do(lambda: page.keyboard.press("Enter"))
    page.keyboard.press("ArrowDown")
    tab.do(lambda: page.keyboard.press("Space"))
    assert "499 failed, in hours. 1 row excluded. 1 row mended" in tab.text(LOADED)
    page.locator(".rx-body").evaluate(
        "node => node.dispatchEvent(new CustomEvent('rx-row', {bubbles: true, detail: {row: 8}}))"
    )
    page.locator('[data-row="8"][aria-selected="true"]').wait_for()
    with page.expect_download() as started:
        page.get_by_label("Download the corrected data").click()
    corrected = ex.read_life_data(Path(started.value.path()))
    assert {105, 501} & set(corrected.failures) == {105} and corrected.n_units == 499
    (stored,) = page.evaluate(STORED_FILES)
    assert "confidential" not in stored

    # A tab opened from this one starts with a copy of its sessionStorage.
    with page.expect_popup() as opened:
        page.evaluate("url => void open(url)", server.page("competing-risks"))
    other = Visitor(opened.value)
    other.settle()
    assert other.page.locator(LOADED).count() == 0
    other.page.close()

    shown = tab.text(), tab.text(LOADED)
    page.reload()
    tab.settle()
    assert (tab.text(), tab.text(LOADED)) == shown
    assert page.locator(".rx-app").get_attribute("data-frames") == "1"  # No example came first.
    tab.press("Forget my data")
    assert page.evaluate(STORED_FILES) == []
    assert not re.search("fleet|explorer-data", page.evaluate("JSON.stringify(sessionStorage)"))
