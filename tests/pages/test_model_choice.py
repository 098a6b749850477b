"""The registry of models, on the page "Your data" and in `explorer fit`."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.apps.your_data import PAGE, figures
from explorer.charts.layout import lay_out
from explorer.cli import main
from explorer.models.registry import ALIASES, MODELS

TIMES = [120, 340, 410, 560, 700, 730, 990]
DATA = ex.LifeData(TIMES, [800, 1000], unit="hours")
FEW_DEFECTIVE = ex.LifeData([0.1, 0.2, 0.5, 0.8, 1, 2, 3, 6, 20], [1000] * 400)


def view(data, **settings):
    return ex.apps.view("your-data", settings, data)


def numbers(data, **settings):
    return figures(PAGE.settings(data, **settings), data)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_on_every_tab(model):
    for tab in PAGE.tabs:
        shown = view(DATA, model=model, tab=tab)
        assert MODELS[model].title in shown.method and "nan" not in shown.text().split()
        assert [lay_out(chart, None, False) for chart in shown.charts]
    assert f"{MODELS[model].title} (in use)" in view(DATA, model=model, tab="models").text()
    post = eval(MODELS[model].code, {"ex": ex, "observed": DATA}).fit(DATA)
    found = json.loads(json.dumps(numbers(DATA, model=model), allow_nan=False))
    assert found["b_life"]["median"] == pytest.approx(ex.decisions.b_life(post).median(), rel=0.03)


def test_the_maximum_likelihood_table_is_scipys():
    sigma, _, scale = stats.lognorm.fit(stats.CensoredData(TIMES, right=[800, 1000]), floc=0)
    rows = {row[0]: row[1] for row in view(DATA, model="lognormal", tab="causes").tables[1].rows}
    assert float(rows["scale (hours)"]) == pytest.approx(scale, rel=1e-3)
    assert float(rows["σ = 1/shape"]) == pytest.approx(sigma, rel=1e-3)
    assert float(rows["B10 (hours)"]) == pytest.approx(
        stats.lognorm.ppf(0.1, sigma, 0, scale), 1e-3
    )


def test_it_says_when_the_likelihood_has_no_maximum():
    shown = view(ex.LifeData([5], [1, 2]), model="1", tab="causes")
    assert len(shown.tables) == 1 and "no maximum" in shown.text()
    assert "Fix a parameter" not in shown.text()


def test_a_b_life_that_is_never_reached():
    shown, found = view(FEW_DEFECTIVE, model="defective"), numbers(FEW_DEFECTIVE, model="defective")
    assert "under 10% of units ever fail is over 99.9%" in shown.headline
    assert found["b_life"]["lower"] is found["mean_life"]["median"] is None
    assert "There is none" in shown.text() and "∞" not in shown.text()
    advice = view(FEW_DEFECTIVE, model="defective", cost_ratio=5).text()
    assert "cannot advise" in advice and "Run units to failure" not in advice
    assert "expect under 0.001" in view(FEW_DEFECTIVE, model="defective", horizon=10).text()
    in_doubt = view(FEW_DEFECTIVE, model="defective", share=1.8)
    chance = round(100 * stats.beta.cdf(0.018, 9.5, 401))
    assert f"ever fail is {chance}%; B1.8 is above" in in_doubt.headline
    assert view(FEW_DEFECTIVE, model="defective", share=0.5).headline.startswith("0.5% of units")
    assert "defective subpopulation" in view(FEW_DEFECTIVE, tab="models").headline


@pytest.mark.parametrize("model", ["1", "2", "inverse", "lognormal"])
def test_ages_below_the_first_entry_get_one_warning(model):
    late = ex.LifeData.from_rows([5, 6, 8, 12], [5, 6, 8, math.inf], entry=[4.5, 5, 5, 7])
    assert sum("No unit was watched" in text for text in view(late, model=model).warnings) == 1


def test_running_units_that_are_sure_to_fail_are_forecast_so():
    data = ex.LifeData.from_rows([3, 5, 8, 6], [3, 5, 8, np.inf], truncation=[9] * 4)
    assert numbers(data, horizon=3, new_units=0)["fleet"]["mean"] == pytest.approx(1)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text("hours\n" + "\n".join(map(str, TIMES)))
    return str(path)


def test_the_command_takes_a_model(table, capsys):
    for typed, stored in [("Gamma", "gamma"), *ALIASES.items()]:
        assert main(["fit", table, "--model", typed, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["model"] == stored
    assert main(["fit", table, "--model", "weibul"]) == 1
    assert "weibull, frechet, exponential, lognormal" in capsys.readouterr().err


NEW_FAMILY = """
import sys
import numpy as np
from explorer.models.life.families import built_in
from explorer.models.life.family import LifeFamily
from explorer.numerics.transform import POSITIVE

@built_in
class Rayleigh(LifeFamily):
    name, title, parameters = "rayleigh", "Rayleigh", {"scale": POSITIVE}

    def cumulative_hazard(self, x, p):
        return np.exp(2 * (x - p.log("scale"))) / 2

    def log_pdf(self, x, p):
        return 2 * (x - p.log("scale")) - self.cumulative_hazard(x, p)

import explorer as ex
from explorer.cli import main

assert main(["fit", sys.argv[1], "--model", "rayleigh", "--report", sys.argv[2]]) == 0
data = ex.read_life_data(sys.argv[1])
for tab in "models", "checks":
    print(ex.apps.view("your-data", {"model": "rayleigh", "tab": tab}, data).text())
"""


def test_a_new_family_appears_everywhere_with_no_other_edit(table, tmp_path):
    report = tmp_path / "report.html"
    command = [sys.executable, "-c", NEW_FAMILY, table, str(report)]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert printed.count("Method: Rayleigh") == 3
    assert "Rayleigh (in use)" in printed and "The model fits at every age" in printed
    assert "Rayleigh" in report.read_text(encoding="utf-8")
