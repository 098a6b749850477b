"""Every consumer of life data honours a column or refuses it."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate

import explorer as ex
from explorer import apps
from explorer.charts.total_time import total_time_chart
from explorer.models.inverse_weibull import kolmogorov_smirnov
from explorer.models.inverse_weibull.schemes import censor_hybrid, censor_progressive
from explorer.models.marshall_olkin.model import ComponentTest
from explorer.models.pairs.weibull_fit import equal_shape_test, weibull_mle
from explorer.models.poly_weibull.priors.type_ii import TypeII
from explorer.widgets.export import script

INF = np.inf
PLAIN = ex.LifeData([300, 500, 600, 900])
LATE = PLAIN.replace(entry=[100, 0, 400, 550])
TRUNCATED = PLAIN.replace(truncation=[1000, 1000, INF, 1000])
MIXED = PLAIN.replace(covariates={"lot": list("abab"), "site": list("cccc")})
KNOWN = ex.PolyWeibull([ex.Cause(2.0, 3, 1e6)])
NEITHER = [
    lambda data: ex.InverseWeibull().fit(data, "importance"),
    ex.InverseWeibull().algorithm_health,
    kolmogorov_smirnov,
    lambda data: censor_hybrid(data, 2, 700),
    lambda data: censor_progressive(data, [1, 1]),
    weibull_mle,
    lambda data: equal_shape_test(PLAIN, data),
    lambda data: ComponentTest(data, "gamma1"),
    lambda data: ex.MarshallOlkin.from_components(PLAIN, data, 2.0),
]
ENTRY_ONLY = [
    lambda data: TypeII(KNOWN, data),
    lambda data: ex.Exponential.default(data).fit(data),
    total_time_chart,
]


@pytest.mark.parametrize("call", NEITHER + ENTRY_ONLY)
def test_a_column_is_refused_by_name(call):
    with pytest.raises(ex.InputError, match=r"'truncation'.*ex\.LifeModel"):
        call(TRUNCATED)
    if call in NEITHER:
        with pytest.raises(ex.InputError, match=r"'entry'.*ex\.LifeModel"):
            call(LATE)
    call(MIXED)


def test_progressive_censoring_keeps_each_units_covariates():
    data = PLAIN.replace(covariates={"life": PLAIN.lower})
    censored = censor_progressive(data, [1, 1], seed=3)
    lives, failed = censored.covariates["life"], censored.is_failure
    assert sorted(lives) == PLAIN.lower.tolist()
    assert ((lives == censored.lower) == failed).all()
    assert censored.replace(covariates=None) == censor_progressive(PLAIN, [1, 1], seed=3)


@pytest.mark.parametrize("model", [KNOWN, ex.InverseWeibull(), ex.Exponential(ex.Gamma(1, 1))])
def test_pooled_covariates_are_named(model):
    post, plain = model.fit(MIXED), model.fit(PLAIN)
    (warning,) = set(post.warnings) - set(plain.warnings)
    assert "'lot'" in warning
    assert "'site'" not in warning
    assert post.predictive.sf(400) == plain.predictive.sf(400)


def test_a_covariate_with_an_effect_is_not_named():
    post = ex.Exponential(ex.Gamma(1, 1)).fit(MIXED)
    post.model = SimpleNamespace(effects={"lot": None})
    assert not post.warnings


def test_the_exponential_model_with_late_entry():
    data = ex.LifeData.from_rows([3, 4, 0, 1, 5], [3, INF, 6, 4, 7], entry=[2, 1, 4, 2, 3])

    def joint(rate):
        alive = np.exp(-rate * np.arange(8))
        seen = rate * alive[3] * alive[4] * (alive[4] - alive[6])
        seen *= (alive[2] - alive[4]) * (alive[5] - alive[7])
        return np.exp(-rate) * seen / alive[[2, 1, 4, 2, 3]].prod()

    post = ex.Exponential(ex.Gamma(1, 1)).fit(data)
    assert post.log_evidence == pytest.approx(np.log(integrate.quad(joint, 0, 10)[0]), abs=1e-7)


PAGES = ["competing-risks", "unknown-shapes", "inspection", "next-failure"]
TABS = [(slug, tab) for slug in PAGES for tab in apps.load(slug).tabs]


@pytest.mark.parametrize(("slug", "tab"), TABS)
def test_a_teaching_page_uses_the_column_or_says_it_cannot(slug, tab):
    running = ex.LifeData.from_rows([950], [INF])
    if slug in ("competing-risks", "unknown-shapes"):
        cut, plain = (apps.view(slug, {"tab": tab}, data + running) for data in (TRUNCATED, PLAIN))
        assert cut.text().replace(", 3 right-truncated", "") != plain.text()
    else:
        with pytest.raises(ex.InputError, match="'truncation'"):
            apps.view(slug, {"tab": tab}, TRUNCATED + running)
    late, plain = (apps.view(slug, {"tab": tab}, data + running) for data in (LATE, PLAIN))
    assert late.text().replace(", 3 entered late", "") != plain.text()
    assert "'lot'" in apps.view(slug, {"tab": tab}, MIXED).text() or tab == "fit"


@pytest.mark.parametrize("slug", PAGES[:3])
def test_copy_as_python_keeps_the_columns(slug):
    page, data = apps.load(slug), LATE.replace(covariates={"volts": [1, None, 2, 2]})
    names = {}
    exec(script(page, {name: c.default for name, c in page.controls.items()}, data), names)
    assert names["data"] == names["post"].data == data
