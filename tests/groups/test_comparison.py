"""Comparing a few groups."""

import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from tests.groups.cases import log_likelihood, roughened, simulated

LEVELS = np.array([0.05, 0.5, 0.95])


def two(seed=0, scales=(1000, 1500), size=25, **more):
    return simulated(np.random.default_rng(seed), scales, size, **more)


@pytest.mark.parametrize("shapes", ["common", "separate"])
def test_the_ratio_is_that_of_brute_force_under_flat_priors(shapes):
    """With 60 failures the weak priors on the scales move a probability by about 0.01."""
    data, u = roughened(two(size=40, end=1600)), np.linspace(6, 8.4, 241)
    grid = np.exp(np.linspace(-0.2, 1.6, 46))
    parts = [data.take(data.covariates["lot"] == label) for label in ("L000", "L001")]
    first, second = (np.exp([log_likelihood(p, "weibull", u, b) for b in grid]) for p in parts)
    prior = stats.norm.pdf(np.log(grid), np.log(1.5), 1.4)[:, None]
    gaps, masses = u - u[:, None], (first * prior).T @ second
    if shapes == "separate":
        b10, edges = u + np.log(-np.log(0.9)) / grid[:, None], np.linspace(4, 8, 401)
        own = [np.histogram(b10, edges, weights=each * prior)[0] for each in (first, second)]
        gaps, masses = edges[1:] - edges[1:, None], np.outer(*own)
    found = ex.compare_groups(data, "lot", shapes=shapes)
    limits = np.r_[np.log(found.ratio().ppf(LEVELS)), 0]
    below = [(masses * np.clip((x - gaps) / 0.01 + 0.5, 0, 1)).sum() / masses.sum() for x in limits]
    assert below == pytest.approx([*LEVELS, 1 - found.probability_better()], abs=0.015)


@pytest.mark.parametrize("shapes", ["common", "separate"])
def test_neither_the_reference_nor_the_names_favour_a_group(shapes):
    data = two(size=[4, 30], end=1200)
    found = ex.compare_groups(data, "lot", shapes=shapes)
    swapped = ex.compare_groups(data, "lot", shapes=shapes, reference="L001")
    assert 1 / swapped.ratio().ppf(LEVELS)[::-1] == pytest.approx(found.ratio().ppf(LEVELS), 1e-5)
    assert swapped.probability_better() == pytest.approx(1 - found.probability_better())
    names = np.where(data.covariates["lot"] == "L000", "z", "a")
    renamed = ex.compare_groups(data.replace(covariates={"lot": names}), "lot", shapes=shapes)
    assert renamed.ratio("a", reference="z").ppf(LEVELS) == pytest.approx(
        found.ratio().ppf(LEVELS), rel=0.01
    )


@pytest.mark.parametrize("shapes", ["common", "separate"])
def test_equal_groups_are_equally_likely_to_be_best(shapes):
    one = two(scales=[1000], size=6)
    data = one.take(np.tile(np.arange(6), 3), covariates={"lot": np.repeat([1, 2, 3], 6)})
    found = ex.compare_groups(data, "lot", shapes=shapes, reference=2)
    assert list(found.probability_best().values()) == pytest.approx([1 / 3] * 3, abs=0.02)
    assert found.reference == "2" and found.shape_check.p_value > 0.9


@pytest.mark.parametrize("shapes", ["common", "separate"])
def test_a_group_that_has_hardly_run_is_not_called_worse(shapes):
    young = ex.LifeData.from_rows([1.0], [np.inf], [3], covariates={"lot": ["new"]})
    found = ex.compare_groups(two(scales=[1000]) + young, "lot", shapes=shapes)
    assert 0.35 < found.probability_better("new") < 0.65
    assert "No unit failed in 'new'" in found.warnings[0] and len(found.warnings) == 1


def test_crossing_lines_are_found_where_they_cross():
    data = two(size=400, scales=[1000, 1000 * 0.357 ** (1 / 4 - 1)][::-1], shapes=[1, 4])
    found = ex.compare_groups(data, "lot")
    assert found.shape_check.crossing.share == pytest.approx(0.3, abs=0.06)
    assert "depends on which B-life" in found.warnings[0] and "separate" in found.warnings[0]
    assert found.separate.probability_better(share=0.01) > 0.99
    assert found.separate.probability_better(share=0.9) < 0.01


def test_the_shape_check_seldom_warns_of_equal_shapes():
    fits = (ex.compare_groups(two(k, size=8), "lot", shapes="separate") for k in range(40))
    assert stats.kstest([fit.shape_check.p_value for fit in fits], "uniform").pvalue > 0.01


def test_a_stress_is_named_and_can_be_allowed_for():
    volts, makers = np.array([10, 20, 10, 20]), ["A", "A", "B", "B"]
    data = two(scales=1e5 / volts**2, size=[90, 10, 10, 90], volts=volts, maker=makers)
    data = data.replace(covariates={k: data.covariates[k] for k in ("volts", "maker")})
    naive = ex.compare_groups(data, "maker")
    assert naive.ratio().ppf(0.95) < 0.6 and "differ in 'volts'" in naive.warnings[0]
    fair = ex.compare_groups(data, "maker", effects={"volts": ex.PowerLaw()})
    assert fair.ratio().ppf(0.01) < 1 < fair.ratio().ppf(0.99)
    assert not any("volts" in warning for warning in fair.warnings)
    for effects in (None, {"volts": ex.PowerLaw()}):
        found = ex.compare_groups(two(volts=[10, 20]), "lot", effects=effects)
        assert "confounded with 'volts'" in found.warnings[0]


def test_lots_widen_the_interval_and_every_posterior_serves_decisions():
    data = ex.examples.supplier_lots()
    plain, nested = (ex.compare_groups(data, "supplier", lots=lots) for lots in (None, "lot"))
    assert "too narrow" in plain.warnings[0] and not nested.warnings
    assert np.log(nested.ratio().values).std() > 1.3 * np.log(plain.ratio().values).std()
    for found in (plain, nested, plain.separate):
        table = pickle.loads(pickle.dumps(found)).summary()
        assert ex.decisions.b_life(found["Borg"]).median() == pytest.approx(table.b_life["Borg"])
        assert 0 < ex.decisions.replacement_age(found["Acme"], 10).age < np.inf


@pytest.mark.parametrize("call", [ex.compare_groups, ex.pool_groups])
def test_a_missing_level_names_its_row_and_column(call):
    data = ex.LifeData([1, 2, 3, 4]).replace(covariates={"lot": ["a", "b", None, "c"]})
    with pytest.raises(ex.InputError, match="Row 3, column 'lot'"):
        call(data, "lot")


@pytest.mark.parametrize(
    ("groups", "options", "words"),
    [
        (13, {}, "limit is 12.*pool_groups"),
        (1, {}, "2 are needed"),
        (2, {"shapes": "free"}, "shapes must be"),
        (2, {"reference": "x"}, "no group 'x'"),
        (2, {"effects": {"lot": ex.Groups()}}, "other than 'lot'"),
        (2, {"lots": "batch"}, "no column 'batch'"),
    ],
)
def test_refusals(groups, options, words):
    with pytest.raises(ex.InputError, match=words):
        ex.compare_groups(two(scales=[1] * groups), "lot", **options)
