import csv
import io

import numpy as np
import pytest

import explorer as ex
from explorer import charts
from explorer.charts import Axis, Chart, Line, Table, View
from explorer.charts.figure import chart_bytes, chart_figure
from explorer.charts.layout import lay_out, zoomed
from explorer.charts.report import Report
from explorer.charts.spreadsheet import chart_csv, table_csv
from explorer.charts.standard import age_grid, credible_levels, live_band
from explorer.charts.words import number, percent
from tests.poly_weibull.cases import known_shape_case

NASTY = '=1+1 <script>alert(1)</script> $\\frac{$ _"&'


def rising_to(top, scale="linear"):
    return Chart("c", "t", Axis("x"), Axis("y", scale), [Line([0, 1], [1, top])])


def every_mark(text):
    x = np.linspace(0.1, 0.9, 9)
    marks = [
        Line(x, x, fill=True, label=text),
        charts.Steps(x, x),
        charts.Band(x, x / 2, x),
        charts.Points(x, x, symbol="ring"),
        charts.Bars(x, x, thickness=0.05),
        charts.Contours(x, x, np.outer(x, x), [0.2, 5], fill=True),
        charts.Rule(0.5),
        charts.Label(0.5, 0.5, text),
        charts.Box(0.5, 0.5, 0.1, 0.1, text),
    ]
    return Chart("all", text, Axis(text, "log", ticks=((0.5, text),)), Axis(text, "weibull"), marks)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (number(1239.6), "1,240"),
        (number(999.6), "1,000"),
        (number(-0.012), "−0.0120"),
        (number(1.0575e7, 5), "1.0575×10⁷"),
        (number(1e-9, trim=True), "10⁻⁹"),
        (percent(0.5), "50%"),
        (percent(0.99987), "99.987%"),
    ],
)
def test_numbers_in_words(text, right):
    assert text == right


def test_axes_stay_put_until_the_curve_would_leave_them():
    start = lay_out(rising_to(10))
    assert lay_out(rising_to(2), start, dragging=True).y_limits == start.y_limits
    assert lay_out(rising_to(9), start).y_limits == start.y_limits
    assert lay_out(rising_to(20), start, dragging=True).y_limits[1] >= 20
    assert lay_out(rising_to(2), start).y_limits[1] < 3


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("top", [1, 1.0001, 3, 12, 700, 1e5, 1e250])
def test_any_range_gets_a_few_distinct_ticks(scale, top):
    texts = [text for _, text in lay_out(rising_to(top, scale)).y_ticks]
    assert 2 <= len(set(texts)) == len(texts) <= 9


def test_matplotlib_draws_in_the_units_of_the_data():
    line = rising_to(700, "log").figure().axes[0].lines[0]
    assert line.get_ydata() == pytest.approx([1, 700])


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_every_mark_exports_with_any_text(kind, start):
    assert chart_bytes(every_mark(NASTY), kind, dpi=40).startswith(start)


def test_users_text_is_no_formula_in_a_spreadsheet():
    table = Table("t", "t", ["", NASTY], [[NASTY, "−1,240"], ["@x", "2.5×10⁻⁷"]])
    for content in (chart_csv(every_mark(NASTY)), table_csv(table)):
        rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
        assert rows[1][0] == f"'{NASTY}"
        assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert [float(row[1]) for row in rows[1:]] == [-1240, 2.5e-7]


def test_users_text_is_no_markup_in_a_report():
    table = Table("t", NASTY, [NASTY], [[NASTY]])
    texts = dict.fromkeys(("findings", "warnings", "notes"), (NASTY + "!",))
    report = Report(
        NASTY, NASTY, table, {NASTY: View(NASTY, [every_mark(NASTY)], [table], **texts)}
    )
    html = report.render("html").decode()
    assert "<script" not in html and "&lt;script&gt;" in html and "http" not in html
    assert report.render("pdf").startswith(b"%PDF")
    with pytest.raises(ex.InputError, match="'html' or 'pdf'"):
        report.render("docx")


def test_contour_levels_of_a_normal_density():
    z = np.linspace(-6, 6, 201)
    levels = credible_levels(np.exp(-(z**2 + z[:, None] ** 2) / 2))
    assert levels == pytest.approx([0.05, 0.2, 0.5], rel=0.02)


def test_the_live_band_is_the_full_band_to_a_pixel():
    model, data = known_shape_case("three_causes")
    life, t = model.fit(data).predictive, age_grid(3200)
    band = live_band(life, t)
    assert np.array([band.low, band.high]) == pytest.approx(np.array(life.band(t)), abs=0.004)


@pytest.mark.parametrize("scale", ["linear", "log", "weibull", "probit", "logit", "frechet"])
def test_a_zoomed_picture_keeps_its_lines_and_takes_the_ticks_shown(scale):
    marks = [Line([0, 100], [0.01, 0.9]), charts.Rule(50)]
    layout = lay_out(Chart("c", "t", Axis("x"), Axis("y", scale), marks))
    part = zoomed(layout, {"x": {"limits": [49.9, 50.1], "ticks": [[50, "fifty"]]}, "y": None})
    axes = chart_figure(part).axes[0]
    assert axes.get_xlim() == (49.9, 50.1)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["fifty"]
    assert axes.lines[0].get_xdata() == pytest.approx([0, 100], abs=1e-9)
    assert np.isfinite(axes.transData.transform(axes.lines[1].get_xydata())).all()
    with pytest.raises(ex.InputError, match="zoom"):
        zoomed(layout, {"x": {"limits": [2, None]}})
