"""What all three data classes promise about their columns."""

import copy
import pickle

import numpy as np
import pytest

import explorer as ex

DAYS = np.array([3, 5], dtype="timedelta64[D]").astype("timedelta64[ns]")
MAKERS = {
    "life": ex.LifeData,
    "paired": lambda times: ex.PairedData(times, [1, 2]),
    "autopsy": lambda times: ex.AutopsyData(times, [{"A"}, {"B"}]),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_copy_is_equal_and_read_only(kind):
    data = MAKERS[kind]([3, 5])
    for twin in (copy.deepcopy(data), pickle.loads(pickle.dumps(data))):
        columns = [value for value in vars(twin).values() if isinstance(value, np.ndarray)]
        assert twin == data
        assert columns
        assert not any(values.flags.writeable for values in columns)


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize(
    ("times", "words"),
    [
        (DAYS, "dates or durations"),
        (np.datetime64("2020-01-01") + DAYS, "dates or durations"),
        (np.array([1 + 2j, 3]), "real numbers"),
        (np.ma.masked_equal([3, 9999], 9999), r"missing value \(entry 2\)"),
    ],
)
def test_what_numpy_would_turn_into_other_times_is_refused(kind, times, words):
    with pytest.raises(ex.InputError, match=words):
        MAKERS[kind](times)


def test_flags_are_not_taken_for_suspensions():
    with pytest.raises(ex.InputError, match="suspensions holds True and False"):
        ex.LifeData([120, 340, 560], [True, True, False])


@pytest.mark.parametrize("causes", ["ab", {"a", "b"}, {0: "a", 1: "b"}, 3])
def test_causes_come_in_row_order(causes):
    with pytest.raises(ex.InputError, match="one entry per row"):
        ex.LifeData.from_rows([1, 2], [1, 2], causes=causes)


def test_replace_names_its_columns():
    with pytest.raises(ex.InputError, match="lower, upper, count"):
        ex.LifeData([1]).replace(failures=[2])
