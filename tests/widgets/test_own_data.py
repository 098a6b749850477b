"""Editing the user's rows, and giving them to a new kernel."""

import hashlib
import json

import pytest

import explorer as ex
from explorer.charts import View
from explorer.widgets.about import About
from explorer.widgets.controls import Group, Options, Pick, Slider, Span
from explorer.widgets.own_data import OwnData
from explorer.widgets.page import Exercise, Page
from explorer.widgets.shell import App
from tests.reading.samples import xlsx

FILE = b"Pump test\n\nHours,Status,Lot\n10,F,a\n20,S,b\n3000,F,a\n40,F,b\n"


def opened(content=FILE, *edits):
    own = OwnData("life")
    own.load(content, "pumps.csv")
    for edit in edits:
        own.edit(edit)
    return own


def mend(row, column, text):
    return {"do": "mend", "row": row, "cells": [[column, text]]}


def test_edits_keep_the_files_row_numbers_and_are_undone():
    edits = mend(6, 0, "30"), {"do": "exclude", "row": 5}, {"do": "add"}
    edits += mend(8, 0, "50"), mend(8, 1, "S"), mend(8, 2, "a")
    own = opened(FILE, *edits)
    assert own.data == ex.read_life_data(b"Hours,Status,Lot\n10,F,a\n30,F,a\n40,F,b\n50,S,a")
    assert own.data.row_numbers.tolist() == [4, 6, 7, 8]
    assert not any("empty" in note for note in own.data.notes)
    assert ex.read_life_data(own.corrected_csv()) == own.data
    assert own.provenance() == {
        "file": "pumps.csv",
        "sha256": hashlib.sha256(FILE).hexdigest(),
        "excluded": ["Row 5: 20, S, b"],
        "edited": ["Row 6: 30, F, a (was 3000, F, a)", "Row 8: 50, S, a (added)"],
    }
    for _ in edits:
        own.edit({"do": "undo"})
    assert own.data == ex.read_life_data(FILE)


@pytest.mark.parametrize(
    ("content", "fault", "edit"),
    [
        (b"time,status\n10,F\n2O,S\n30,F", [3, 0], mend(3, 0, "20")),
        (b"time,status\n10,F\n20,S,x\n30,F", [3, -1], mend(3, 2, "")),
        (b'time,status\n10,F\n20,"S\n30,F', [3, -1], mend(3, 1, "S")),
        (b"10 -20+ 30", [1, -1], mend(1, 1, "20+")),
        (
            xlsx({"Rig": [["time", "status"], [10, "F"], [-2, "S"], [30, "F"]]}),
            [3, 0],
            mend(3, 0, "20"),
        ),
    ],
    ids=["typo", "extra cell", "quote", "list", "workbook"],
)
def test_a_refused_file_is_mended_at_its_fault(content, fault, edit):
    own = opened(content)
    assert own.data is None and own.state()["table"]["fault"] == fault
    own.edit(edit)
    for data in own.data, ex.read_life_data(own.corrected_csv()):
        assert (data.failures.tolist(), data.suspensions.tolist()) == ([10, 30], [20])


def test_an_edit_stays_on_its_sheet():
    sheet = [["time"], [10], [20]]
    own = opened(xlsx({"A": sheet, "B": sheet}))
    own.answer("sheet", "A")
    own.edit({"do": "exclude", "row": 2})
    own.answer("sheet", "B")
    assert own.data.n_units == 2


def test_filters_windows_and_roles():
    own = opened(
        b"Hours,Cycles,Lot\n"
        + b"".join(b"%d,%d,%c\n" % (n, 7 * n, 97 + n % 3) for n in range(1, 901))
    )
    own.edit({"do": "role", "column": 1, "role": "time"})
    assert own.data.times.max() == 6300
    assert [column["role"] for column in own.grid.columns()] == ["", "time", ""]
    window = own.grid.window(0, 10, find=500)
    assert window["rows"][window["found"] - window["start"]]["cells"][0] == "499"
    assert (len(window["rows"]), own.grid.window(0, 10, ">=891", 0)["total"]) == (10, 10)
    own.edit({"do": "exclude", "text": "=A", "column": 2, "others": True})
    assert own.data.times.tolist() == list(range(21, 6301, 21))


def test_the_download_holds_no_formula():
    own = opened(b"time,status,@note,temp\n10,F,=1+1,-40\n20,S,-2+3,-40\n")
    lines = own.corrected_csv().decode("utf-8-sig").split()
    assert lines == ["time,status,'@note,temp", "10,F,'=1+1,-40", "20,S,'-2+3,-40"]


