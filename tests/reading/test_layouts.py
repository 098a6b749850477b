"""Each tool's layout reads to the data that it means."""

import numpy as np
import pytest

from explorer import LifeData
from tests.reading.samples import questions, read, refusal

INF = np.inf
SIMPLE = LifeData([10, 30], [20])
MIXED = LifeData([10], [20], left=[5], intervals=[(30, 40)]).merged()


def plain(data):
    return data.replace(unit="", covariates=None).merged()


@pytest.mark.parametrize(
    "text",
    [
        "Time,Censor\n10,F\n20,C\n30,F",
        "Lifetime,Censor\n10,0\n20,1\n30,0",
        "time,status\n10,1\n20,0\n30,1",
        '"time" "status"\n"1" 10 1\n"2" 20 0\n"3" 30 1',
        '"","time","status"\n"1",10,1\n"2",20,0\n"3",30,1',
        "time,failed\n10,TRUE\n20,FALSE\n30,TRUE",
        "t,delta\n10,T\n20,F\n30,T",
        "time,suspended\n10,no\n20,yes\n30,no",
        "time,Status (0=failed)\n10,0\n20,1\n30,0",
        "Hours Event\n10 Failed\n20 Censored\n30 Failed",
        "x,c,n\n10,0,1\n20,1,1\n30,0,1",
        "event time,censor code,number of events\n10,0,1\n20,1,1\n30,0,1",
        "event time,censor code\n10,F\n20,S\n30,F",
        "time,quantity,category\n10,1,F\n20,1,C\n30,1,F",
        "failures,right censored\n10,20\n30,",
        "Failure times;Suspension times\n10;\n;20\n30;",
        "Failure time,Censored\n10,0\n20,1\n30,0",
        "left,right,qty\n10,10,1\n20,-1,1\n30,30,1",
        "Number in State,State F or S,State End Time\n1,F,10\n1,S,20\n1,F,30",
        "Time to failure   Unit state\n10   Failed\n20   Still running\n30   Failed",
        "time,failures,suspensions\n10,1,0\n20,0,1\n30,1,",
        "Time,Number failed,Number suspended\n10,1,0\n20,0,1\n30,1,0",
        "| time | status |\n|---|---|\n| 10 | F |\n| 20 | S |\n| 30 | F |",
        "# time status\n10 1\n20 0\n30 1",
        "Failures,Suspensions\n10,\n,20\n30,",
        "time,n.risk,n.event,n.censor\n10,3,1,0\n20,2,0,1\n30,1,1,0",
        "10 F\n20 S\n30 F",
        "F,10\nS,20\nF,30",
        "10\n20+\n30",
        "10 20+ 30",
        "10, 20+, 30",
        "10,20+,30",
        "10; 20 +; 30",
        "10\t20+\t30",
        "10, 20+,\n30",
        "10\n>20\n30",
        "Times to failure of the pumps:\n10 20+\n30",
        "serial,hours,sex,result\nA1,10,F,failed\nA2,20,M,OK\nA3,30,F,failed",
    ],
)
def test_failures_and_survivors(text):
    assert plain(read(text)) == SIMPLE.merged()


@pytest.mark.parametrize(
    "text",
    [
        "Start,End,Frequency\n10,10,1\n20,*,1\n*,5,1\n30,40,1",
        "left,right,qty\n10,10,1\n20,-1,1\n0,5,1\n30,40,1",
        "lower,upper\n10,10\n20,inf\nNA,5\n30,40",
        "Lower Upper Event\n10 10 Fail\n20 20 Right\n5 5 Left\n30 40 Interval",
        "Lower Upper Event\n10 10 1\n20 20 2\n5 5 3\n30 40 4",
        "xl,xr,c,n\n10,10,0,1\n20,20,1,1\n5,5,-1,1\n30,40,2,1",
        "x,c,n,xl,xr\n10,0,1,,\n20,1,1,,\n5,-1,1,,\n,2,1,30,40",
        'x,c\n10,0\n20,1\n5,-1\n"[30, 40]",2',
        "Number in State,Last Inspected,State,State End Time\n"
        "1,10,F,10\n1,20,S,20\n1,0,F,5\n1,30,F,40",
    ],
)
def test_every_kind_of_censoring(text):
    assert plain(read(text)) == MIXED


def test_a_life_table_of_intervals():
    data = read("from,to,failed,suspended\n0,100,2,0\n100,200,3,45")
    assert data.merged() == LifeData.from_rows([0, 100, 200], [100, 200, INF], [2, 3, 45])


def test_a_column_of_failure_counts():
    assert read("hours,failures\n10,2\n20,3").count.tolist() == [2, 3]


def test_a_sorted_block_of_times_is_a_list():
    assert read("12 15 22 24\n32 33 34 38").n_failures == 8
    assert read("Time to failure\n12 15 18\n20 22 25").n_failures == 6
    assert read("120 340 560 210\n700 810").n_failures == 6


