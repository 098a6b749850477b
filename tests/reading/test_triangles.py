"""Tables of shipments and returns read to the data that they were written from."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from explorer import read_life_data
from explorer.data.reading import inspect
from explorer.data.warranty import warranty_data
from tests.reading.samples import questions, read, refusal, xlsx

SHIPPED = [1000, 1200, 800, 900]
RETURNS = [[3, 5, 0, 8], [4, 7, 6], [0, 0], [2]]
NEVADA = "Month,Shipped,Feb,Mar,Apr\nJan,1000,3,5,8\nFeb,1200,,4,7\nMar,900,,,2"
MONTHS = [date(2023, 11, 1), date(2023, 12, 1), *(date(2024, month, 1) for month in (1, 2, 3))]
WEEKS = [date(2023, 12, 18) + timedelta(weeks=n) for n in range(5)]
SPELLINGS = [
    "%b",
    "%B",
    "%b-%y",
    "%B %Y",
    "%Y-%m",
    "%m/%Y",
    "%Y%m",
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%m/%d/%Y",
]
CALENDARS = [
    *(("months", [f"{day:{spelling}}" for day in MONTHS]) for spelling in SPELLINGS),
    ("months", ["2023-11-30", "2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31"]),
    ("months", [str((day - date(1899, 12, 30)).days) for day in MONTHS]),
    ("quarters", ["Q3 2023", "Q4 2023", "Q1 2024", "Q2 2024", "Q3 2024"]),
    ("quarters", ["2023Q3", "2023Q4", "2024Q1", "2024Q2", "2024Q3"]),
    ("quarters", ["Jul-23", "Oct-23", "Jan-24", "Apr-24", "Jul-24"]),
    ("weeks", [str(day) for day in WEEKS]),
    ("weeks", ["2020-W51", "2020-W52", "2020-W53", "2021-W01", "2021-W02"]),
    ("years", ["2019", "2020", "2021", "2022", "2023"]),
]


def lives(data):
    return data.replace(covariates=None, unit="")


TRUTH = lives(warranty_data(SHIPPED, RETURNS))


def table(cohorts, periods, *, by_age=False, corner="", zero=0, totals=False):
    rows = [["Cohort", "Shipped", *periods, *["Total"] * totals]]
    for at, (label, units, own) in enumerate(zip(cohorts, SHIPPED, RETURNS, strict=True)):
        counts = [count or zero for count in own]
        cells = [*counts, *[corner] * at] if by_age else [*[corner] * at, *counts]
        rows.append([label, units, *cells, *[sum(own)] * totals])
    return rows + [["Total", sum(SHIPPED), 1, 2, 3, 4, 35]] * totals


def text(rows, turned=False):
    lines = zip(*rows, strict=True) if turned else rows
    return "\n".join(",".join(map(str, line)) for line in lines)


@pytest.mark.parametrize(("unit", "labels"), CALENDARS, ids=lambda value: str(value[0]))
@pytest.mark.parametrize("turned", [False, True])
def test_by_the_calendar(unit, labels, turned):
    for periods in (labels[1:], labels[:4]):
        for corner, zero, totals in (
            ("", 0, False),
            ("", "", True),
            (0, 0, True),
            ("-", "-", False),
        ):
            rows = table(labels[:4], periods, corner=corner, zero=zero, totals=totals)
            data = read(text(rows, turned))
            assert (lives(data), data.unit) == (TRUTH, unit)
            placed = "one in which it was" if periods[0] == labels[0] else "one after"
            assert f"first period is the {placed}" in " ".join(data.notes)


@pytest.mark.parametrize("heading", ["{}", "Month {}", "{} MIS", "M{}", "{} months later"])
@pytest.mark.parametrize(
    "cohorts",
    [["Nov", "Dec", "Jan", "Feb"], ["2023-11", "2023-12", "2024-01", "2024-02"], [1, 2, 3, 4]],
)
@pytest.mark.parametrize("turned", [False, True])
def test_by_age(heading, cohorts, turned):
    for first in (0, 1):
        ages = [heading.format(age + first) for age in range(4)]
        for corner, zero in (("", 0), ("", ""), (0, 0), ("–", 0)):
            rows = table(cohorts, ages, by_age=True, corner=corner, zero=zero)
            assert lives(read(text(rows, turned))) == TRUTH


def test_the_counts_and_the_conventions():
    data = read(NEVADA)
    assert (data.n_left, data.n_interval, data.n_suspensions) == (9, 20, 3071)
    assert list(dict.fromkeys(data.covariates["cohort"])) == ["Jan", "Feb", "Mar"]
    assert "Ages are intervals" in " ".join(data.notes)
    exact = read(NEVADA, ages="exact")
    assert np.bincount(exact.failures.astype(int)).tolist() == [0, 9, 12, 8]
    assert "Ages are exact" in " ".join(exact.notes)
    assert [data.row_name(at) for at in (0, 4, 8)] == ["Row 2", "Row 3", "Row 4"]
    assert refusal("time\n5", ages="exact").field == "ages"


@pytest.mark.parametrize(
    "written",
    [
        "Returns 2024\n\nMonth,Shipped,Feb,Mar,Apr\nJan,1000,3,5,8\nFeb,1200,,4,7\nMar,900,,,2",
        "Month,Sold,Returns,,\n,,Feb,Mar,Apr\nJan,1000,3,5,8\nFeb,1200,,4,7\nMar,900,,,2",
        "Month;Apr;Mar;Feb;Qty\nMar;2;;;900\nFeb;7;4;;1.200\nJan;8;5;3;1.000",
        "Month,Stück,Feb,Mar,Apr,May\nJan,1000,3,5,8,\nFeb,1200,,4,7,\nMar,900,,,2,",
        "Month,Shipped,Jan,Feb,Mar,Apr\nJan,1000,0,3,5,8\nFeb,1200,0,0,4,7\nMar,900,0,0,0,2",
        "Year,Month,Shipped,Feb,Mar,Apr\n2024,Jan,1000,3,5,8\n2024,Feb,1200,,4,7\n2024,Mar,900,,,2",
        NEVADA + "\nApr,700,,,",
        "Month,Shipped,2,3,4\n1,1000,3,5,8\n2,1200,0,4,7\n3,900,0,0,2",
        "Week,Shipped,W52,W1,W2\nW51,1000,3,5,8\nW52,1200,,4,7\nW1,900,,,2",
        "Quarter,Shipped,Q4,Q1,Q2\nQ3,1000,3,5,8\nQ4,1200,,4,7\nQ1,900,,,2",
        "Quarter,Shipped,Q1,Q2,Q3\nQ4,1000,3,5,8\nQ1,1200,,4,7\nQ2,900,,,2",
        "Ship,Month1,Month2,Month3\n1000,3,5,8\n1200,*,4,7\n900,*,*,2",
        "Year Shipped,Quantity Shipped,Returned 2011,Returned 2012,Returned 2013\n"
        "2010,1000,3,5,8\n2011,1200,,4,7\n2012,900,,,2",
        "Shipped 2010,Shipped 2011,Shipped 2012\n1000,1200,900\n3,4,2\n5,7,\n8,,",
        "Lot,Shipped,0-1,1-2,2-3\nA,1000,3,5,8\nB,1200,4,7,\nC,900,2,,",
        "Month Shipped 1 2 3\nJan 1000 3 5 8\nFeb 1200 4 7 -\nMar 900 2 - -",
    ],
)
def test_as_people_write_it(written):
    assert lives(read(written)) == lives(read(NEVADA))


def test_more_than_a_year_of_month_names():
    names = [f"{date(2024, 1 + n % 12, 1):%b}" for n in range(15)]
    rows = [["Month", "Shipped", *names[1:]]]
    rows += [[names[at], 100, *[""] * at, *[1] * (14 - at)] for at in range(14)]
    data = read(text(rows))
    assert lives(data) == lives(warranty_data([100] * 14, [[1] * (14 - at) for at in range(14)]))
    assert data.covariates["cohort"][-1] == "Feb (2)"


def test_a_month_without_a_shipment():
    data = read("Month,Shipped,Feb,Mar,Apr\nJan,1000,3,5,8\nMar,900,,,2")
    assert lives(data) == lives(warranty_data([1000, 900], [[3, 5, 8], [2]]))


def test_a_table_that_stops_at_the_end_of_the_warranty():
    data = read(NEVADA.replace("3,5,8", "3,5,"))
    assert lives(data) == lives(warranty_data([1000, 1200, 900], [[3, 5], [4, 7], [2]]))
    zero = read(NEVADA.replace("3,5,8", "3,5,0"))
    assert zero.times.max() == 3
    assert "If the warranty ends there" in " ".join(zero.notes)


def test_spaces_cannot_show_an_empty_cell():
    spaced = "Month Shipped 1 2 3 Total\nJan 1000 3 5 8 16\nFeb 1200 4 7 11\nMar 900 2 2"
    for written in (spaced, NEVADA.replace(",", " ")):
        assert "since spaces separate the cells" in str(refusal(written))


def test_workbooks_and_data_frames():
    rows = table(MONTHS[:4], MONTHS[1:], corner=None)
    assert lives(read_life_data(xlsx({"Returns": rows}))) == TRUTH
    frame = pd.DataFrame([row[1:] for row in rows[1:]])
    for labels in (pd.DatetimeIndex(MONTHS), pd.period_range("2023-11", periods=5, freq="M")):
        frame.index, frame.columns = labels[:4], ["Shipped", *labels[1:]]
        for each in (frame, frame.T, frame.rename_axis("month"), frame.reset_index()):
            assert lives(read_life_data(each)) == TRUTH


def test_calendar_or_age_is_asked_where_both_fit():
    both = "Month,Shipped,1,2,3\n1,1000,3,5,8\n2,1200,0,4,7\n3,900,0,0,2"
    assert refusal(both).field == "alignment"
    assert questions(both)["alignment"].value is None
    assert lives(read(both, alignment="calendar")) == lives(read(NEVADA))
    assert read(both, alignment="age").n_left == 3
    shifted = "Month,Shipped,Feb,Mar,Apr\nJan,1000,3,5,8\nFeb,1200,4,7,\nMar,900,2,,"
    assert refusal(shifted).field == "alignment"
    assert lives(read(shifted, alignment="age")) == lives(read(NEVADA))


def test_zeros_that_may_not_have_been_seen_are_asked_about():
    sparse = "Month,Shipped,Age 1,Age 2,Age 3\nJan,500,1,0,1\nFeb,500,0,1,0"
    assert refusal(sparse).field == "alignment"
    assert read(sparse, alignment="age").suspensions[-1] == 2
    assert read(sparse, alignment="age-filled").suspensions[-1] == 3


def test_an_empty_month_of_shipment_can_be_counted():
    zeros = "Month,Shipped,Jan,Feb\nJan,100,0,3\nFeb,100,0,0"
    assert read(zeros).n_left == 3
    assert read(zeros, service_from="shipment").n_interval == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "10", "Row 3, column 'Apr': '7' takes the returns above the units shipped"),
        ("900,,", "900,1,", "Row 4, column 'Feb': '1' is a return before its shipment"),
        ("1200,,", "1200,1,", "Row 3, column 'Feb': '1' is a return in the period of shipment"),
        (",4,", ",-4,", "Row 3, column 'Mar': '-4' is not a count"),
        (",4,", ",4.5,", "Row 3, column 'Mar': '4.5' is not a count"),
        (",4,", ",four,", "Row 3, column 'Mar': 'four' is not a number"),
        ("1200", "", "Row 3, column 'Shipped': the empty cell is not a count"),
        ("\nFeb", "\nFbe", "Row 3, column 'Month': 'Fbe' is not a period"),
        ("\nFeb", "\nJan", "Row 3, column 'Month': 'Jan' repeats a period"),
        ("Apr", "May", "Row 1, column 'May': 'May' does not follow"),
        ("\nJan", "\nDec", "Row 2, column 'Month': 'Dec' was shipped well before"),
        ("Month,", "Cumulative returns\nMonth,", "not running totals"),
    ],
)
def test_errors_name_the_cell(old, new, message):
    assert message in str(refusal(NEVADA.replace(old, new)))


def test_an_error_in_a_turned_table_names_the_cell_of_the_file():
    turned = "Month,Jan,Feb\nShipped,100,3\nFeb,2,\nMar,1,4"
    assert "Row 4, column 'Feb': '4' takes the returns above" in str(refusal(turned))


def test_totals_are_checked():
    head = "Month,Shipped,Feb,Mar,Total\n"
    assert "running totals" in str(refusal(head + "Jan,100,3,5,5\nFeb,100,,4,4"))
    notes = read(head + "Jan,100,3,5,9\nFeb,100,,4,4").notes
    assert "Row 2, column 'Total': the total is 9" in " ".join(notes)


@pytest.mark.parametrize(
    "written",
    [
        "failures,right censored\n25248,33961\n37454,44007\n46890,54734\n57200,56054",
        "Serial,In service,Failure date,Qty\nA,2024-01-01,2024-02-01,5\nB,2024-02-01,2024-03-01,3",
        "Months,Count\n1,5\n2,7\n3,4\nTotal,16",
        "time,qty,1,2\n5,1,0,1\n7,2,1,0",
    ],
)
def test_other_tables_are_no_triangles(written):
    assert questions(written)["layout"].value != "triangle"


def test_a_page_can_choose_another_layout():
    answers = {"layout": "times", "time": "Shipped", "status": "none"}
    assert inspect(NEVADA.encode(), "life", answers).data.failures.tolist() == [1000, 1200, 900]
    assert "not a table of shipments" in str(refusal("time,status\n5,F", layout="triangle"))
