"""Messages name a row as its file numbers it."""

import pickle

import pytest

import explorer as ex

FILE = b"Test 7\n\nHours,Status,Count\n10,F,1\n0,S,1\n20,F,0\n\n30,S,2\n5,F,1\n"


def names(data):
    return [data.row_name(at) for at in range(data.lower.size)]


def test_rows_keep_the_numbers_of_their_file():
    data = ex.read_life_data(FILE)
    assert names(data) == ["Row 4", "Row 8", "Row 9"]
    assert names(data.take([2, 0])) == ["Row 9", "Row 4"]
    assert names(data.replace(count=[1, 0, 1])) == ["Row 4", "Row 9"]
    assert names(data.stopped_at(8)) == names(pickle.loads(pickle.dumps(data))) == names(data)
    assert names(data.replace(lower=[1], upper=[1], count=[1])) == ["Row 1"]
    assert names(ex.read_life_data(b"failures,suspensions\n5,70\n6,\n")) == [
        *("Row 2", "Row 3", "Row 2")
    ]
    assert names(ex.read_life_data(b"Hours\n0\n5\n", zero="drop")) == ["Row 3"]


def test_the_numbers_are_neither_compared_nor_stored():
    data = ex.read_life_data(FILE)
    stored = ex.LifeData.from_dict(data.to_dict())
    assert (stored, hash(stored)) == (data, hash(data))
    assert names(stored) == ["Row 1", "Row 2", "Row 3"]


@pytest.mark.parametrize(
    ("volts", "problem"), [([5, 0, 9], "0 is not above 0"), ([5, None, 9], "the value is missing")]
)
def test_an_effect_names_the_row_of_the_file(volts, problem):
    data = ex.read_life_data(FILE).replace(covariates={"volts": volts})
    with pytest.raises(ex.InputError, match=f"Row 8, column 'volts': {problem}"):
        ex.LifeModel.default(data, effects={"volts": ex.PowerLaw()})