@pytest.mark.parametrize(
    "text",
    [
        "Number in State,Time,Failure Mode\n2,10,Seal\n5,20,suspended\n1,30,Shaft",
        "Number in State,Time,State\n2,10,Seal\n5,20,suspended\n1,30,Shaft",
        "Number in State,Time,State,Subset ID\n2,10,F,Seal\n5,20,S,Seal\n1,30,F,Shaft",
        "Count\tTime\tMode\tEvent\n2\t10\tSeal\tFail\n5\t20\tCensored\tCensored\n1\t30\tShaft\tFail",
    ],
)
def test_failure_modes(text):
    expected = LifeData.from_rows([10, 20, 30], [10, INF, 30], [2, 5, 1], ["Seal", None, "Shaft"])
    assert read(text) == expected


def test_masked_causes():
    data = read('t,mode\n1,Seal\n2,seal\n3,Shaft\n4,"Seal, Shaft"\n5,unknown\n6,"Worn, badly"')
    names = [{"Seal"}, {"Seal"}, {"Shaft"}, {"Seal", "Shaft"}, None, {"Worn, badly"}]
    assert list(data.causes) == names


def test_flags_of_possible_causes_are_offered_and_read():
    text = "t,x1,x2,delta\n21,F,T,T\n38,T,T,T\n54,F,F,F"
    assert read(text).causes is None
    assert "x1,x2" in dict(questions(text)["cause"].options)
    assert read(text, cause=["x1", "x2"]).causes == ({"x2"}, {"x1", "x2"}, None)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Kilocycles\n5", "kilocycles"),
        ("Life (h)\n5", "hours"),
        ("time [landings]\n5", "landings"),
        ("TimeToFailure_hrs\n5", "hours"),
        ("Thousands of cycles\n5", "thousand cycles"),
        ("time,status\ndays,-\n5,F", "days"),
        ("time,unit\n5,km\n6,km", "km"),
        ("time\n5", ""),
    ],
)
def test_the_unit(text, unit):
    assert read(text).unit == unit
    assert read(text, unit="shifts").unit == "shifts"


def test_durations_are_hours():
    assert read("Run time\n1234:30:00\n0:45:00+") == LifeData([1234.5], [0.75], unit="hours")


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        ("time,status\n10,2\n20,1\n30,2", "codes", "2=failed", SIMPLE),
        ("Hours,Event\n10,1\n20,2\n30,1", "codes", {1: "failed", 2: "running"}, SIMPLE),
        ("time,cens\n10,1\n20,0\n30,1", "codes", "1=failed", SIMPLE),
        ("time,c\n10,1\n20,0\n30,1", "codes", "1=failed", SIMPLE),
        ("time,not failed\n10,0\n20,1\n30,0", "codes", "0=failed", SIMPLE),
        ("time,censored\n10,\n20,x\n30,", "codes", "x=running", SIMPLE),
        ("time,status\n10,F\n20,Scrapped\n30,F", "codes", "scrapped=running", SIMPLE),
        ("time,status\n10,F\n20,\n30,F", "codes", "blank=running", SIMPLE),
        ("time,stan\n10,F\n20,działa\n30,F", "status", "none", LifeData([10, 20, 30])),
        ("Hours,Cycles\n1,10\n2,20+\n3,30", "time", "cycles", SIMPLE),
        ("10,5\n20,5", "separator", "none", LifeData([10.5, 20.5])),
        ("10 30\n20 40", "layout", "list", LifeData([10, 20, 30, 40])),
        ("time\n1.234\n2.500", "decimal", "comma", LifeData([1234, 2500])),
        ('time,status\n"1,234",F', "decimal", "point", LifeData([1234])),
        ("n,time\n1,10\n2,20+\n3,30", "count", "none", SIMPLE),
        ("start,stop,event\n5,10,1", "layout", "intervals", LifeData(intervals=[(5, 10)])),
        ("time\n0\n4\n3+", "zero", "found-failed", LifeData([4], [3], left=[3])),
        ("t,Failure date\n10,2024-01-11\n20,\n30,2024-01-12", "codes", "date=failed", SIMPLE),
        ("time,failed,censored\n1,2,1", "layout", "counts", LifeData([1, 1], [1])),
        ("1,200, 1,350+", "decimal", "point", LifeData([1200], [1350])),
        ("10,30, 20+", "separator", "comma", SIMPLE),
        ("time\n0\n4\n3+", "zero", "drop", LifeData([4], [3])),
    ],
)
def test_what_is_ambiguous_is_asked(text, option, answer, expected):
    error = refusal(text)
    assert error.field == option
    assert f"option {option}" in str(error)
    assert questions(text)[option].value is None
    assert plain(read(text, **{option: answer})) == expected.merged()


@pytest.mark.parametrize("unclear", ["Suspnded", "", "none", "0", "S", "Not failed yet"])
def test_a_mode_that_may_mean_no_failure_is_asked(unclear):
    error = refusal(f"time,mode\n10,Seal\n20,{unclear}\n30,Shaft")
    assert error.field == "codes"
    assert "Row 3, column 'mode'" in str(error)


