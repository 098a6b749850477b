"""Logs of repaired machines, and modes side by side."""

import numpy as np
import pytest

from explorer import LifeData
from explorer.data.reading import inspect
from explorer.data.repairs import machine_column
from tests.reading.samples import questions, read, refusal

INF = np.inf
FLEET = LifeData.from_rows(
    [10, 25, 40, 30, 5, 20], [10, 25, INF, INF, 5, INF], entry=[0, 10, 25, 0, 0, 5]
).merged()
LOG = "Engine,Days,Event\nA,10,{0}\nA,25,{0}\nA,40,{1}\nB,30,{1}\nC,5,{0}\nC,20,{1}"
WORDS = LOG.format("repair", "end")
DATED = (
    "Pump,In service,Date,Event\nA,2024-01-01,2024-01-11,repair\nA,2024-01-01,2024-01-26,repair\n"
    "B,2024-01-11,,end\nC,2024-01-21,2024-01-26,repair"
)


def lives(data):
    return data.replace(covariates=None, unit="").merged()


@pytest.mark.parametrize(
    "text",
    [
        WORDS,
        LOG.format("Replacement", "End of observation"),
        LOG.format("Failure", "Censored"),
        LOG.format("F", "E"),
        LOG.format(1, 0),
        "id,time,censored\nC,5,0\nA,10,0\nC,20,1\nA,25,0\nB,30,1\nA,40,1",
        "System,Hours\nA,10\nA,25\nA,40+\nB,30+\nC,5\nC,20+",
        "Nr,Hours,Event\n1,0,Start\n1,10,report\n1,25,report\n1,40,End\n2,30,End\n3,5,report\n3,20,End",
        "Unit,Days,Event,Count\nA,10,repair,1\nA,25,repair,1\nA,40,end,0\nB,30,end,\n"
        "C,5,repair,1\nC,20,end,0",
        "id,start,stop,status\n1,0,10,1\n1,10,25,1\n1,25,40,0\n2,0,30,0\n3,0,5,1\n3,5,20,0",
        "id,tstart,tstop,event\n1,0,10,1\n1,10,18,0\n1,18,25,1\n1,25,40,0\n2,0,30,0\n3,0,5,1\n3,5,20,0",
        "id,entry,exit,event\n1,0,10,1\n1,10,25,1\n1,25,40,0\n2,0,30,0\n3,0,5,1\n3,5,20,0",
        "Pump,Date,Event\nA,2024-01-01,installed\nA,2024-01-11,repair\nA,2024-01-26,repair\n"
        "A,2024-02-10,end\nB,2024-01-11,installed\nB,2024-02-10,end\nC,2024-01-21,installed\n"
        "C,2024-01-26,repair\nC,2024-02-10,end",
    ],
)
def test_histories_are_recognised(text):
    data = read(text)
    assert lives(data) == FLEET
    assert machine_column(data) == text.split(",")[0]
    assert any(note.startswith("3 machines, 3 repairs.") for note in data.notes)


def test_dates_need_a_cut_off_and_may_run_backwards():
    assert refusal(DATED).field == "cutoff"
    assert lives(read(DATED, cutoff="2024-02-10")) == FLEET
    head, *rows = DATED.split("\n")
    assert lives(read("\n".join([head, *rows[::-1]]), cutoff="2024-02-10")) == FLEET
    assert "Row 3, column 'Date'" in str(refusal(DATED, cutoff="2024-01-22"))


def test_one_machine():
    data = read("Hours\n10\n25\n40+", layout="repairs")
    assert lives(data) == LifeData.from_rows([10, 25, 40], [10, 25, INF], entry=[0, 10, 25])
    unnamed = "Hours,Event\n10,repair\n25,repair\n40,end"
    assert refusal(unnamed).field == "layout"
    assert read(unnamed, layout="repairs") == data
    assert "no end row" in " ".join(read("10 25 40", layout="repairs").notes)


def test_late_starts_counts_and_other_columns():
    data = read(
        "Unit,Hours,Event,Count,Site\nA,5,start,,x\nA,10,repair,2,x\nA,20,end,,x\nB,30,end,1,y"
    )
    assert (data.entry.tolist(), data.n_failures) == ([5, 10, 10, 0], 2)
    assert data.covariates["Site"].tolist() == list("xxxy")
    assert [data.row_name(at) for at in range(4)] == ["Row 3", "Row 3", "Row 4", "Row 5"]