def test_data_without_a_file_can_be_edited():
    given = {"causes": ["seal", {"seal", "shaft"}, None], "covariates": {"volts": [5, 6.5, 7]}}
    data = ex.LifeData.from_rows([1 / 3, 2, 9], [1 / 3, 4, float("inf")], entry=[0, 1, 0], **given)
    own = OwnData("life")
    own.adopt(data, "Your data")
    assert own.data is data
    own.edit({"do": "exclude", "row": 3})
    assert own.data == data.take([0, 1]) == ex.read_life_data(own.corrected_csv())
    own.edit(mend(2, 1, "x"))
    assert own.state()["table"]["fault"] == [2, 1]


def toy_page(slug="toy", least=0):
    def view(settings, data):
        if data is not None and data.n_units < least:
            raise ex.InputError("It needs more units.", "data")
        return View(
            f"{data and data.n_units} {settings.need} {settings.lot}", warnings=["See row 6."]
        )

    def lots(_, data):
        names = sorted(set(data.covariates.get("Lot", "-"))) if data else ["example"]
        return Options({str(name): name for name in names}, str(names[0]))

    controls = [
        Slider("need", "need", None, 0, 99, span=lambda *_: Span(0, 99, unset="not given")),
        Slider(
            "seen", "seen", None, 0, 99, integer=True, span=lambda *_: Span(0, 9, 9, clamp=True)
        ),
        Pick("lot", "lot", None, lots),
    ]
    exercises = [Exercise("Try.", {"need": 77}, str)]
    groups = [Group("All", controls)]
    return Page(
        About(slug, "Toy", "Why?"), {"a": "A"}, groups, view, takes="life", exercises=exercises
    )


class Tab:
    """Plays the browser's part: it keeps what it is told to, and gives it to each new app."""

    def __init__(self):
        self.files, self.pages, self.bytes, self.frame = [], {}, {}, {"link": ""}

    def open(self, page, query=""):
        self.app = App(page)
        self.app.send = self.hear
        self.app._worker.run = lambda job, **_: job()
        sizes = [[ticket, len(content)] for ticket, content in self.bytes.items()]
        kept = {"files": self.files, "sizes": sizes, "here": self.pages.get(page.about.slug)}
        return self.ask("open", b"".join(self.bytes.values()), query=query, kept=kept)

    def hear(self, message, buffers=None):
        message = json.loads(json.dumps(message))
        if message["type"] == "keep":
            self.files, self.pages[message["page"]] = message["files"], message["here"]
        elif message["type"] == "frame":
            self.frame = message

    def ask(self, kind, content=b"", **message):
        if kind in ("load", "scenario"):
            message |= {"name": f"{len(self.bytes)}.csv", "ticket": str(len(self.bytes))}
            self.bytes[message["ticket"]] = content
        self.app._receive(None, {"type": "chunk", "at": 0}, [content])
        self.app._receive(None, {"type": kind, **message}, [])
        return self.frame["view"]["headline"]


def test_a_new_kernel_gets_the_file_its_edits_its_picks_and_a_refused_file():
    tab, page = Tab(), toy_page()
    tab.open(page)
    tab.ask("change", values={"need": 8, "seen": 2})
    assert tab.ask("load", FILE) == "4 8.0 a"
    assert (tab.app.settings.seen, tab.frame["data"]["flagged"]) == (9, [6])
    tab.ask("change", values={"lot": "b"})
    tab.ask("edit", do="exclude", row=4)
    tab.ask("load", b"10 -20")
    assert "lot" not in tab.frame["link"]
    assert tab.open(page, tab.frame["link"]) == "3 8.0 b"
    assert (tab.frame["data"]["file"], tab.frame["data"]["name"]) == ("1.csv", "0.csv")
    tab.ask("discard")
    assert tab.ask("edit", do="undo") == "4 8.0 b"

    assert tab.open(toy_page("picky", least=5)) == "None None example"
    assert tab.frame["data"]["declined"] == "It needs more units."
    assert tab.open(page) == "4 None a"
    assert tab.ask("forget") == "None None example"
    assert tab.files == [] and tab.app._session.own.grid is None


def test_an_exercise_neither_loses_the_users_settings_nor_lends_its_own():
    tab, page = Tab(), toy_page()
    tab.open(page)
    tab.app.exercises._receive(None, {"type": "try", "index": 0}, None)
    assert tab.ask("load", FILE) == "4 None a"
    tab.ask("change", values={"need": 8})
    tab.app.exercises._receive(None, {"type": "try", "index": 0}, None)
    link = tab.frame["link"]
    assert tab.open(toy_page("next")) == "4 None a"
    assert tab.open(page, link) == "None 77.0 example"
    assert tab.ask("use", on=True) == "4 8.0 a"


def test_a_scenarios_data_goes_to_other_pages_and_data_from_python_is_not_kept():
    tab, data = Tab(), ex.LifeData([1, 2, 3], [4])
    given = App(toy_page(), data=data)
    assert given.declaration["place"] is None
    tab.open(toy_page())
    tab.ask("scenario", given._session.scenario())
    tab.ask("edit", do="exclude", row=1)
    tab.open(toy_page("next"))
    assert tab.app.data == data.take([1, 2, 3])
