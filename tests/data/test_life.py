import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import explorer as ex
from explorer.apps._shared import first_failures
from explorer.data.kaplan_meier import kaplan_meier

quick = settings(derandomize=True, max_examples=60, deadline=None, database=None)


@st.composite
def life_data(draw):
    time = st.integers(1, 6).map(float)
    ends = st.one_of(
        time.map(lambda t: (t, t)),
        time.map(lambda t: (t, np.inf)),
        time.map(lambda t: (0, t)),
        time.map(lambda t: (t, t + 2)),
    )
    cause = st.sampled_from([None, "a", ("a", "b")])
    rows = draw(st.lists(st.tuples(ends, st.integers(1, 9), cause), max_size=8))
    columns = [[r[0][0] for r in rows], [r[0][1] for r in rows]]
    return ex.LifeData.from_rows(*columns, [r[1] for r in rows], [r[2] for r in rows], unit="h")


def counts(data):
    return data.n_failures, data.n_suspensions, data.n_left, data.n_interval


def test_counts_are_of_units():
    data = ex.LifeData.from_rows([1, 2, 0, 1, 0], [1, np.inf, 3, 4, np.inf], [2, 30, 4, 5, 7])
    assert counts(data) == (2, 30, 4, 5)
    assert "7 running at time 0" in data.notes[0]
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 5


@quick
@given(life_data())
def test_storing_and_merging_lose_nothing(data):
    assert ex.LifeData.from_dict(json.loads(json.dumps(data.to_dict()))) == data
    backwards = {name: column and column[::-1] for name, column in data.to_dict().items()}
    assert ex.LifeData.from_dict(backwards).merged() == data.merged()
    assert counts(data.merged()) == counts(data)


@quick
@given(life_data())
def test_stopping_at_a_failure_keeps_that_many(data):
    for r in range(1, data.n_failures + 1):
        stopped = data.stopped_at_failure(r)
        assert np.array_equal(np.sort(stopped.failures), np.sort(data.failures)[:r])
        assert stopped.times.max() == stopped.failures.max()


@quick
@given(life_data())
def test_failures_seen_so_far(data):
    for seen in range(data.n_units - data.n_suspensions + 1):
        part = first_failures(data, seen)
        assert part.n_units - part.n_suspensions == seen
    assert part == data


def test_kaplan_meier_agrees_with_scipy():
    rng = np.random.default_rng(0)
    failed, running = rng.integers(1, 20, 40), rng.integers(1, 20, 25)
    times, reliability = kaplan_meier(ex.LifeData(failed, running).merged())
    right = stats.ecdf(stats.CensoredData(failed, right=running)).sf.evaluate(times)
    assert reliability == pytest.approx(right)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ex.LifeData([1, -2]), "-2 as entry 2"),
        (lambda: ex.LifeData([1, np.nan]), r"missing value \(entry 2\)"),
        (lambda: ex.LifeData([np.inf]), "finite"),
        (lambda: ex.LifeData(["soon"]), "only numbers"),
        (lambda: ex.LifeData([3, 0]), "Row 2: a failure at time 0"),
        (lambda: ex.LifeData(intervals=[(3, 2)]), "swap"),
        (lambda: ex.LifeData(intervals=[1, 2, 3]), "pairs"),
        (lambda: ex.LifeData.from_rows([1], [1], [1.5]), "whole number"),
        (lambda: ex.LifeData.from_rows([1], [1], [1e13]), "more than"),
        (lambda: ex.LifeData.from_rows([1, 2], [1]), "upper has 1 rows"),
        (lambda: ex.LifeData.from_rows([1], [1], causes=[3]), "Row 1: a cause"),
        (lambda: ex.LifeData([1], unit="h") + ex.LifeData([1], unit="km"), "cannot be joined"),
    ],
)
def test_bad_data_is_refused(make, message):
    with pytest.raises(ex.InputError, match=message):
        make()
