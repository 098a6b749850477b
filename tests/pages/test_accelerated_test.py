"""The page "Accelerated tests", the offers that lead to it, and the command."""

import json
import re

import numpy as np
import pytest

import explorer as ex
from explorer.analyses.recognition import suited_analyses
from explorer.apps.accelerated_test import PAGE
from explorer.apps.fit_flags import SETTINGS
from explorer.apps.fit_output import _HEADINGS
from explorer.cli import main
from explorer.widgets import export
from explorer.widgets.session import Session
from tests.accelerated.test_accelerated import g, observed
from tests.pages.test_every_page import assert_sound

HOT = "Hours,Status,Celsius\n" + "".join(
    f"{round(base * factor)},Failed,{celsius}\n"
    for celsius, base in ((40, 9000), (80, 2200), (120, 560))
    for factor in (0.6, 0.85, 1.05, 1.35)
)
SUPPLIERS = "Supplier,Hours\n" + "".join(
    f"Acme,{t}\nBorg,{3 * t + 7}\n" for t in range(300, 900, 70)
)
TRIANGLE = "Month,Shipped,Feb,Mar,Apr\nJan,1000,3,5,8\nFeb,1200,,4,7\nMar,900,,,2\n"
REPAIRS = "id,time,status\nA,100,1\nA,210,1\nA,300,1\nA,400,0\nB,150,1\nB,260,1\nB,330,1\nB,380,0\n"


def read(text):
    return ex.read_life_data(text.encode())


@pytest.fixture
def fit(tmp_path, capsys):
    def run(text, *flags):
        (path := tmp_path / "data.csv").write_text(text)
        status = main(["fit", str(path), *flags])
        return status, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("text", "page"),
    [
        (HOT, "accelerated-test"),
        (SUPPLIERS, "groups"),
        (TRIANGLE, "warranty"),
        (REPAIRS, "repairs"),
    ],
)
def test_your_data_offers_the_analysis_that_suits_the_file(text, page):
    (offer,) = ex.apps.view("your-data", data=read(text)).offers
    assert offer.page == page
    assert ex.apps.view(page, offer.settings, read(text)).headline


def test_plain_lifetimes_get_no_offer():
    assert (
        suited_analyses(read("Serial,Hours,Status\n101,50,F\n102,70,S\n103,90,F\n104,95,F\n")) == []
    )


def test_the_page_shows_the_librarys_figures():
    life = ex.decisions.b_life(ex.fit_accelerated_test(read(HOT)).at(Celsius=25), points=4096)
    shown = re.findall(
        r"[\d,]{4,}", ex.apps.view("accelerated-test", {"use": 25}, read(HOT)).headline
    )
    assert [float(n.replace(",", "")) for n in shown] == pytest.approx(
        life.ppf([0.5, 0.05, 0.95]), 0.05
    )


def test_nothing_is_assumed_of_the_users_conditions_or_needs():
    view = ex.apps.view("accelerated-test", {"tab": "decisions"}, read(HOT))
    assert "40 °C (the lowest stress tested)" in view.headline
    assert [text.startswith("Give") for _, text in view.tables[0].rows] == [False] + [True] * 6
    given = ex.apps.view("accelerated-test", {"tab": "decisions", "required": 3000}, read(HOT))
    assert "above 3,000 hours is" in given.tables[0].rows[1][1]


def test_a_temperature_without_a_unit_is_asked_about():
    session = Session(PAGE, data=read(HOT.replace("Celsius", "Temp")))
    assert "°C, °F or K" in session.frame()[0]["errors"]["law"]
    session.change({"law": "fahrenheit"})
    assert "Temp" not in assert_sound(session)["link"]
    assert session.view.headline.startswith("At 40 °F")


def test_a_slider_can_be_cleared_and_a_pick_refuses_a_stranger():
    session = Session(PAGE)
    session.change({"slope": "0.7"})
    session.change({"slope": "", "leave_out": "Celsius=3"})
    assert session.values["slope"] is None
    assert "must be one of" in session.errors["leave_out"]


def test_modes_stresses_and_groups_on_every_tab(capsys):
    rng = np.random.default_rng(0)
    celsius, volts = rng.choice([90.0, 120, 150], 120), rng.uniform(5, 15, 120)
    lives = 1e5 / volts**2 * np.exp(0.5 * (g(celsius) - g(120))) * rng.weibull(2, 120)
    causes, lots = rng.choice(["it's", "b"], 120).tolist(), rng.choice(["x", "y"], 120)
    data = observed(lives, 4000, causes, Celsius=celsius, Volts=volts, Lot=lots)
    session = Session(PAGE, {"use": 60, "slope": 0.5, "along": "Volts", "family": "weibull"}, data)
    for change in (*({"tab": tab} for tab in PAGE.tabs), {"tab": "answer", "mode": "only:b"}):
        session.change(change)
        assert_sound(session)
    exec(export.script(PAGE, session.values, data), {})
    assert session.view.headline in capsys.readouterr().out


def test_the_command_answers_at_use_and_keeps_its_keys(fit):
    pooled = json.loads(fit(HOT, "--json", "--analysis", "life")[1])
    found = json.loads(fit(HOT, "--json", "--use", "25")[1])
    assert "hold at none" in pooled["warnings"][0]
    for key, value in pooled.items():
        assert key in found
        if isinstance(value, dict) and key != "parameters":
            assert value.keys() <= found[key].keys()
    life = ex.decisions.b_life(ex.fit_accelerated_test(read(HOT)).at(Celsius=25), points=4096)
    assert found["b_life"]["median"] == pytest.approx(life.median())
    assert "required" in found["assumed"]


@pytest.mark.parametrize(
    ("text", "name", "flags", "words"),
    [
        (SUPPLIERS, "groups", [], "Borg"),
        (TRIANGLE, "warranty", ["--cost", "40", "--limit", "12"], "cost"),
        (REPAIRS, "repairs", ["--horizon", "100"], "repairs"),
    ],
)
def test_the_command_recognises_the_file(fit, text, name, flags, words):
    found = json.loads(fit(text, "--json", *flags)[1])
    assert found["analysis"] == name
    assert "b_life" in found
    status, printed = fit(text, *flags)
    assert status == 0
    assert found[name]["headline"] in printed
    assert words in printed


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        (HOT, ["--leave-out", "Celsius=50"], "--leave-out: Leave out must be one of"),
        (HOT, ["--use", "-300"], "absolute zero"),
        (HOT, ["--use", "20", "--limit", "3"], "--limit: This does not apply"),
        (HOT, ["--use", "20", "--model", "mixture"], "takes one family"),
        (SUPPLIERS, ["--analysis", "accelerated"], "needs a column of numbers"),
        (HOT, ["--analysis", "hot"], "--analysis must be one of"),
    ],
)
def test_the_command_refuses(fit, text, flags, reason):
    status, printed = fit(text, *flags)
    assert status == 1
    assert reason in printed


def test_a_file_that_its_analysis_cannot_take_is_pooled_with_the_reason(fit):
    status, printed = fit(HOT + "700,Failed,\n")
    assert status == 0
    assert "Row 14, column 'Celsius': the value is missing" in printed


def test_every_flag_is_a_setting_of_its_page():
    for heading, flags in SETTINGS.items():
        assert flags.keys() <= ex.apps.load(_HEADINGS.get(heading, "your-data")).controls.keys()
