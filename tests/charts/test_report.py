"""The report for a manager: page one, the appendix, the workbook and the fonts."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from python_calamine import CalamineWorkbook

import explorer as ex
from explorer.charts import Axis, Chart, Line, Table, View, fonts
from explorer.charts.report import Record, Report
from explorer.charts.report_pdf import lay_out_report
from explorer.charts.sheets import MARGIN, WIDTH
from explorer.charts.view import Verdict
from explorer.widgets import export
from explorer.widgets.about import About
from explorer.widgets.controls import Group, Slider
from explorer.widgets.outline import usual_tabs
from explorer.widgets.page import Page

FORMULA = '=SUM(A1:A9)&"<b>"'
PARAMETERS = Table("parameters", "Parameters", ["", "estimate"], [["shape", "2.1 (1.1 to 3.3)"]])
NO_SETTINGS = Table("settings", "", ["group", "setting", "value"], [])


def plot(label="fit"):
    return Chart("plot", "The plot", Axis("x"), Axis("y"), [Line([1, 2], [1 / 3, 1], label=label)])


def view(settings, data):
    if settings.tab == "answer":
        verdict = Verdict("Is B10 long enough?", "not met", "The chance is 12%.")
        verdict = verdict if settings.required else None
        return View(
            "B10 is 3,800.", [plot()], verdict=verdict, method="Weibull", warnings=["Far. Test on."]
        )
    if settings.tab == "checks":
        return View(
            "One check fails.", tables=[PARAMETERS], warnings=["It fits badly.", "Far. Too."]
        )
    return View(f"Replace at a cost of {settings.cost}.")


SLIDERS = [
    Slider("required", "required life", 0, 0, 1e5, unit="hours"),
    Slider("cost", "cost of a failure", 5, 1, 100, tabs=("decisions",)),
]
TABS = {"answer": "Answer", "decisions": "Decisions", "checks": "Checks"}
PAGE = Page(About("toy", "Toy", "How long?"), TABS, [Group("Inputs", SLIDERS)], view, takes="life")
DATA = ex.LifeData([1, 2, 3])


def made(settings=None, **choices):
    return export.report(PAGE, PAGE.checked(settings), DATA, "pumps.csv", **choices)


def halves(report):
    """Page one and the appendix, as the PDF and as the HTML have them."""
    first, *rest = lay_out_report(report).pages
    yield first.text(), " ".join(page.text() for page in rest)
    yield report.render("html").decode().split('<section class="appendix">')


def test_page_one_has_all_that_a_manager_signs_whichever_sections_are_chosen():
    provenance = {"sha256": "ab" * 32, "excluded": ["Row 8: 70500, F"], "edited": ["Row 2: 7, S"]}
    report = made(
        {"required": 8000}, title="Cages", author="Ann", sections=[], provenance=provenance
    )
    in_order = [
        "Cages", "Ann", report.date, "Is B10 long enough?", "Not met", "The chance is 12%.",
        "2.1 (1.1 to 3.3)", "It fits badly.", "Weibull", "required life: 8,000 hours",
        "1 row excluded", "One check fails.",
    ]  # fmt: skip
    for front, appendix in halves(report):
        assert re.search(".*".join(map(re.escape, in_order)), front, re.DOTALL)
        for text in ("Row 8: 70500, F", "Row 2: 7, S", "ab" * 32, ex.__version__):
            assert text in appendix
        assert "Checks" not in appendix and front.count("Far.") == 1
    assert [chart.key for chart, *_ in lay_out_report(report).pages[0].charts] == ["plot"]


def test_no_verdict_author_or_what_if_is_invented():
    report = made()
    assert list(report.sections) == list(TABS.values())
    assert report.byline() == report.date
    for front, appendix in halves(report):
        assert "No requirement was given" in front and "B10 is 3,800." in front
        assert "cost" not in front + appendix
    assert made({"cost": 9}).chosen == made(sections="all").chosen == list(TABS.values())
    assert made(sections="Checks, decisions").chosen == ["Decisions", "Checks"]
    with pytest.raises(ex.InputError, match="answer, decisions, checks"):
        made(sections=["fleet"])
    with pytest.raises(ex.InputError, match="at most 150"):
        made(title="x" * 151)


@pytest.mark.parametrize("count", [1, 4, 7, 35])
def test_page_one_is_one_page_and_loses_nothing(count):
    def texts(kind):
        return [f"{kind}{i}. " + "軸受" * 40 + " word" * 20 for i in range(count)]

    table = replace(PARAMETERS, rows=[[f"row{i}.", "1"] for i in range(count)])
    said = {kind: texts(kind) for kind in ("findings", "warnings", "notes")}
    first = View("Long " * 60, [plot()], verdict=Verdict("Why?", "met", "So. " * 60), **said)
    report = Report("題" * 150, "", NO_SETTINGS, {"A": first}, parameters=table, chosen=[])
    pages = lay_out_report(report).pages
    assert pages[1].text().startswith("Appendix")
    assert pages[0].charts and "warnings0." in pages[0].text()
    whole = " ".join(page.text() for page in pages)
    assert all(f"{kind}{i}." in whole for kind in (*said, "row") for i in range(count))
    assert ("More warnings" in pages[0].text()) == (f"warnings{count - 1}." not in pages[0].text())
    for text, left, base, size, weight, _ in (line for page in pages for line in page.lines):
        assert left + fonts.text_width(text, size, weight) <= WIDTH - MARGIN + 1 and base >= MARGIN


def test_the_workbook_has_numbers_as_numbers_and_text_as_text():
    rows = [
        [FORMULA, "1,200 (810 to ∞)", "79% (71% to 86%)", "3 Sons"],
        ["007", "2.5×10⁻⁷ (10⁻⁸ to 0.1)", "over 99.9%", "−40 hours"],
    ]
    table = Table("t", "Lots", ["lot", "B10", "lasts", "other"], rows)
    report = replace(
        made({"required": 8000.25}, author=FORMULA),
        sections={"A/B": View("x\x00", [plot(FORMULA)], [table])},
        chosen=None,
        unit="hours",
        record=Record("f.csv", excluded=[f"Row {i}" for i in range(500)]),
    )
    content = report.render("xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert list(book["A B"].values)[4:6] == [
        (FORMULA, 1200, 810, "∞", 0.79, 0.71, 0.86, "3 Sons"),
        ("007", 2.5e-7, 1e-8, 0.1, "over 99.9%", None, None, -40),
    ]
    assert book["A B"]["E5"].number_format == "#,##0%"
    assert ("Inputs", "required life", 8000.25, "hours") in book["Settings"].values
    assert ("Row 499", None) in book["Record"].values
    second_reader = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert second_reader.get_sheet_by_name("Chart plot").to_python()[2][:3] == [FORMULA, 1, 1 / 3]


def test_the_checksum_is_of_the_files_bytes(monkeypatch):
    monkeypatch.setattr(ex.apps, "load", lambda _: PAGE)
    report = ex.apps.report("toy", {}, DATA, "pumps.csv", source=b"abc")
    assert report.record.sha256.startswith("ba7816bf8f01cfea")  # FIPS 180-2, appendix B.1
    assert ex.apps.report("toy", source=b"abc").record.sha256 == ""


def test_a_range_is_one_phrase_and_an_invitation_is_not_printed():
    ends = [Slider("low", "shape is between", 1, 0, 9), Slider("high", "and", 9, 0, 9)]
    asks = Table("decisions", "", ["", ""], [["Life", "Long."], ["Fleet", "Give a horizon."]])
    page = replace(PAGE, groups=[Group("Prior", ends)], view=lambda *_: View("", tables=[asks]))
    report = export.report(page, page.checked({"low": 1.5, "high": 3}), DATA)
    assert report.given == ["shape is between 1.5 and 3"]
    assert report.printed()["Answer"].tables[0].rows == [["Life", "Long."]]


def test_your_data_leaves_out_its_what_ifs():
    page = ex.apps.load("your-data")
    usual = set(usual_tabs(page, page.checked({"required": 8000}), DATA))
    assert usual >= {"answer", "models", "checks"}
    assert set(page.tabs) - usual == {"causes", "fleet", "maintenance", "test"}


def test_a_chinese_name_is_drawn_with_a_font_that_has_it(tmp_path, monkeypatch):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((500, 800)), pen.lineTo((900, 0)), pen.closePath()
    builder, names = FontBuilder(1000), [".notdef", "axle"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord("軸"): "axle"})
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Trial", "styleName": "Regular", "psName": "TrialHan"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "trial.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])

    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert re.search("<text[^>]*>軸<", fonts.picture(plot("軸"), "svg").decode())
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / "trial.ttf")])
    for content in (fonts.picture(plot("軸"), "pdf"), made(author="軸").render("pdf")):
        assert b"TrialHan" in content and b"LastResort" not in content
