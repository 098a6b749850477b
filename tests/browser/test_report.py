"""The dialog before a report."""

import io

import openpyxl
import pytest

pytestmark = pytest.mark.browser


def test_the_dialog_asks_for_title_author_and_sections_and_remembers_them(visit):
    tab = visit("warranty")
    dialog = tab.page.get_by_role("dialog")
    tab.choose("Report as HTML")
    assert dialog.get_by_label("Author").input_value() == ""
    dialog.get_by_label("Title").fill("Returns <2027>")
    dialog.get_by_label("Author").fill("=Ann")
    dialog.get_by_label("Cohorts").uncheck()
    dialog.get_by_label("Families").uncheck()
    with tab.page.expect_download() as started:
        dialog.get_by_label("Author").press("Enter")
    report = started.value.path().read_text(encoding="utf-8")
    assert "<h1>Returns &lt;2027&gt;</h1>" in report and "=Ann" in report
    assert "<h3>Forecast" in report and "<h3>Cohorts" not in report

    book = openpyxl.load_workbook(io.BytesIO(tab.download("Workbook for Excel")))
    assert ("Author", "=Ann") in [row[:2] for row in book["Summary"].values]
    assert "Forecast" in book and "Cohorts" not in book
