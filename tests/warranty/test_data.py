import numpy as np
import pytest

import explorer as ex
from explorer.data.warranty import convention_of, is_warranty, with_convention
from tests.warranty.simulated import cohort_totals, compressors, nevada


def test_a_triangle_becomes_intervals_and_survivors():
    data = nevada()
    assert data.lower.tolist() == [0, 1, 2, 3, 0, 1, 2, 0, 1]
    assert data.upper.tolist() == [1, 2, 3, np.inf, 1, 2, np.inf, 1, np.inf]
    assert data.count.tolist() == [3, 3, 5, 89, 2, 4, 134, 4, 146]
    exact = with_convention(data, "exact")
    assert (exact.n_failures, convention_of(exact)) == (21, "exact")
    assert with_convention(exact, "interval") == data


@pytest.mark.parametrize(
    ("shipped", "returns", "message"),
    [
        ([10, 10], [[4, 7], [1]], "Cohort 1, period 2: the returns so far pass the 10"),
        ([10, 10], [[None, 7], [1]], "Cohort 1, period 1: the count is missing"),
        ([10, 10], [[1, 1], [-1]], "Cohort 2, period 1: the count must be a whole"),
        ([10, 10], [[1, "x"], [1]], "Cohort 1, period 2: 'x' is not a number"),
        ([10, 2.5], [[1], [1]], "Cohort 2: the units shipped"),
        ([10, 10], [[1]], "returns has 1 rows"),
        ([10, 10], [1, 2], "must be a list of counts"),
        ([10], [[]], "No shipped unit"),
    ],
)
def test_bad_counts_name_their_cell(shipped, returns, message):
    with pytest.raises(ex.InputError, match=message):
        ex.warranty_data(shipped, returns)


def test_a_cohort_not_yet_seen_is_noted():
    assert "70 units of cohort 2" in ex.warranty_data([50, 70], [[1], []]).notes[0]


def test_warranty_data_is_told_from_life_tests():
    tables = nevada(), with_convention(nevada(), "exact"), compressors()
    assert all(map(is_warranty, [*tables, cohort_totals([0, 4, 15, 48], 5000)]))
    months = np.arange(1.0, 25)
    others = [
        ex.examples.pump_fleet(),
        ex.LifeData(failures=months, suspensions=np.repeat(months, 2)),
        ex.LifeData(intervals=[(1, 2), (2, 3), (4, 5)], suspensions=[6] * 500),
        ex.LifeData.from_rows(
            [40, 90, 200, 200], [40, 90, np.inf, np.inf], covariates={"cohort": list("abab")}
        ),
        ex.LifeData(),
    ]
    assert not any(map(is_warranty, others))


@pytest.mark.parametrize(
    ("labels", "unit", "names"),
    [
        (["Oct 2024", "Nov 2024", "Dec 2024"], "months", ("Feb 2025", "Mar 2025")),
        (["2024-01", "2024-02", "2024-03"], "", ("May 2024", "Jun 2024")),
        (["01/02/2024", "01/03/2024", "01/04/2024"], "months", ("Jun 2024", "Jul 2024")),
        (["2024-01-01", "2024-01-08", "2024-01-15"], "weeks", ("2024-01-29", "2024-02-05")),
        (["2024 Q1", "2024 Q2", "2024 Q3"], "quarters", ("2025 Q1", "2025 Q2")),
        (["2021", "2022", "2023"], "", ("2025", "2026")),
        (["Aug", "Sep", "Oct"], "", ("December", "January (year 2)")),
        (["Jan 2024", "Feb 2024", "Mar 2024"], "weeks", ("+1", "+2")),
        (["lot A", "lot B", "lot C"], "months", ("+1", "+2")),
    ],
)
def test_periods_are_named_where_labels_and_ages_agree(labels, unit, names):
    data = ex.warranty_data([100] * 3, [[3, 3, 5], [2, 4], [4]], cohorts=labels, unit=unit)
    assert ex.fit_warranty(data).forecast(2, points=16).names == names


@pytest.mark.parametrize("months", ["Feb 2024,Mar 2024,Apr 2024", "Jan 2024,Feb 2024,Mar 2024"])
def test_the_forecast_starts_after_the_files_last_column(months):
    rows = "Jan 2024,100,3,3,5\nFeb 2024,140,,2,4\nMar 2024,150,,,4\n"
    data = ex.read_life_data(f"Month,Shipped,{months}\n{rows}".encode())
    expected = "May 2024" if months.endswith("Apr 2024") else "Apr 2024"
    assert ex.fit_warranty(data).forecast(1, points=16).names == (expected,)
    assert f"in {expected}" in ex.apps.view("warranty", {"horizon": 1}, data).headline
