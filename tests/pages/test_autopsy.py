import numpy as np
import pytest

import explorer as ex
from explorer.apps.autopsy import PAGE, controls, entry
from explorer.apps.autopsy.block_diagram import block_diagram
from explorer.apps.autopsy.scene import Scene
from explorer.charts import Box
from explorer.widgets.session import Session

OWN = ex.AutopsyData(
    [3, 5, 6, 8, 9, 11, 12],
    [{"fan 1", "fan 2"}, {"psu"}, {"psu", "fan 1"}, {"psu", "fan 1", "fan 2"}, None, {"psu"}, None],
    unit="months",
)


def test_the_verdict_agrees_with_simulated_stations():
    scene, rng = Scene.of(PAGE.settings()), np.random.default_rng(0)
    rates = np.array([*scene.post.draws(100_000, seed=0).values()])
    a, b, c, power, flood = rng.exponential(1 / rates) > 200
    spared = power & (a.astype(int) + b + c >= 2)
    headline = ex.apps.view("autopsy").headline
    assert headline.startswith("Remove the common shock A+B+C")
    assert f"from {(spared & flood).mean():.0%} to {spared.mean():.0%}" in headline


def test_the_exercises_verdicts_hold():
    short, long = (Scene.of(PAGE.settings(**e.settings)) for e in PAGE.exercises[:2])
    assert (short.labels[short.best], long.labels[long.best]) == ("A+B+C", "A")
    assert max(short.post, key=lambda name: short.post[name].mean()) == "theta1"


def test_editing_starts_from_the_records_and_the_system_on_show():
    session = Session(PAGE)
    session.frame()
    before = session.view.headline
    session.change({"records": "typed"})
    session.change({"system": "typed"})
    assert not session.frame()[0]["errors"]
    assert session.values["structure"] == "power and 2 of (A, B, C)"
    assert len(session.values["typed_records"].splitlines()) == 30
    assert session.view.headline == before


def test_typed_records_in_several_spellings():
    system = ex.System.parse('A or B or "main pump"')
    data = entry.read_records("1: A + B\n\n2.5 A B\n3, main pump,A\n4e1 : Working", system, "h")
    assert data.failed == ({"A", "B"}, {"A", "B"}, {"main pump", "A"}, None)
    assert entry.read_records(entry.write_records(data), system, "h") == data


@pytest.mark.parametrize(
    ("settings", "field", "complaint"),
    [
        ({"system": "typed", "structure": "A or"}, "structure", "its end"),
        ({"system": "typed", "structure": "A or B", "common": "A + Z"}, "common", "'Z'"),
        ({"records": "typed", "typed_records": "5: power\nsoon: A"}, "typed_records", "Line 2"),
        ({"records": "typed", "typed_records": "5: A"}, "typed_records", "still works"),
    ],
)
def test_a_mistake_is_shown_beside_its_control(settings, field, complaint):
    with pytest.raises(ex.InputError, match=complaint) as caught:
        ex.apps.view("autopsy", settings)
    assert caught.value.field == field


def test_the_users_system_is_guessed_until_it_is_typed():
    guess = controls.layout(PAGE.settings(OWN), OWN)
    assert guess.system == ex.System.parse('psu and ("fan 1" or "fan 2")')
    assert [*guess.shocks][3:] == [("fan 1", "fan 2", "psu")]
    for tab in PAGE.tabs:
        assert "guessed" in ex.apps.view("autopsy", {"tab": tab}, OWN).warnings[0]
    assert "guessed" in ex.apps.view("autopsy", {"structure": "A or B"}, OWN).warnings[0]
    typed = {"structure": str(guess.system), "common": "psu + fan 1"}
    assert not ex.apps.view("autopsy", typed, OWN).warnings


@pytest.mark.parametrize(
    "text", ["A", "bridge(A or F, B, C and G, D, E) and pump", "2 of (A and B, C or D, E) or F"]
)
def test_blocks_do_not_overlap_and_stay_in_view(text):
    model = ex.ShockModel.default(ex.System.parse(text), ex.AutopsyData(working=[1]))
    chart = block_diagram(model)
    boxes = [mark for mark in chart.marks if isinstance(mark, Box)]
    assert {box.text for box in boxes} >= set(model.system.components)
    for i, one in enumerate(boxes):
        assert chart.x.low < one.x - one.width / 2 < one.x + one.width / 2 < chart.x.high
        assert abs(one.y) + one.height / 2 < chart.y.high
        for other in boxes[:i]:
            beside = 2 * abs(one.x - other.x) > one.width + other.width
            assert beside or 2 * abs(one.y - other.y) > one.height + other.height
