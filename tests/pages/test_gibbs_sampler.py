import numpy as np
import pytest

from explorer.apps.gibbs_sampler import PAGE
from explorer.apps.gibbs_sampler.convergence import comparison
from explorer.apps.gibbs_sampler.cost import break_even
from explorer.apps.gibbs_sampler.one_draw import examine
from explorer.widgets.controls import Settings


@pytest.mark.parametrize("changes", [{}, {"cause": "1", "s1": 0.3}, {"s3": 4, "sweep": 60}])
def test_the_stated_rates_are_those_of_many_proposals(changes):
    draw = examine(Settings({**PAGE.settings(**changes), "proposals": 40_000}))
    shares = np.bincount(draw.proposals[2].astype(int)) / 40_000
    assert shares == pytest.approx(draw.rates, abs=0.01)
    h, envelope, squeeze = draw.curves
    assert (squeeze <= h + 1e-9).all() and (h <= envelope + 1e-9).all()


def test_the_cost_rule_gives_the_corrected_table_4():
    assert list(map(break_even, (2, 3, 4, 5), (1000, 1000, 2000, 2000))) == [875, 95, 42, 24]


def test_gibbs_nears_the_exact_density():
    found = comparison(PAGE.settings())
    assert found.errors(20_000)[0] < 0.01 < found.errors(20)[1]
