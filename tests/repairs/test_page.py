import json

import numpy as np
import pytest

import explorer as ex
from explorer.apps.repairs import PAGE, figures
from explorer.widgets.session import Session
from tests.repairs.cases import log_of, renewal


def test_the_page_shows_the_librarys_numbers():
    fit = ex.fit_repairs(ex.examples.truck_repairs())
    low, high = fit.forecast(365, points=512).total.interval(0.9)
    headline = ex.apps.view("repairs").headline
    assert "getting worse" in headline
    assert f"the next year; 90% interval {low:.0f} to {high:.0f}." in headline
    found = json.loads(json.dumps(figures(PAGE.settings(), None), allow_nan=False))
    assert (found["forecast"]["lower"], len(found["by_machine"])) == (low, 30)


@pytest.mark.parametrize(
    "unit, period", [("months", "the next year"), ("hours", "the next 10 hours"), ("", "units of")]
)
def test_only_calendar_time_has_a_next_year(unit, period):
    data = log_of([[3, 11, 12, 25, 31, 33]], [40], unit=unit)
    assert period in ex.apps.view("repairs", {}, data).headline


def test_the_page_opens_on_renewal_where_the_data_supports_it():
    ends = np.full(10, 6.0)
    data = log_of(renewal(np.random.default_rng(0), ends, 4, 1), ends)
    assert ex.apps.view("repairs", {}, data).headline.startswith("If each repair")
    forced = ex.apps.view("repairs", {"process": "power-law"}, data)
    assert "fits poorly" in forced.headline and "use renewal" in forced.warnings[0]


def test_plain_lifetimes_are_told_what_a_history_needs():
    with pytest.raises(ex.InputError, match='Layout to "repairs"'):
        ex.apps.view("repairs", {}, ex.examples.pump_fleet())
    frame, _ = Session(PAGE, None, ex.examples.pump_fleet()).frame()
    assert "columns for the machine" in str(frame["errors"])
