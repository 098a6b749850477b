import numpy as np
import pytest

import explorer as ex
from explorer.data.repairs import machine_column
from tests.repairs.cases import log_of, power_law

INF = np.inf


def test_rows_run_from_each_event_to_the_next():
    data = ex.repair_data(
        list("abaacd"),
        [5, 3, 7, 8, 9, 4],
        [1, 0, 1, 0, 0, 1],
        count=[3, 4, 1, 0, 1, 1],
        entry=[2, 0, 0, 0, 1, 0],
    )
    rows = list(zip(data.entry, data.lower, data.upper, data.count, strict=True))
    assert rows[:4] == [(2, 5, 5, 1), (5, 5, 5, 2), (5, 7, 7, 1), (7, 8, INF, 1)]
    assert rows[4:] == [(0, 3, INF, 4), (1, 9, INF, 1), (0, 4, 4, 1)]
    assert "1 history has no end row" in data.notes[0]
    assert machine_column(data) == machine_column(data.merged()) == "machine"


def test_the_life_model_gives_crows_estimates_even_with_a_tie():
    ages, end = np.array([3.0, 11, 11, 14, 19]), 20.0
    data = log_of([ages], [end])
    best = ex.LifeModel.default(data, "weibull").maximum_likelihood(data)
    shape = ages.size / np.log(end / ages).sum()
    assert (best["shape"], best["scale"]) == pytest.approx((shape, end / 5 ** (1 / shape)), 1e-5)


@pytest.mark.parametrize(
    "ages, repaired, more, message",
    [
        ([5, 3, 9], [1, 1, 0], {}, "Row 12: repairs out of order: machine '7'"),
        ([5, 9, 7], [1, 1, 0], {}, "Row 12: .* after watching ended at 7"),
        ([5, 7, 9], [1, 0, 0], {}, "Row 13: .* already ended"),
        ([0, 7, 9], [1, 1, 0], {}, "Row 11: a repair at age 0"),
        ([5, -7, 9], [1, 1, 0], {}, "Row 12: .* not negative"),
        ([5, 7, 9], [1, 2, 0], {}, "Row 12: repaired must be"),
        ([5, 7, 9], [1, 1, 0], {"entry": [0, 6, 0]}, "Row 11: .* before watching began"),
        ([5, 7, 9], [1, 1, 0], {"count": [1, 1, 2]}, "Row 13: .* counts 2 machines"),
        ([5, 7, 9], [1, 1], {}, "repaired has 2 rows"),
    ],
)
def test_bad_rows_are_named(ages, repaired, more, message):
    with pytest.raises(ex.InputError, match=message):
        ex.repair_data([7] * 3, ages, repaired, row_names=["Row 11", "Row 12", "Row 13"], **more)


def test_ordinary_late_entry_is_no_history():
    columns = {"site": list("aabb"), "serial": [1, 2, 3, 4]}
    data = ex.LifeData.from_rows(
        [5, 8, 6, 9], [5, INF, 6, 9], entry=[1, 5, 2, 3], covariates=columns
    )
    assert machine_column(data) is None
    with pytest.raises(ex.InputError, match="columns for the machine") as error:
        ex.fit_repairs(data)
    assert error.value.field == "data"


def test_the_mean_function_is_the_sum_of_lawless_and_nadeau():
    rng = np.random.default_rng(0)
    ends, starts = rng.integers(15, 40, 25), rng.integers(0, 12, 25) * (rng.random(25) < 0.5)
    histories = [np.ceil(x) for x in power_law(rng, ends, 1.3, 12, 0.8, starts)]
    found = ex.mean_cumulative_function(log_of(histories, ends, starts))
    repairs = np.array([[np.sum(x == age) for age in found.ages] for x in histories])
    watched = (starts[:, None] < found.ages) & (found.ages <= ends[:, None])
    at_risk = watched.sum(axis=0)
    rises = repairs.sum(axis=0) / at_risk
    residuals = np.cumsum(watched * (repairs - rises) / at_risk, axis=1)
    assert found.mean == pytest.approx(np.cumsum(rises))
    assert found.standard_error == pytest.approx(np.sqrt((residuals**2).sum(axis=0)))
    assert (found(0), found(1e9)) == (0, found.mean[-1])


def test_one_machine_gets_poisson_limits():
    found = ex.mean_cumulative_function(log_of([[1, 2, 4, 8]], [9]))
    assert found.standard_error == pytest.approx(np.sqrt([1, 2, 3, 4]))


def test_a_count_of_quiet_machines_is_the_same_as_listing_them():
    counted = ex.repair_data(list("aaab"), [3, 5, 9, 7], [1, 1, 0, 0], count=[1, 2, 1, 11])
    listed = log_of([[3, 5, 5], *[[]] * 11], [9, *[7] * 11])
    one, other = map(ex.mean_cumulative_function, (counted, listed))
    assert one.upper == pytest.approx(other.upper)
    for process in ("power-law", "renewal"):
        fits = [ex.fit_repairs(data, process) for data in (counted, listed)]
        one, other = (fit.forecast(3, points=64).total for fit in fits)
        assert one.cdf([0, 2, 5]) == pytest.approx(other.cdf([0, 2, 5]), abs=1e-3)
