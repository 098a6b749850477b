"""Pairs and autopsy records."""

import pytest

from explorer import AutopsyData, read_autopsy_data, read_paired_data
from tests.reading.samples import refusal


def columns(data):
    return [part.tolist() for part in (data.x, data.y, data.x_failed, data.y_failed)]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n10,15+\n20+,25",
        "y,x\n15+,10\n25,20+",
        "10 15+\n20+ 25",
        "pump,valve\n10,15+\n20+,25",
        "x,y,x_failed,y_failed\n10,15,1,0\n20,25,0,1",
        "t1,d1,t2,d2,id\n10,F,15,S,1\n20,S,25,F,2",
        "time1,time2,censor2,censor1\n10,15,1,0\n20,25,0,1",
        "Pump_hours\tPump_event\tValve_hours\tValve_event\n10\tFail\t15\tCensor\n20\tCensor\t25\tFail",
        "id,part,time,status\n1,a,10,1\n2,b,25,1\n1,b,15,0\n2,a,20,0",
        "pair,side,hours\nP,right,15+\nP,left,10\nQ,left,20+\nQ,right,25",
    ],
)
def test_pairs(text):
    expected = [[10, 20], [15, 25], [True, False], [False, True]]
    assert columns(read_paired_data(text.encode())) == expected


def test_two_of_three_components_are_chosen():
    text = "Celsius,A_hours,A_event,B_hours,B_event,C_hours,C_event\n190,1,Fail,2,Fail,3,Censor"
    assert refusal(text, read_paired_data).field == "x"
    data = read_paired_data(text.encode(), x="C_hours", y="A_hours")
    assert (columns(data), data.unit) == ([[3], [1], [False], [True]], "hours")
    assert data.stress is None
    assert any("pooled over 'Celsius'" in note for note in data.notes)
    data = read_paired_data(text.encode(), x="C_hours", y="A_hours", stress="Celsius")
    assert data.stress_levels == (190,)


def test_stress_levels_and_counts():
    data = read_paired_data(b"stress,x,y,count\n1,10,15,2\n2.5,20,25,1")
    assert (data.stress.tolist(), data.x.tolist()) == ([1, 1, 2.5], [10, 10, 20])
    long = read_paired_data(b"id,part,time,stress\n1,a,10,3\n1,b,15,3")
    assert (long.stress.tolist(), long.labels) == ([3], ("a", "b"))


def test_the_member_of_a_long_table_is_asked_if_two_columns_could_be_it():
    text = "id,eye,trt,time,status\n5,left,1,10,1\n5,right,0,15,0\n6,left,0,20,0\n6,right,1,25,1"
    assert refusal(text, read_paired_data).field == "member"
    data = read_paired_data(text.encode(), member="trt")
    assert (data.x.tolist(), data.labels) == ([15, 20], ("trt 0", "trt 1"))
    assert read_paired_data(text.encode(), member="trt", x="1").x.tolist() == [10, 25]


def test_a_long_table_of_three_components():
    text = "id,part,time\n1,a,10\n1,b,15\n1,c,18"
    assert refusal(text, read_paired_data).field == "x"
    data = read_paired_data(text.encode(), x="c", y="a")
    assert columns(data)[:2] == [[18], [10]]
    assert "Left out 1 row of other components." in data.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,", "Row 3, column 'y'"),
        ("x,y\n5,2\n0,7", "Row 3, column 'x': '0' is a failure at time 0"),
        ("x,y\n<5,2", "neither failed nor running"),
        ("x,y,stress\n5,6,0", "Row 2, column 'stress'"),
        ("x,y,status\n5,6,F", "option x_status"),
        ("x,y,x_status\n5,6,F", "option y_status"),
        ("a_hours,b_days\n5,6", "Use one unit"),
        ("id,part,time\n1,a,10\n1,b,15\n2,a,20", "Row 4, column 'id': '2' has no row for 'b'"),
        ("id,part,time\n1,a,10\n1,b,15\n1,a,20", "Row 4, column 'id': '1' has a second row"),
        ("id,part,time,stress\n1,a,10,1\n1,b,15,2", "Row 3, column 'stress'"),
        ("time\n5", "two columns"),
    ],
)
def test_bad_pairs(text, message):
    assert message in str(refusal(text, read_paired_data))


@pytest.mark.parametrize(
    "text",
    [
        "time,failed\n10,A;B\n20,\n30,C",
        'time,failed components\n10,"{A, B}"\n20,{}\n30,{C}',
        "time,failed\n10,A B\n20+,none\n30,C",
        "time\tautopsy\n10\tA,B\n20\tworking\n30\tC",
        "time;status;components\n10;F;A+B\n20;S;\n30;F;C",
        "time,failed,components\n10,1,A|B\n20,0,\n30,1,C",
        "time,A,B,C\n10,1,1,0\n20,0,0,0\n30,0,0,1",
        "id,time,A,B,C\n1,10,x,x,\n2,20,,,\n3,30,,,x",
        "time,A,B,C\n10,T,T,F\n20,F,F,F\n30,F,F,T",
        "time,A,B,C\n10,failed,failed,ok\n20,ok,ok,ok\n30,ok,ok,failed",
        "time,status,A,B,C\n10,1,1,1,0\n20,0,0,0,0\n30,1,0,0,1",
        "10,A;B\n20,\n30,C",
    ],
)
def test_autopsies(text):
    assert read_autopsy_data(text.encode()) == AutopsyData([10, 20, 30], [{"A", "B"}, None, {"C"}])


def test_numbered_components():
    expected = AutopsyData([10, 30], [{1, 2}, {2}])
    assert read_autopsy_data(b'time,failed\n10,"1,2"\n30,2') == expected
    assert read_autopsy_data(b"time,failed\n10,1 2\n30,2") == expected
    assert read_autopsy_data(b"time,1,2\n10,1,1\n30,0,1") == expected


def test_spaces_in_component_names():
    text = "time,failed\n10,main pump"
    assert refusal(text, read_autopsy_data).field == "spaces"
    assert read_autopsy_data(text.encode(), spaces="keep").failed == ({"main pump"},)
    assert read_autopsy_data(f"{text};valve".encode()).failed == ({"main pump", "valve"},)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status,components\n10,F,\n20,F,A", "Row 2, column 'components'"),
        ("time,failed\n10+,A", "working system with failed components"),
        ("Hours,Parts\n,Pump;Valve\n20,\n30,Motor", "Row 2, column 'Hours'"),
        ("time,failed\n0,A", "failure at time 0"),
        ("time,A,B,C\n10,1,1,0\n20,0,1,1\n30,1,0,maybe", "Row 4, column 'C'"),
        ("time,A,B,C\n10,1,1,0\n20,0,1,1\n30,1,0,2", "Row 4, column 'C'"),
        ("time,failed\n10,A\n20,#N/A", "Row 3, column 'failed'"),
        ("time,failed\n10,A\n20,unknown", "Row 3, column 'failed'"),
        ("time,failed\n10,A,B\n20,A", "Row 2 has 3 cells"),
    ],
)
def test_bad_autopsies(text, message):
    assert message in str(refusal(text, read_autopsy_data))
