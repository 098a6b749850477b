import math

import numpy as np
import pytest

import explorer as ex
from explorer import decisions
from tests.decisions.cases import Known, conjugate

TIMES = np.array([0.2, 1, 3])


@pytest.fixture(scope="module")
def labelled():
    times = [0.1, 0.3, 0.9, 1.2, 1.4]
    data = ex.LifeData.from_rows(times, times, causes=["leak", "leak", "wear", "wear", "wear"])
    causes = [ex.Cause(0.5, 2, 4, "leak"), ex.Cause(3, 1, 2, "wear")]
    return ex.PolyWeibull(causes).fit(data), 2 + sum(t**3 for t in times)


def test_removing_a_cause_leaves_the_other_causes_own_posterior(labelled):
    post, exposure = labelled
    rest = decisions.remove_cause(post, "leak")
    assert rest.sf(TIMES) == pytest.approx((1 + TIMES**3 / exposure) ** -4, rel=1e-3)
    assert rest.moments_below == 12
    mean = exposure ** (1 / 3) * math.gamma(4 / 3) * math.gamma(4 - 1 / 3) / math.gamma(4)
    assert (rest.mean(), decisions.mean_life(rest).mean()) == pytest.approx([mean] * 2, rel=1e-3)


def test_removing_a_cause_can_take_the_mean_with_it():
    causes = [ex.Cause(0.5, 1, 4), ex.Cause(3, 1, 2)]
    post = ex.PolyWeibull(causes).fit(ex.LifeData([0.5, 1, 2]))
    assert math.isfinite(decisions.mean_life(post, points=64).mean())
    rest = decisions.mean_life(decisions.remove_cause(post, 2), points=64)
    assert rest.mean() == math.inf and rest.moment_note


def test_extending_a_cause_multiplies_its_scale():
    changed = decisions.extend_cause(Known([0.5, 3], [4, 1]), 2, 2.5)
    changed = decisions.extend_cause(decisions.extend_cause(changed, 1, 3), 1, 0.5)
    right = Known([0.5, 3], [6, 2.5])
    assert changed.sf(TIMES) == pytest.approx(right.reliability(TIMES))
    assert changed.hazard(TIMES) == pytest.approx(right.hazard(TIMES))
    for ask in (
        lambda life: decisions.b_life(life, points=16).median(),
        lambda life: decisions.replacement_age(life, 9, points=16).age,
        lambda life: decisions.burn_in(life, 0.3, 9, points=16).age,
        lambda life: decisions.fleet_forecast(life, TIMES, 1, points=16).mean(),
    ):
        assert ask(changed) == pytest.approx(ask(right), rel=1e-5)


def test_extending_the_only_cause_scales_every_life():
    post = conjugate()[0]
    doubled = decisions.b_life(decisions.extend_cause(post, 1, 2), points=256)
    assert doubled.values == pytest.approx(2 * decisions.b_life(post, points=256).values)


def test_the_last_cause_cannot_be_removed(labelled):
    with pytest.raises(ex.InputError, match="never fail"):
        decisions.remove_cause(decisions.remove_cause(labelled[0], "leak"), "wear")
