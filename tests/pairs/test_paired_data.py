import json
import math

import pytest

import explorer as ex
from explorer.data.examples.achcar_leandro import accelerated_pairs
from explorer.data.examples.lu import motors


def test_describes_itself():
    assert (
        motors().describe()
        == "10 pairs: 9 components failed (2 pairs together), 11 running, in weeks"
    )
    assert accelerated_pairs().describe() == "45 pairs: 90 components failed, at 3 stress levels"


@pytest.mark.parametrize("data", [motors(), accelerated_pairs(), ex.PairedData([], [])])
def test_survives_json(data):
    back = ex.PairedData.from_dict(json.loads(json.dumps(data.to_dict())))
    assert back == data and hash(back) == hash(data)
    assert data.select(slice(3)) + data.select(slice(3, None)) == data
    assert not data.x.flags.writeable


def test_system_lives_claim_only_what_was_seen():
    data = ex.PairedData([1, 5, 2, 4], [3, 2, 2, 6], [1, 1, 1, 0], [1, 0, 0, 0])
    assert data.series().failures.tolist() == [1, 2]
    assert data.series().suspensions.tolist() == [2, 4]
    assert data.parallel().failures.tolist() == [3]
    assert data.parallel().suspensions.tolist() == [2, 2, 6]
    assert data.component(2).suspensions.tolist() == [2, 2, 6]
    assert data.stopped_at(2) == ex.PairedData([1, 2, 2, 2], [2] * 4, [1, 0, 1, 0], [0] * 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1]}, "y has 1 rows but x has 2"),
        ({"y": [1, -1]}, "Pair 2: y must be finite"),
        ({"x": [0, 1]}, "Pair 1: x is a failure at time 0"),
        ({"x": [1, math.nan]}, "missing value"),
        ({"x_failed": [1, 2]}, "Pair 2: x_failed must be 1"),
        ({"stress": [0, 1]}, "Pair 1: stress"),
        ({"labels": "ab"}, "two names"),
    ],
)
def test_refuses(arguments, message):
    with pytest.raises(ex.InputError, match=message):
        ex.PairedData(**({"x": [1, 2], "y": [2, 1]} | arguments))