def test_codes_under_an_unknown_heading_are_never_ignored():
    text = "time,uitval\n10,1\n20,0\n30,1"
    assert refusal(text).field == "status"
    assert refusal(text, status="uitval").field == "codes"
    assert read(text, status="uitval", codes="1=failed").merged() == SIMPLE.merged()


def test_codes_without_a_header():
    assert refusal("10 1\n20 0\n30 1", layout="times").field == "codes"
    assert read("10 1\n20 0\n30 1", layout="times", codes="1=failed").merged() == SIMPLE.merged()


def test_cause_numbers_in_the_status_column():
    data = read("time,status\n1,1\n2,0\n3,2", codes="0=running,1=failed,2=failed", cause="status")
    assert data.causes == ({"1"}, None, {"2"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n10,F\n\n2O,S", "Row 4, column 'time': '2O' is not a number"),
        ("time,status\nabout 10,F\n20,S", "Row 2, column 'time'"),
        ("time,status\n,F\n20,S", "Row 2, column 'time': the empty cell gives no time"),
        ("time,status\n10,1\n20\n30,0", "Row 3, column 'status': an empty cell could"),
        ("age,number at risk,failures\n1,100,2\n2,98,3", "units that no row lists"),
        ("time\nNaN\n5", "Row 2, column 'time'"),
        ("time\n5\n-1\n-2", "Row 3, column 'time': '-1' is negative"),
        ("time\n5\ninf", "Row 3, column 'time': 'inf' is not a finite"),
        ("time\n5\n1e999", "Row 3, column 'time': '1e999' is too large"),
        ("time\n5\n1_0", "Row 3"),
        ("time\n5\n10²", "Row 3"),
        ("12\n15\nabc\n20", "Row 3"),
        ("1O\n15\n20", "Row 1"),
        ("time;status\n1.5;F\n2,5;F", "Row 3, column 'time': '2,5'"),
        ("time,count\n5,1.5", "Row 2, column 'count': '1.5' is not a count"),
        ("time,count\n5,2\n6,", "Row 3, column 'count'"),
        ("time,status\n5+,F", "Row 2, column 'time': '5+' disagrees"),
        ("time,status\n5,F\n6,5,F\n7,S", "Row 3 has 3 cells where 2"),
        ("time status count\n5 F 1\n6 2\n7 S 1", "Row 3 has 2 cells where 3"),
        ('time,note\n5,"a\n6,b\n7,c', "Row 2: a quotation mark"),
        ('time,note\n5,"\n6,b\n7,"\n8,c', "Row 2: a quotation mark"),
        ("lower,upper\n5,4", "Row 2, column 'upper': '4' is below"),
        ("lower,upper,qty\n1,2,1\n*,*,1", "Row 3, column 'lower'"),
        ("time,status\n5,interval", "an interval needs two"),
        ("time,status,mode\n5,F,suspended\n6,F,Seal", "Row 2, column 'mode'"),
        ("time,unit\n5,hours\n6,days", "Row 3, column 'unit'"),
        ("failures,suspensions,qty\n10,20,3", "Row 2, column 'qty'"),
        ("time,status\n", "no rows below its header"),
        ("\n \n", "empty"),
        ("time\n0+", "no row holds a unit"),
        ("time\n0", "No time is above 0"),
    ],
)
def test_errors_name_the_place(text, message):
    assert message in str(refusal(text))


def test_what_is_left_out_is_said():
    data = read("Pumps\n\ntime,count,site\n0+,2,x\n5,0,x\n7,1,x\ntime,count,site\n8,1,x\nTotal,4,")
    assert data == LifeData([7, 8]).replace(covariates={"site": ["x", "x"]})
    notes = " ".join(data.notes)
    for said in ("'Pumps'", "2 running at time 0", "count of 0", "row 7 repeats", "row 9 is a sum"):
        assert said in notes
    assert "kept to describe the units: 'site' (text)" in notes


def test_a_gap_in_a_ragged_column_is_said():
    data = read("failures,suspensions\n10,15\nNaN,25\n30,")
    assert data == LifeData([10, 30], [15, 25])
    assert any("Row 3, column 'failures' is a gap" in note for note in data.notes)


def test_a_lone_column():
    assert read("Suspensions\n5\n6") == LifeData(suspensions=[5, 6])
    assert "Row 2" in str(refusal("Suspensions\nb"))
    assert questions("xyz\n1", time="gone")["time"].value == "xyz"


def test_options_that_do_not_fit_are_refused():
    assert refusal("time,status\n5,F", time="hours").field == "time"
    assert refusal("time,status\n5,F", sheet="Data").field == "sheet"
    assert refusal("time,status\n5,F", codes="nonsense").field == "codes"
    assert "cannot hold both" in str(refusal("time,x\n5,17", time="time", count="time"))


def test_minitabs_frequencies_are_counts():
    assert read("Start time,End time,Frequencies\n0,1,7\n1,2,5\n2,*,988").n_units == 1000
