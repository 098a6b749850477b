"""The page "Your data", from an upload to a downloaded report."""

import pytest

import explorer as ex
from explorer.data.reading import MAX_BYTES
from tests.reading.samples import xlsx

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
    tab.page.get_by_text("How it was read").click()
    assert MARKUP in tab.text(".rx-preview")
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
