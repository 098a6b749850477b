"""Zoom, pan, the enlarged chart and a point's row. The results are drawn with no kernel."""

import base64
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from explorer.charts.chart import Axis, Chart, Line, Points, Rule
from explorer.charts.layout import lay_out, zoomed
from explorer.charts.view import Verdict, View
from explorer.widgets import assets
from explorer.widgets.messages import view_message

pytestmark = pytest.mark.browser

# Each scale is linear in this function of its values.
STRAIGHT = {
    "linear": lambda p: p,
    "log": np.log,
    "weibull": stats.gumbel_l.ppf,
    "probit": stats.norm.ppf,
    "logit": stats.logistic.ppf,
    "frechet": stats.gumbel_r.ppf,
}
AGES, FAILED = np.array([20, 110, 123.45, 900]), np.array([0.002, 0.2, 0.23456, 0.95])
STAGE = """
const channel = { export: (...asked) => (window.asked = asked) };
const results = new Results({ tabs: [["a", "A"]] }, channel);
document.querySelector(".rx-main").append(results.node);
window.rows = [];
document.addEventListener("rx-row", (event) => rows.push(event.detail.row));
window.addEventListener("wheel", (event) => (window.hijacked = event.defaultPrevented));
window.show = ([view, text, cause]) => results.update(
  { tab: "a", view, errors: {}, cause }, Uint8Array.from(atob(text), (c) => c.charCodeAt(0)));
"""
READ = """plot => {
  const [box, dots] = [plot.querySelector(".rx-marks"), plot.querySelector(".rx-marks").lastChild];
  const [x, y] = ["x", "y"].map((name) => Number(box.getAttribute(name)));
  const ticks = (selector, name) => [...plot.querySelectorAll(selector)]
    .filter((text) => /^[\\d.,]+%?$/.test(text.textContent))
    .map((text) => [text.textContent, Number(text.getAttribute(name))]);
  const { left, top } = plot.getBoundingClientRect();
  return { corner: [left, top], x: ticks("text:not(.rx-end)", "x"), y: ticks(".rx-end", "y"),
    dots: [...dots.getAttribute("d").matchAll(/M(\\S+) ([^m]+)/g)]
      .map((m) => [x + +m[1], y + +m[2]]) };
}"""


def test_zoom_pan_enlarge_and_rows(tab):
    page, mouse, keys = tab.page, tab.page.mouse, tab.page.keyboard
    page.set_content(
        f"<style>{assets.stylesheet('app.css', 'chart.css')}</style>"
        '<div class="rx rx-app rx-alone"><div class="rx-main"><input type="range">'
    )
    page.add_script_tag(content=assets.script("results.js") + STAGE, type="module")
    page.wait_for_function("'show' in window")
    panel = page.locator('[data-key="plot"]')
    plot, reset = panel.locator(".rx-plot"), panel.get_by_role("button", name="Reset zoom")

    def show(scale, end=2000, cause="change", verdict=None):
        marks = [Line([10, end], [0.001, 0.99], label="fit"), Rule(120)]
        marks.append(Points(AGES, FAILED, rows=[5, 0, 14, 2]))
        axes = Axis("age", "log", 10, end), Axis("failed", scale, 0.001, 0.99, percent=True)
        chart = Chart("plot", "Plot", *axes, marks, tall=True)
        charts = [chart, *(replace(chart, key=key, tall=False) for key in "bcd")]
        layouts = [lay_out(each) for each in charts]
        view, numbers = view_message(View("Headline", charts, verdict=verdict), layouts)
        page.evaluate("frame => show(frame)", [view, base64.b64encode(numbers).decode(), cause])
        return layouts[0]

    def dot(index=2):
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        drawn = plot.evaluate(READ)
        return np.add(drawn["corner"], drawn["dots"][index])

    def check_ticks(scale):
        """Read the third point off the ticks, as one would with a ruler."""
        drawn = plot.evaluate(READ)
        for i, (ticks, straight, value) in enumerate(
            [(drawn["x"], np.log, AGES[2]), (drawn["y"], STRAIGHT[scale], FAILED[2])]
        ):
            values = [float(t.strip("%").replace(",", "")) / 100**i for t, _ in ticks]
            places, pixels = straight(np.array(values)), [pixel for _, pixel in ticks]
            assert len(ticks) >= 3, (scale, ticks)
            ruler = np.polynomial.Polynomial.fit(places, pixels, 1)
            # A label at the edge is moved in, to stay whole.
            assert ruler(places) == pytest.approx(pixels, abs=1.5 if i else 8), (scale, ticks)
            assert ruler(straight(value)) == pytest.approx(drawn["dots"][2][i], abs=1.5 if i else 4)

    show("linear")
    mouse.move(*dot())
    assert panel.bounding_box()["height"] >= 380
    assert "Row 14" in plot.locator(".rx-tip").inner_text()
    mouse.click(*dot())
    keys.press("Enter")
    assert page.evaluate("rows") == [14, 14]

    for scale in STRAIGHT:
        show(scale, cause="reset")
        assert not reset.is_visible()
        mouse.move(*dot())
        for presses in (1, 3, 7):
            for _ in range(presses):
                keys.press("+")
            check_ticks(scale)
        mouse.move(*dot())
        assert "23.456% at 123.45" in plot.locator(".rx-tip").inner_text()

    # A slider moves the limits, and the zoom stays.
    place = dot()
    layout = show("frechet", end=5000)
    assert dot() == pytest.approx(place, abs=0.3)
    tab.choose("PNG image", "plot")
    low, high = 10 ** np.array(zoomed(layout, page.evaluate("asked[3].zoom")).x_limits)
    assert 120 < low < AGES[2] < high < 127
    reset.click()
    whole = dot()
    assert not reset.is_visible()

    mouse.move(*whole)
    mouse.wheel(0, -100)
    page.wait_for_function("window.hijacked === false")
    assert not reset.is_visible()
    keys.down("Control")
    mouse.wheel(0, -100)
    keys.up("Control")
    page.wait_for_function("window.hijacked")
    assert reset.is_visible() and dot() == pytest.approx(whole, abs=1)
    keys.press("0")

    def drag(start, end):
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=2)
        mouse.up()

    drag(whole - 40, whole + 40)
    check_ticks("frechet")
    place = dot()
    drag(place, place + np.array([30, -20]))
    assert dot() - place == pytest.approx([30, -20], abs=2)
    keys.press("Shift+ArrowRight")
    assert dot()[0] < place[0]
    assert page.evaluate("rows") == [14, 14]
    mouse.dblclick(*place)
    assert dot() == pytest.approx(whole)

    panel.get_by_role("button", name="Enlarge this chart").click()
    show("weibull", verdict=Verdict("Is B10 above 8,000?", "not met", "It is 3,900."))
    dot()
    check_ticks("weibull")
    assert tab.text(".rx-verdict") == "Requirement not met"
    assert panel.bounding_box()["width"] == page.locator(".rx-body").bounding_box()["width"]
    assert page.locator(".rx-chart:visible").count() == 1
    page.locator("input").press("Escape")
    assert page.locator(".rx-chart:visible").count() == 4
