"""A steep part of a mixture can sit on one condensed row, which stands for many failures."""

import numpy as np

import explorer as ex
from explorer.models.engine import integrate_condensed


def test_a_peak_that_only_the_condensed_data_has_is_rejected():
    rng = np.random.default_rng(0)
    entry, lives = rng.uniform(0, 900, 400), 1000 * rng.lognormal(0, 0.6, 400)
    entry, lives = entry[lives > entry], lives[lives > entry]
    end = entry + 600
    data = ex.LifeData.from_rows(
        np.minimum(lives, end), np.where(lives < end, lives, np.inf), entry=entry
    )
    problem = ex.LifeModel.default(data, population="mixture")._problem(data)
    used, integral = integrate_condensed(problem.targets, finenesses=(1, 0), effective=1000)
    points = integral.spread(64)
    with np.errstate(all="ignore"):
        gaps = used.log_density(points) - problem.targets(0)[0].log_density(points)
    assert np.abs(gaps).max() < 0.01
