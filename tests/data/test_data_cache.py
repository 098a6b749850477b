"""A cache tells apart files that are equal as data."""

import pytest

import explorer as ex
from explorer.data.columns import data_cache

LIVES = ex.LifeData.from_rows([1, 2], [1, 2], covariates={"a": [1, 2], "b": [3, 4]})
PAIRS, RECORDS = ex.PairedData([1], [2]), ex.AutopsyData([1], ["A"])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (LIVES, LIVES.replace(notes=["Skipped a column."])),
        (LIVES, LIVES.replace(row_numbers=[7, 9])),
        (LIVES, LIVES.replace(covariates={"b": [3, 4], "a": [1, 2]})),
        (PAIRS, PAIRS.replace(notes=["Skipped a column."])),
        (RECORDS, ex.AutopsyData([1], ["A"], notes=["Skipped a column."])),
        ((1, LIVES), (1, LIVES.replace(notes=["Skipped a column."]))),
    ],
)
def test_each_file_gets_its_own_result(first, second):
    same = data_cache(4)(lambda data: data)
    assert first == second
    assert same(first) is first and same(second) is second
    assert same(data=first) is first and same(data=second) is second


def test_the_same_file_again_is_a_hit():
    same, data = data_cache(4)(lambda data: data), LIVES.replace(row_numbers=[7, 9])
    assert same(data) is same(data.replace()) is data
