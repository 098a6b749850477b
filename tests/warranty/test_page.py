import json

import pytest

import explorer as ex
from explorer.apps.warranty import PAGE, figures
from tests.warranty.simulated import compressors, nevada


def test_no_limit_or_cost_is_invented():
    settings = PAGE.settings(compressors())
    found, text = figures(settings, compressors()), PAGE.view(settings, compressors()).text()
    assert found["limit"] is None and found["cost"] is None
    assert "give the warranty limit" in text and "Give the cost" in text
    assert "cannot be checked" in text and "interval ages" in text
    json.dumps(found, allow_nan=False)


def test_the_copied_code_gives_the_pages_figures(capsys):
    changes = {"plan": "300, 0; 50", "shipments": 20, "horizon": 4, "limit": 2, "cost": 7}
    settings, names = PAGE.settings(nevada(), **changes), {"ex": ex, "data": nevada()}
    exec(PAGE.code(settings, nevada()), names)
    found = figures(settings, nevada())
    assert found["shipments"] == [300, 0, 50, 20]
    assert found["cost"]["mean"] == pytest.approx(7 * names["forecast"].total.mean())


@pytest.mark.parametrize("plan", ["1,000", "1,200 1,300", "12.5", "ten", "-4"])
def test_an_unclear_plan_is_refused(plan):
    with pytest.raises(ex.InputError) as caught:
        ex.apps.view("warranty", {"plan": plan})
    assert caught.value.field == "plan"


@pytest.mark.parametrize("data", [ex.LifeData([1.5, 3], [4]), ex.LifeData([5000]), ex.LifeData()])
def test_other_life_data_is_told_what_is_needed(data):
    with pytest.raises(ex.InputError, match="whole periods") as caught:
        ex.apps.view("warranty", {}, data)
    assert caught.value.field == "data"


@pytest.mark.parametrize("returns", [[[0, 0], [0]], [[1, 2], [3]], [[0, 1], [0]], [[1], []]])
def test_tiny_triangles_have_every_tab(returns):
    for tab in PAGE.tabs:
        view = ex.apps.view("warranty", {"tab": tab, "cost": 3}, ex.warranty_data([3, 3], returns))
        assert view.headline and "nan" not in view.text().split()
