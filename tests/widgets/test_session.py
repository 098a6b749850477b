import json
import threading

import pytest

import explorer as ex
from explorer import apps
from explorer.charts import View
from explorer.numerics import progress
from explorer.widgets import export
from explorer.widgets.about import About
from explorer.widgets.controls import Group, Slider, Text
from explorer.widgets.page import Page
from explorer.widgets.session import GENERAL, Session
from explorer.widgets.shell import App
from tests.support import ROOT

PAGE = apps.load("competing-risks")
FIXTURES = ROOT / "tests" / "fixtures"


def toy_page(view):
    controls = [Slider("x", "size", 1, 0, 9), Text("secret", "records", "", private=True)]
    return Page(About("toy", "Toy", "Why?"), {"only": "Only"}, [Group("All", controls)], view)


@pytest.mark.parametrize("typed", ["99", "1,5", "nan", "", None, True, [1]])
def test_a_bad_value_is_refused_beside_its_control(typed):
    session = Session(PAGE)
    session.change({"beta1": typed, "a1": 20})
    frame, _ = session.frame()
    assert frame["errors"] == {"beta1": "Shape β₁ must be a number from 0.2 to 10."}
    assert (session.values["beta1"], session.values["a1"]) == (0.5, 20)


def test_settings_that_the_view_refuses_are_kept_with_the_last_good_view():
    def view(settings, _):
        if settings.x > 5:
            raise ex.InputError("Too large.", "x")
        return View(f"x is {settings.x}")

    session = Session(toy_page(view))
    session.frame()
    session.change({"x": 7, "secret": "my data"})
    frame, _ = session.frame()
    assert (frame["view"], frame["errors"]) == (None, {"x": "Too large."})
    assert (frame["controls"]["x"]["value"], session.view.headline) == (7, "x is 1")
    assert "secret" not in frame["link"] and b"my data" in session.scenario()


def test_pinned_curves_stay_as_ghosts_on_every_tab():
    session = Session(PAGE)
    session.pin(True)
    session.change({"a1": 3, "tab": "causes"})
    session.frame()
    ghosts = [mark for mark in session.layouts["hazard"].chart.marks if mark.ghost]
    opening = apps.view("competing-risks", {"tab": "causes"}).charts[0].marks
    assert ghosts[1].y == pytest.approx(opening[1].y)
    session.restart()
    assert not session.frame()[0]["pinned"] and session.values == PAGE.checked()


def test_a_bad_file_leaves_the_last_good_data():
    session = Session(PAGE)
    session.own.load(b"10 20 30+", "good.txt")
    session.own.load(b"10 20 -30", "bad.txt")
    state = session.frame()[0]["data"]
    assert state["error"] and (state["file"], state["name"]) == ("bad.txt", "good.txt")
    assert session.own.data.n_suspensions == 1


def test_the_format_1_scenario_opens_whole():
    session = Session(PAGE)
    content = (FIXTURES / "scenario-format-1.json").read_bytes()
    session.open_scenario(content)
    assert session.values.items() >= json.loads(content)["settings"].items()
    rows = [120, 340, 0, 200, 800], [120, 340, 90, 450, float("inf")], [1, 2, 1, 1, 12]
    causes = ["seal", {"seal", "bearing"}, None, None, None]
    assert session.own.data == ex.LifeData.from_rows(*rows, causes, unit="hours")
    assert not session.frame()[0]["errors"]


def test_the_format_1_link_opens_whole():
    session = Session(PAGE)
    session.open_link((FIXTURES / "link-format-1.txt").read_text().strip().partition("?")[2])
    assert not session.frame()[0]["errors"]
    right = {"tab": "numbers", "censoring": "time", "stop_time": 500, "a2": 3.5, "b2": 2e7}
    assert session.values.items() >= right.items()


@pytest.mark.parametrize(
    ("query", "message"),
    [("a1=7&beta1=-1", "from 0.2 to 10"), ("a1=7&gamma=1", "no setting 'gamma'")],
)
def test_a_link_says_what_it_left_out(query, message):
    session = Session(PAGE)
    session.open_link(f"?v=1&token=abc&{query}")
    assert message in session.frame()[0]["errors"][GENERAL]
    assert session.values["a1"] == 7


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        ({"version": 3}, "Upgrade"),
        ({"format": "other"}, "not a scenario"),
        ({"page": "autopsy"}, "open it there"),
        ({"settings": []}, "no settings"),
        ({"settings": {"a1": "many"}}, "must be a number"),
        ({"data": 3}, "needs a kind"),
        ({"data": {"kind": "paired", "name": "", "columns": {}}}, "does not take"),
        ({"data": {"kind": "life", "name": "", "columns": {"lower": [1]}}}, "needs the lists"),
        ({"data": {"kind": "life", "name": "", "columns": {"lower": [2], "upper": [1]}}}, "Row 1"),
    ],
)
def test_a_bad_scenario_changes_nothing(spoil, message):
    session = Session(PAGE, {"a1": 7})
    content = json.dumps(json.loads(Session(PAGE).scenario()) | spoil).encode()
    with pytest.raises(ex.InputError, match=message):
        session.open_scenario(content)
    assert session.values["a1"] == 7


def test_users_text_is_no_code_in_a_script(capsys):
    nasty = '\'"""\nraise SystemExit #\\'
    data = ex.LifeData.from_rows([5, 9], [5, 9], causes=[nasty, None], unit=nasty)
    names = {}
    exec(export.script(PAGE, PAGE.checked(), data), names)
    assert names["data"] == data
    assert apps.view("competing-risks", data=data).headline in capsys.readouterr().out


def test_slow_work_shows_progress_and_a_newer_setting_cancels_it():
    sent, reported, finished = [], threading.Event(), threading.Event()

    def view(settings, _):
        while settings.x == 2:
            progress.report(0.5, "Waiting")
            finished.wait(0.01)
        return View(f"x is {settings.x}")

    def send(message, buffers=None):
        sent.append(message)
        (reported if message["type"] == "progress" else finished).set()

    app = App(toy_page(view))
    app.send = send
    app.set(x=2)
    assert reported.wait(30)
    app.set(x=3)
    assert finished.wait(30)
    app.close()
    assert [m["view"]["headline"] for m in sent if m["type"] == "frame"] == ["x is 3.0"]
