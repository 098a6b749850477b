"""From a file opened under "Your data" to the analysis that suits it, and back."""

import pytest

from tests.pages.test_accelerated_test import HOT
from tools.review import faults

pytestmark = pytest.mark.browser


def test_an_accelerated_test_is_offered_and_keeps_the_data(visit):
    tab = visit("your-data")
    tab.paste(HOT)
    tab.set("share", 5)
    pooled = tab.text()
    assert "hold at none" in tab.text(".rx-offers")
    tab.page.locator('[data-offer="accelerated-test"]').click()
    tab.page.wait_for_url("**/accelerated-test.ipynb*")
    tab.settle()
    assert tab.text().startswith("At 40 °C (the lowest stress tested)")
    assert "12 failed" in tab.text(".rx-in-use")
    assert not tab.page.locator(".rx-exercises").is_visible()
    assert faults(tab.page) == []

    tab.set("use", 25)
    tab.set("leave_out", "Celsius=120")
    assert "120 °C is left out" in tab.text(".rx-notes")
    without = tab.text()
    tab.drag("slope", 0.1)
    assert tab.text() != without
    tab.set("slope", "")
    assert tab.text() == without
    assert without in tab.download("Report as HTML").decode()

    tab.page.get_by_role("button", name="← Your data").click()
    tab.page.wait_for_url("**/your-data.ipynb*")
    tab.settle()
    assert tab.text() == pooled
    assert tab.page.locator(".rx-exercises").is_visible()
