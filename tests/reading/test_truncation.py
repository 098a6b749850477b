"""Columns of entry and truncation ages."""

import numpy as np
import pytest

from explorer import LifeData
from explorer.data.reading import inspect
from tests.reading.samples import questions, read, refusal

INF = np.inf
LATE = LifeData.from_rows([10, 20, 30], [10, INF, 30], entry=[5, 0, 25])
CUT = LifeData.from_rows([10, 20, 30], [10, 20, 30], truncation=[50, INF, 40])


@pytest.mark.parametrize(
    "heading",
    ["entry", "Entry age", "Age at entry (h)", "entry_time", "tl", "start_age", "TruncTime"],
)
def test_entry_by_heading(heading):
    data = read(f"time,{heading},event\n10,5,1\n20,,0\n30,25,1")
    assert data == LATE
    assert any("watching began" in note for note in data.notes)


@pytest.mark.parametrize("heading", ["tr", "Truncation time", "right_truncation", "TrunTime"])
def test_truncation_by_heading(heading):
    assert read(f"time,{heading}\n10,50\n20,inf\n30,40") == CUT


def test_surpyval_has_both():
    data = read("x,c,tl,tr\n10,0,5,50\n20,1,-inf,inf\n30,0,25,40")
    assert data == LATE.replace(truncation=CUT.truncation)


@pytest.mark.parametrize("options", [{}, {"entry": "TrunTime"}, {"truncation": "TrunTime"}])
def test_a_column_of_sides(options):
    data = read("time,TrunTime,TrunType\n10,50,Right\n20,0,None\n30,25,Left", **options)
    assert data == CUT.replace(entry=[0, 0, 25], truncation=[50, INF, INF])


def test_intervals_with_entry():
    data = read("lower,upper,entry\n,10,5\n20,,7\n25,30,0")
    assert data == LifeData.from_rows([0, 20, 25], [10, INF, 30], entry=[5, 7, 0])


def test_smrd_intervals_with_truncation_codes():
    text = (
        "HoursL HoursU Event TruncCode TruncTime\n1 1 Left 1 0\n9 20 Interval 3 9\n30 30 Right 3 9"
    )
    expected = LifeData.from_rows([0, 9, 30], [1, 20, INF], entry=[0, 9, 9])
    assert read(text).replace(unit="") == expected


def test_start_and_stop_are_entry_and_exit_when_the_user_says_so():
    text = "start,stop,event\n5,10,1\n0,20,0\n25,30,1"
    assert "entry to 'start'" in str(refusal(text))
    assert refusal(text, time="stop").field == "entry"
    assert read(text, entry="start") == LATE
    assert "entry" in questions(text)
    assert inspect(text.encode(), "life", {"entry": "start"}).data == LATE


def test_an_exit_outranks_the_time_since_entry():
    assert read("entry,exit,time,event\n5,10,5,1\n0,20,20,0\n25,30,5,1") == LATE


@pytest.mark.parametrize(
    "text",
    [
        "time,event,truncation time\n10,1,50\n20,1,50\n50,0,50",
        "time,event,truncation time\n10,1,5\n20,1,50",
        "start age,end age,count\n10,20,5\n20,30,7",
        "Entry,time\n1,10\n2,20\n3,30",
    ],
)
def test_an_unclear_column_is_asked_about(text):
    assert refusal(text).field == "entry"
    assert questions(text)["entry"].value is None


def test_none_leaves_a_column_out_with_a_note():
    data = read("time,entry\n10,5\n20,7", entry="none")
    assert data.is_plain
    assert any("watched from age 0" in note for note in data.notes)


def test_a_record_number_is_no_entry_age():
    assert read("Entry,time\n" + "".join(f"{i},{50 + i * i}\n" for i in range(1, 12))).is_plain


def test_failures_at_zero_keep_the_rows_aligned():
    assert read("time,event,entry\n0,1,0\n10,1,5\n20,0,0\n30,1,25", zero="drop") == LATE


def test_a_decimal_comma_is_shared():
    assert read("time;entry\n10,5;1,500\n20;7").entry.tolist() == [1.5, 7]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,entry\n10,5\n20,25", {}, "Row 3, column 'entry': '25' is an entry age"),
        ("time,entry\n10,-5\n20,7", {}, "Row 2, column 'entry': '-5' is negative"),
        ("time,entry\n10,5\n20,old", {}, "Row 3, column 'entry': 'old' is not a number"),
        ("time,tr\n10,50\n20,15", {}, "Row 3, column 'tr': '15' is the age by which"),
        ("hours,entry (days)\n10,5\n20,7", {}, "Use one unit"),
        ("time,entry\n10,5\n20,7", {"entry": "begun"}, "does not fit"),
        ("time,x2\n10,5\n20,7", {"entry": "time", "time": "time"}, "cannot hold both"),
        ("failures,suspensions,entry\n10,20,5\n30,40,7", {"entry": "entry"}, "does not apply"),
    ],
)
def test_faults_are_named(text, options, message):
    assert message in str(refusal(text, **options))


def test_counts_and_lone_times_take_an_entry():
    data = read("time,failures,suspensions,entry age\n10,2,3,5\n20,0,1,7")
    assert data == LifeData.from_rows([10, 10, 20], [10, INF, INF], [2, 3, 1], entry=[5, 5, 7])
    assert read("failures,suspensions,entry\n10,,5\n,20,0\n30,,25").merged() == LATE
    faulty = "time,failures,suspensions,entry\n10,2,3,5\n20,0,1,27"
    assert "Row 3, column 'entry': '27'" in str(refusal(faulty))


def test_an_entry_beside_two_times_is_asked_about():
    text = "failures,suspensions,entry\n10,20,5\n30,40,7"
    assert refusal(text).field == "entry"
    assert read(text, entry="none") == LifeData([10, 30], [20, 40])


def test_an_entry_beside_dates_is_asked_about():
    text = "In service,Failure date,Entry age (days)\n2024-01-01,2024-01-31,12"
    assert refusal(text).field == "entry"
    assert read(text, entry="Entry age (days)").entry.tolist() == [12]
    assert "Use one unit" in str(refusal(text, entry="Entry age (days)", unit="weeks"))
