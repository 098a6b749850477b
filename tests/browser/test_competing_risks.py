import csv
import io
import time

import numpy as np
import pytest
from playwright.sync_api import expect

import explorer as ex


def medians(page):
    rows = page.page.locator('[data-key="summary"] tbody tr')
    return [float(row.locator("td").first.inner_text().replace(",", "")) for row in rows.all()]


def library_medians(page, data):
    causes = [ex.Cause(*(page.value(f"{name}{j}") for name in ("beta", "a", "b"))) for j in (1, 2)]
    post = ex.PolyWeibull(causes).fit(data)
    return pytest.approx([post[name].median() for name in post], rel=1e-3)


def test_dragging_sliders_moves_the_exact_posterior(visit, server):
    page, data = visit("competing-risks"), ex.examples.bi_weibull_sample()
    curve = page.page.locator('[data-key="theta1"] .rx-marks path').last
    opening = curve.get_attribute("d")
    page.drag("beta1", 0.35)
    assert curve.get_attribute("d") != opening

    page.set("tab", "numbers")
    for name, share in (("a2", 0.6), ("b1", 0.7)):
        before = medians(page)
        page.drag(name, share)
        assert before != medians(page) == library_medians(page, data)
    page.set("censoring", "time")
    page.drag("stop_time", 0.6)
    assert medians(page) == library_medians(page, data.stopped_at(page.value("stop_time")))

    page.page.wait_for_url(f"**stop_time={page.value('stop_time')}*")
    moved = medians(page)
    page.open(page.page.url)
    assert medians(page) == moved

    page.press("Reset")
    assert curve.get_attribute("d") == opening
    page.set("tab", "numbers")
    assert medians(page) == [909.3, 2270]
    page.paste("120 340 560+\n800+")
    assert medians(page) == library_medians(page, ex.LifeData([120, 340], [560, 800]))
    assert all(url.startswith((server.url, "data:", "blob:")) for url in page.requests)


def test_typing_pinning_hovering_playing_and_taking_away(visit, tmp_path):
    page = visit("competing-risks")
    headline = page.text()
    page.set("beta1", "fast")
    assert "from 0.2 to 10" in page.control("beta1").inner_text()
    expect(page.control("beta1").locator(".rx-entry")).to_have_value("fast")
    assert page.text() == headline

    page.press("Pin")
    page.do(lambda: page.control("beta1").locator("[type=range]").press("End"))
    assert page.value("beta1") == 10 and "pinned" in page.text('[data-key="theta1"] .rx-legend')
    page.press("Reset")

    page.page.locator('[data-key="reliability"] .rx-plot').hover()
    tip = page.page.locator('[data-key="reliability"] .rx-tip')
    age = float(tip.locator("b").first.inner_text().split(": ")[1].replace(",", ""))
    shown = float(tip.locator("div", has_text="predictive").locator("b").inner_text()[:-1])
    causes = [ex.Cause(0.5, 15, 430), ex.Cause(2, 1.9, 10_575_000)]
    life = ex.PolyWeibull(causes).fit(ex.examples.bi_weibull_sample()).predictive
    assert shown == pytest.approx(100 * life.sf(age), abs=0.2)

    for item, start in (("PNG image", b"\x89PNG"), ("SVG drawing", b"<?xml"), ("PDF", b"%PDF")):
        assert page.download(item, "reliability").startswith(start)
    rows = csv.reader(io.StringIO(page.download("Numbers as CSV", "reliability").decode()))
    t, reliability = np.array([row[1:3] for row in rows if row[0] == "predictive"], float).T
    assert reliability == pytest.approx(life.sf(t), rel=1e-12)

    page.press("Play failures seen so far")
    assert page.value("seen") < 20
    expect(page.control("seen").locator(".rx-entry")).to_have_value("3", timeout=60_000)
    page.page.get_by_role("button", name="Pause failures seen so far").click()
    page.settle()
    seen, saved = page.value("seen"), tmp_path / "scenario.json"
    saved.write_bytes(page.download("Save scenario"))

    page.page.get_by_role("button", name="The model and exercises").click()
    expect(page.page.get_by_role("heading", name="The model")).to_be_in_viewport()
    page.press("Try exercise 1")
    assert page.value("stop_time") == 500
    expect(page.page.locator(".rx-answer").first).to_be_hidden()
    page.page.get_by_text("Answer", exact=True).first.click()
    expect(page.page.locator(".rx-answer").first).to_contain_text("times as wide", timeout=60_000)

    page.upload(saved, "Scenario file")
    assert page.value("seen") == seen


def test_the_sampler_page_steps_and_its_kernel_ends_with_the_tab(tab, server):
    others = server.kernels()
    tab.page.goto(server.url)
    tab.page.get_by_role("link", name="Inside the Gibbs sampler").click()
    tab.settle()
    (kernel,) = set(server.kernels()) - set(others)
    tab.press("Step sweep")
    tab.drag("s1", 0)
    shown = ex.apps.view("gibbs-sampler", {"sweep": 11, "s1": 0.1})
    assert tab.text() == shown.headline
    assert all(url.startswith((server.url, "data:", "blob:")) for url in tab.requests)

    tab.page.close(run_before_unload=True)
    deadline = time.monotonic() + 60
    while kernel in server.kernels() and time.monotonic() < deadline:
        time.sleep(0.2)
    assert kernel not in server.kernels()