@pytest.mark.parametrize(
    "text",
    [
        LOG.format(1, 0).replace("Engine", "Lot"),
        LOG.format("F", "S").replace("Engine", "Supplier ID"),
        LOG.format("F", "S").replace("Engine", "Celsius"),
        "Hours,Status,Ship month\n10,F,Jan\n20,S,Feb\n30,F,Jan\n35,F,Jan",
        "id,eye,time,status\n1,left,5,1\n1,right,9,0\n2,left,7,0\n2,right,7,0\n3,left,4,1\n3,right,2,1",
        "id,part,time\n1,pump,5\n1,valve,9\n2,pump,7\n2,valve,8",
        "Unit,Hours,Status,Count\n1,10,F,1\n1,40,S,19\n2,5,F,1\n2,40,S,19",
        "Pump,Installed,Failure date,Status\nA,2024-01-01,2024-02-01,F\nA,2024-02-02,2024-05-01,S\n"
        "B,2024-01-01,2024-03-01,F\nB,2024-03-02,2024-05-01,S",
        "Plane,Hours\n1,90\n1,10\n1,60\n2,74\n2,57",
        "Serial,Hours,Status\n" + "".join(f"{n % 11},{10 + n},{'FFS'[n % 3]}\n" for n in range(12)),
    ],
)
def test_what_repeats_is_not_always_a_machine(text):
    assert read(text).entry is None


@pytest.mark.parametrize(
    "text",
    [
        LOG.format(1, 0).replace("Engine", "Pomp"),
        "Machine,Hours\nA,10\nA,25\nB,5\nB,30",
        "id,time,status\nA,50,1\nA,20,1\nA,10,0\nB,30,1\nB,5,0",
    ],
)
def test_doubt_is_asked_about(text):
    assert refusal(text).field == "layout"
    assert questions(text)["layout"].value is None
    assert read(text, layout="times").entry is None


def test_the_machine_can_be_named():
    text = LOG.format(1, 0).replace("Engine", "Lot")
    assert lives(read(text, machine="Lot")) == FLEET
    assert (
        lives(inspect(text.encode(), "life", {"layout": "repairs", "machine": "Lot"}).data) == FLEET
    )


def test_unknown_events_are_asked_about():
    text = WORDS.replace("A,25,repair", "A,25,overhaul")
    assert "Row 3, column 'Event'" in str(refusal(text))
    assert lives(read(text, codes="overhaul=failed")) == FLEET


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORDS.replace("A,25", "A,7"), "Row 3, column 'Days': repairs out of order"),
        (LOG.format(1, 0).replace("A,25", "A,7"), "Row 3, column 'Days': repairs out of order"),
        (WORDS.replace("C,5", "C,21"), "Row 6, column 'Days': Engine 'C' is repaired at age 21"),
        (WORDS.replace("B,30", ",30"), "Row 5, column 'Engine': the empty cell names no machine"),
        (WORDS.replace("A,25", "A,2S"), "Row 3, column 'Days': '2S' is not a number"),
        (LOG.format(1, 0).replace("A,25", "A,2S"), "Row 3, column 'Days': '2S' is not a number"),
        (WORDS.replace("Days", "Days between repairs"), "holds times between repairs"),
        (
            "id,start,stop,status\n1,0,10,1\n1,12,25,1\n1,25,40,1\n1,40,50,0",
            "Row 3, column 'start': '12' is not the age at which",
        ),
        ("Pump,Date,Event\nA,2024-01-11,repair\nA,2024-02-11,end", "no date put into service"),
    ],
)
def test_errors_name_the_cell(text, message):
    assert message in str(refusal(text))


MODES = (
    "Celsius,Turn_hours,Turn_event,Phase_hours,Phase_event\n190,10,Fail,30,Fail\n"
    "190,20,Fail,20,Fail\n220,40,Censor,15,Fail\n220,50,Censor,50,Censor\n220,5,Censor,8,Fail"
)


def test_modes_side_by_side_give_the_first_failure():
    data = read(MODES)
    assert data.lower.tolist() == [10, 20, 15, 50, 5]
    assert data.causes == ({"Turn"}, {"Turn", "Phase"}, {"Phase"}, None, None)
    assert data.to_dict()["covariates"] == {
        "Celsius": [190, 190, 220, 220, 220],
        "Turn: age": [10, 20, 40, 50, 5],
        "Turn: failed": [1, 1, 0, 0, 0],
        "Phase: age": [30, 20, 15, 50, 8],
        "Phase: failed": [1, 1, 1, 0, 1],
    }
    assert "In 1 unit, one mode's record ends before" in " ".join(data.notes)


def test_one_mode_can_be_chosen():
    answers = {"time": "Phase_hours", "status": "Phase_event"}
    for data in (read(MODES, **answers), inspect(MODES.encode(), "life", answers).data):
        assert (data.n_failures, data.causes, list(data.covariates)) == (4, None, ["Celsius"])
    assert read(MODES, time="Phase_hours") == data
