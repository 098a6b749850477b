import numpy as np
import pytest

from explorer.apps.papers import gasemyr_natvig as paper
from tests.support import reference

CASES = reference("shock")["cases"]


def test_the_written_out_mixture_is_right_only_with_both_corrections():
    right = CASES["parallel_pair"]["results"]
    assert len(paper.summands()) == right["merged_summands"]["value"]
    assert paper.mean_rates() == pytest.approx(right["mean"]["value"], rel=1e-8)
    for slip in ({"sign": 1}, {"fatal_adds_time": False}):
        assert paper.mean_rates(**slip) != pytest.approx(right["mean"]["value"], rel=0.1)


def test_the_stationary_laws():
    right = [law["value"] for law in CASES["recursive_sampler_three_states"]["results"].values()]
    assert np.array([*paper.stationary_laws().values()]) == pytest.approx(np.array(right), rel=1e-8)


def test_one_reading_of_the_undefined_set_agrees_with_simulation():
    *readings, simulated = paper.survival_readings(np.array([0.5, 1, 2])).values()
    assert [abs(curve - simulated).max() < 0.01 for curve in readings] == [True, False, False]


def test_the_sections_show_what_their_verdicts_say():
    views = list(paper.sections().values())
    printed, integrated = (np.array(line.y) for line in views[0].charts[0].marks)
    assert integrated.max() < 1e-11 < 1e30 < printed.max()
    matched, plain, staged = (np.array(line.y) for line in views[-1].charts[0].marks)
    assert (staged < plain).all()
    assert plain[-1] < matched[-1]
