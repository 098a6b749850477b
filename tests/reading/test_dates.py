"""Maintenance exports: a date of entry into service, and one of failure."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer import LifeData
from tests.reading.samples import read, refusal

HEAD = "Serial;In-service date;Failure date\n"
SPELLINGS = {
    "%Y-%m-%d": None,
    "%Y/%m/%d": None,
    "%Y%m%d": None,
    "%d %b %Y": None,
    "%d-%b-%y": None,
    "%B %d, %Y": None,
    "%Y-%m-%dT00:00:00Z": None,
    "%d/%m/%Y": "dmy",
    "%d.%m.%y": "dmy",
    "%m/%d/%Y": "mdy",
    "%m/%d/%Y 12:00 AM": "mdy",
}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.dates(date(1990, 1, 1), date(2020, 1, 1)), st.none() | st.integers(1, 3000)),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(sorted(SPELLINGS)),
)
def test_any_spelling_gives_the_ages(units, spelling):
    cutoff = date(2030, 1, 1)
    text = HEAD + "\n".join(
        f"A{n};{day:{spelling}};" + (f"{day + timedelta(life):{spelling}}" if life else "")
        for n, (day, life) in enumerate(units)
    )
    failures = [life for _, life in units if life]
    running = [(cutoff - day).days for day, life in units if not life]
    expected = LifeData(failures, running, unit="days").merged()
    assert read(text, cutoff=cutoff, date_order=SPELLINGS[spelling]).merged() == expected
    try:
        unaided = read(text, cutoff=cutoff)
    except ValueError as error:
        assert error.field == "date_order"
    else:
        assert unaided.merged() == expected


def test_the_cutoff_is_asked_for():
    text = HEAD + "A;2024-01-01;2024-01-15\nB;2024-02-01;"
    error = refusal(text)
    assert error.field == "cutoff"
    assert "Row 3, column 'Failure date'" in str(error)
    assert refusal(text, cutoff="03/04/2024").field == "cutoff"
    assert read(text, cutoff="2024-02-29", unit="weeks") == LifeData([2], [4], unit="weeks")


def test_day_and_month_are_asked_unless_a_date_shows_them():
    assert refusal(HEAD + "A;01/02/2024;03/04/2024").field == "date_order"
    assert read(HEAD + "A;01/02/2024;13/02/2024").failures.tolist() == [12]
    assert read(HEAD + "A;01/02/2024;02/13/2024").failures.tolist() == [42]


def test_serial_numbers_times_of_day_and_zones():
    assert read(HEAD + "A;45292;45300").failures.tolist() == [8]
    text = HEAD + "A;2024-03-30T12:00+01:00;2024-03-31T14:30+02:00"
    assert read(text, unit="hours").failures.tolist() == [25.5]


def test_a_removal_is_no_failure():
    text = "Installed,Failed on,Removed\n2024-01-01,2024-01-11,\n2024-01-01,,2024-01-21"
    assert read(text) == LifeData([10], [20], unit="days")
    text = "Installed,Removed,Status\n2024-01-01,2024-01-11,F\n2024-01-01,2024-01-21,S"
    assert read(text) == LifeData([10], [20], unit="days")


def test_removals_without_a_status_are_not_taken_for_failures():
    assert refusal("Installed,Removed\n2024-01-01,2024-01-11").field == "end"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A;2024-02-01;2024-01-01", "Row 2, column 'Failure date': '2024-01-01' is before"),
        ("A;2024-01-01;2024-01-05\nB;2024-02-30;", "Row 3, column 'In-service date'"),
        ("A;2024-01-01;2024-01-05\nB;;2024-02-01", "Row 3, column 'In-service date'"),
        ("A;2024-01-01;2024-01-05\nB;2024-01-01;#N/A", "Row 3, column 'Failure date'"),
        ("A;2024-01-01;2024-01-05\nB;2025-01-01;", "after the cut-off"),
        ("A;2024-01-01;2025-01-05\nB;2024-01-01;", "after the cut-off"),
        ("A;13/01/2024;01/14/2024", "is not a date"),
        ("A;2024-01-01;2024-01-01\nB;2024-01-01;", "failure at time 0"),
    ],
)
def test_impossible_dates_are_refused(rows, message):
    assert message in str(refusal(HEAD + rows, cutoff="2024-06-30"))
