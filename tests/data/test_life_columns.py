"""Entry ages, truncation ages and covariates stay with their rows."""

import json
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer as ex

INF = np.inf
quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)


@st.composite
def row(draw):
    entry, gap = draw(st.integers(0, 3)), draw(st.integers(0, 3))
    t = max(entry + gap, 1)
    lower, upper = draw(st.sampled_from([(t, t), (t, INF), (0, t + 1), (t, t + 2), (0.5, t + 1)]))
    truncation = draw(st.sampled_from([INF, INF, t + 1, t + 4]))
    covariates = draw(st.sampled_from([-0.0, 0.0, 2.5, None])), draw(st.sampled_from(["a", "b"]))
    cause = draw(st.sampled_from([None, "x"]))
    return lower, upper, draw(st.integers(1, 3)), cause, entry, truncation, *covariates


@st.composite
def life_data(draw):
    *rows, entry, truncation, volts, lot = zip(
        *draw(st.lists(row(), min_size=1, max_size=8)), strict=True
    )
    covariates = {"volts": list(volts), "lot": list(lot)}
    return ex.LifeData.from_rows(*rows, entry=entry, truncation=truncation, covariates=covariates)


def units(data):
    """Each unit's record, in no order."""
    columns = [data.lower, data.upper, data.entry_ages, data.truncation_ages]
    columns += [np.nan_to_num(data.covariates["volts"], nan=-1), data.covariates["lot"]]
    rows = zip(*columns, data.causes or [None] * data.lower.size, strict=True)
    return Counter(r for r, count in zip(rows, data.count, strict=True) for _ in range(count))


@quick
@given(life_data())
def test_storing_loses_nothing(data):
    stored = ex.LifeData.from_dict(json.loads(json.dumps(data.to_dict(), allow_nan=False)))
    for copy in (stored, pickle.loads(pickle.dumps(data)), data.replace()):
        assert units(copy) == units(data)
        assert copy == data
        assert hash(copy) == hash(data)


@quick
@given(life_data(), st.randoms())
def test_merging_keeps_every_unit_whatever_the_order(data, random):
    shuffled = data.take(random.sample(range(data.lower.size), data.lower.size))
    assert units(data.merged()) == units(data)
    assert data.merged().lower.size == len(units(data))
    assert shuffled.merged() == data.merged()


@quick
@given(life_data(), life_data())
def test_joining_and_taking_are_inverse(one, other):
    both = one + other
    assert units(both) == units(one) + units(other)
    assert units(both.take(slice(one.lower.size))) == units(one)


@quick
@given(life_data(), st.sampled_from([0.7, 1, 2, 3.5, 5]))
def test_stopping_keeps_what_was_known_by_then(data, time):
    expected = Counter()
    for (lower, upper, entry, end, volts, lot, _), count in units(data).items():
        failed_by = min(upper, end)
        if failed_by <= time:
            expected[lower, failed_by, entry, end, volts, lot] += count
        elif min(lower, time) > entry:
            expected[min(lower, time), INF, entry, end, volts, lot] += count
    found = Counter()
    for (lower, upper, entry, end, *rest, _), count in units(data.stopped_at(time)).items():
        found[lower, upper if upper == INF else min(upper, end), entry, end, *rest] += count
    assert found == expected


@quick
@given(life_data(), st.integers(1, 4))
def test_stopping_at_a_failure_differs_from_stopping_then_only_in_ties(data, r):
    if r <= data.n_failures:
        time = np.sort(data.failures)[r - 1]
        stopped, by_time = data.stopped_at_failure(r), data.stopped_at(time)
        assert stopped.n_failures == r
        watched = [d.count @ (d.failure_window[0] - d.entry_ages) for d in (stopped, by_time)]
        assert watched[0] == watched[1]


def test_columns_that_say_nothing_are_absent():
    data = ex.LifeData.from_rows([1, 2], [1, INF], entry=[0, 0], truncation=[INF, INF])
    assert data.is_plain
    assert data == ex.LifeData([1], [2])
    assert data != data.replace(entry=[0, 1])


def test_the_failure_window():
    data = ex.LifeData.from_rows([0, 3, 4], [5, INF, 4], entry=[2, 1, 4], truncation=[4, 9, INF])
    assert np.array(data.failure_window).tolist() == [[2, 3, 4], [4, 9, 4]]
    assert data.describe().endswith("3 entered late, 2 right-truncated")


def test_a_unit_never_watched_is_left_out_with_a_note():
    data = ex.LifeData.from_rows([4, 6], [INF, 6], entry=[4, 1], covariates={"lot": ["a", "b"]})
    assert data.covariates["lot"].tolist() == ["b"]
    assert "1 running at their entry age" in data.notes[0]


def test_covariates_from_a_data_frame_are_read_only():
    frame = pd.DataFrame({"volts": pd.array([1, None], "Int64"), "lot": ["a", None]})
    data = ex.LifeData([1, 2]).replace(covariates=frame)
    assert data.to_dict()["covariates"] == {"volts": [1, None], "lot": ["a", ""]}
    with pytest.raises(ValueError, match="read-only"):
        data.covariates["volts"][0] = 3


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"entry": [0, 6]}, "Row 2: the unit was last seen before"),
        ({"entry": [4, 0]}, "Row 1: the unit failed before"),
        ({"entry": [-1, 0]}, "negative"),
        ({"entry": [np.nan, 0]}, "entry"),
        ({"entry": [1]}, "entry has 1 rows"),
        ({"truncation": [2, 9]}, "Row 1: the unit outlived"),
        ({"truncation": [3, 5]}, "Row 2: the unit outlived"),
        ({"truncation": [np.nan, 9]}, "truncation"),
        ({"entry": [3, 0], "truncation": [3, 9]}, "above the entry age"),
        ({"covariates": [1, 2]}, "must map names"),
        ({"covariates": {"x": [1, "a"]}}, "all numbers or all text"),
        ({"covariates": {"x": [1, INF]}}, "finite"),
        ({"covariates": {"x": [1]}}, "has 1 rows"),
        ({"covariates": {3: [1, 2]}}, "must be text"),
    ],
)
def test_bad_columns_are_refused(columns, message):
    with pytest.raises(ex.InputError, match=message):
        ex.LifeData([3], [5]).replace(**columns)


def test_data_with_different_covariates_does_not_join():
    with pytest.raises(ex.InputError, match="'lot'"):
        ex.LifeData([1]) + ex.LifeData([2]).replace(covariates={"lot": ["a"]})
