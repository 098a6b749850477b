"""`explorer fit`."""

import argparse
import hashlib
import inspect
import io
import json
import os
import subprocess
import sys

import pytest

import explorer as ex
from explorer.analyses.lives import Doubt
from explorer.apps import fit_command
from explorer.apps.fit_flags import SETTINGS
from explorer.apps.your_data.fitting import Fit
from explorer.apps.your_data.prior import PRIOR_GROUP
from explorer.cli import main

TABLE = "Hours,Status\n120,1\n340,1\n410,1\n560,0\n700,1\n800,0\n"


@pytest.fixture
def pumps(tmp_path):
    path = tmp_path / "pumps.csv"
    path.write_text(TABLE)
    return path


@pytest.fixture
def fit(capsys):
    def run(*arguments):
        status = main(["fit", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_it_prints_what_the_page_shows(fit, pumps):
    status, out, err = fit(pumps, "--causes", 1, "--mission", 50)
    view = ex.apps.view("your-data", {"model": "1", "mission": 50}, ex.read_life_data(pumps))
    assert (status, err) == (0, "")
    assert out.startswith("pumps.csv: 4 failed, 2 running, in hours")
    for part in (view.headline, *view.findings, *view.warnings, view.tables[0].text()):
        assert part in out


def test_json_holds_the_library_s_numbers(fit, pumps):
    found = json.loads(fit(pumps, "--json", "--causes", 1, "--share", 5)[1])
    data = ex.read_life_data(pumps)
    b5 = ex.decisions.b_life(ex.PolyWeibull.default(data, causes=1).fit(data), 0.05)
    assert found["b_life"]["median"] == pytest.approx(b5.median(), rel=0.02)
    assert (found["data"]["n_failures"], found["data"]["n_suspensions"]) == (4, 2)


def test_json_without_failures_is_still_json(fit, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"100+ 200+ 300+")))
    found = json.loads(fit("-", "--json")[1], parse_constant=pytest.fail)
    assert found["data"]["n_units"] == 3
    assert found["warnings"]


@pytest.mark.parametrize(("name", "start"), [("r.HTML", b"<!doctype html"), ("r.pdf", b"%pdf")])
def test_reports(fit, pumps, name, start):
    assert fit(pumps, "--causes", 1, "--report", pumps.with_name(name))[0] == 0
    assert pumps.with_name(name).read_bytes().lower().startswith(start)


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        ("time,status\n1,1\n2,2", [], "option --codes to "),
        ("in service,failed\n01/02/2024,03/04/2024", [], "option --date-order"),
        ('time\n5\n"x\ny"', [], "Row 3, column 'time'"),
        (TABLE, ["--causes", "7"], "--causes must be 1, 2 or 3"),
        (TABLE, ["--mission", "nan"], "--mission: "),
        (TABLE, ["--report", "out.docx"], ".html or .pdf"),
        (TABLE, ["--report", "absent/out.pdf"], "no folder"),
        (TABLE, ["--author", "Li"], "--author needs --report"),
        (TABLE, ["--at", "soon"], "--at: Ages must"),
        (None, [], "Cannot open"),
    ],
)
def test_bad_input_gives_one_line(fit, tmp_path, monkeypatch, text, flags, reason):
    monkeypatch.chdir(tmp_path)
    if text:
        (tmp_path / "data.csv").write_text(text)
    status, out, err = fit("data.csv", *flags)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert reason in err


def test_a_report_has_its_author_and_the_file_s_checksum(fit, pumps):
    page, book = pumps.with_name("r.html"), pumps.with_name("r.xlsx")
    assert fit(pumps, "--report", page, "--author", "A. Li", "--sections", "")[0] == 0
    text = page.read_text(encoding="utf-8")
    assert "A. Li" in text and hashlib.sha256(pumps.read_bytes()).hexdigest() in text
    assert fit(pumps, "--report", book, "--sections", "")[0] == 0
    assert book.read_bytes().startswith(b"PK")
    assert "overwrite" in fit(book, "--report", book)[2]


def test_a_report_that_cannot_be_written(fit, pumps):
    pumps.with_name("folder.html").mkdir()
    status, _, err = fit(pumps, "--causes", 1, "--report", pumps.with_name("folder.html"))
    assert status == 1
    assert "Cannot write the report" in err


def test_no_control_character_reaches_the_terminal(fit, tmp_path, monkeypatch):
    path = tmp_path / "a\x1b]0;x\x07.csv"
    path.write_text("time,mode\n10,\x1b[2JSe\x9bal\u202e\n20,轴承\n30,轴承", encoding="utf-8")
    terminal = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert fit(path, "--causes", 1, "--unit", "h\x1b[31m\r")[0] == 0
    terminal.seek(0)
    out = terminal.read()
    assert out.replace("\n", "").isprintable()
    assert "Se al" in out


def test_every_reading_option_has_a_flag():
    parser = argparse.ArgumentParser()
    fit_command.add_arguments(parser)
    options = set(inspect.signature(ex.read_life_data).parameters) - {"source"}
    assert options <= vars(parser.parse_args(["file"])).keys()


def test_the_command_starts_without_numpy():
    code = "import sys, explorer.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_reader_that_leaves_early_is_no_error(pumps, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["fit", str(pumps)]) == 0


def test_a_verdict_comes_only_with_a_requirement(fit, pumps):
    out = fit(pumps)[1]
    assert "Requirement" not in out and "Give --required." in out
    assert "characteristic life" in out and "maximum likelihood" in out
    flags = "--required", 5, "--level", 95, "--bounds", "lower", "--at", "50,1000"
    assert "95% lower bound" in (out := fit(pumps, *flags)[1]) and "Requirement met." in out
    found = json.loads(fit(pumps, "--json", *flags)[1])
    assert (found["level"], found["verdict"]["outcome"]) == (0.95, "met")
    assert "required" not in found["assumed"] and "mission" in found["assumed"]


def test_the_prior_s_flags_are_the_page_s(fit, pumps):
    assert SETTINGS["what you already know"].keys() <= {c.name for c in PRIOR_GROUP.controls}

    def shape(*flags):
        return json.loads(fit(pumps, "--json", *flags)[1])["parameters"]["beta1"]

    assert shape("--shape-low", 3, "--shape-high", 4)["lower"] > 2.5 > shape()["median"]
    assert shape("--earlier-data", pumps)["lower"] > shape()["lower"]
    assert "--earlier-data: Cannot open" in fit(pumps, "--earlier-data", pumps.with_name("no"))[2]


def test_json_holds_every_warning_and_an_accelerated_test_its_verdict(fit, tmp_path, monkeypatch):
    rows = [f"{t * k},{c}" for c, k in ((80, 9), (100, 3), (120, 1)) for t in (40, 70, 90, 130)]
    (path := tmp_path / "hot.csv").write_text("\n".join(["Hours,Celsius", *rows]))
    out = fit(path, "--use", 60, "--required", 1e6, "--level", 80)[1]
    assert "Requirement not met." in out and "80% interval" in out and "90%" not in out
    assert "activation energy (eV)" in out
    monkeypatch.setattr(Fit, "doubts", lambda *_: [Doubt("data", str(k)) for k in range(5)])
    assert set("01234") <= set(json.loads(fit(path, "--analysis", "life", "--json")[1])["warnings"])
