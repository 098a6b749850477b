import json

import numpy as np
import pytest

import explorer as ex

DATA = ex.AutopsyData([1, 2, 3], [{1, 2}, "pump", None], working=[4], unit="days")


def test_records_and_working_systems():
    assert DATA.failed == ({"1", "2"}, {"pump"}, None, None)
    assert DATA.describe() == "2 systems failed, 2 working, in days"
    assert DATA.component_names == ("1", "2", "pump")
    assert DATA.system_lives() == ex.LifeData([1, 2], [3, 4], unit="days")
    assert DATA.first(2) + ex.AutopsyData(working=[3, 4]) == DATA


def test_it_is_an_immutable_value():
    assert {ex.AutopsyData.from_dict(json.loads(json.dumps(DATA.to_dict())))} == {DATA}
    with pytest.raises(ValueError, match="read-only"):
        DATA.times[0] = 9


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: ex.AutopsyData([1, 0], ["A", "A"]), "entry 2"),
        (lambda: ex.AutopsyData([np.nan], ["A"]), "missing"),
        (lambda: ex.AutopsyData([1, 2], ["A"]), "1 records but times has 2"),
        (lambda: ex.AutopsyData([1, 2], {"A", "B"}), "one set of names per time"),
        (lambda: ex.AutopsyData([1], [set()]), "Use None"),
        (lambda: ex.AutopsyData([1], [{True}]), "Record 1"),
        (lambda: ex.AutopsyData.from_dict({}), "needs the lists"),
        (lambda: DATA + ex.AutopsyData(unit="hours"), "cannot be joined"),
    ],
)
def test_bad_records_are_refused(call, complaint):
    with pytest.raises(ex.InputError, match=complaint):
        call()
