import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer import decisions
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import log_cause_shares, log_likelihoods
from explorer.numerics.sampling.pareto_smoothing import smoothed_log_weights
from tests.decisions.cases import censored, conjugate, inspected


def refitted_terms(model, data):
    """Each unit's log predictive density, from a fit without it."""
    terms = []
    for row, (lower, upper) in enumerate(zip(data.lower, data.upper, strict=True)):
        rest = data.replace(count=data.count - (np.arange(data.lower.size) == row))
        life = model.fit(rest).predictive
        terms.append(life.pdf(lower) if lower == upper else life.sf(lower) - life.sf(upper))
    return np.repeat(np.log(terms), data.count)


def test_scores_and_errors_agree_with_leaving_each_unit_out():
    posts = {shape: conjugate(shape)[0] for shape in (0.7, 2.5)}
    terms = {shape: refitted_terms(post.model, post.data) for shape, post in posts.items()}
    scores = decisions.compare(posts)
    assert list(scores) == [2.5, 0.7]
    for shape, score in scores.items():
        behind = terms[2.5] - terms[shape]
        assert (score.elpd, score.difference) == pytest.approx(
            (terms[shape].sum(), behind.sum()), abs=0.01
        )
        assert (score.standard_error, score.difference_error) == pytest.approx(
            10 * stats.sem([terms[shape], behind], axis=1), abs=0.01
        )
        assert not score.warning


def test_inspection_data_with_an_unknown_shape():
    data = inspected(np.random.default_rng(0).weibull(2, 60), [0.4, 0.8, 1.2]).merged()
    model = ex.PolyWeibull.default(data)
    score = decisions.leave_one_out(model.fit(data))
    assert score.elpd == pytest.approx(refitted_terms(model, data).sum(), abs=0.05)
    assert 1.5 < score.effective_parameters < 2.5


def test_recorded_causes_inform_the_fit_but_are_not_scored():
    times = np.array([0.1, 0.2, 0.5, 0.9, 1.1, 1.2, 1.3, 1.5])
    data = ex.LifeData.from_rows(times, times, causes=[*"aab", None, *"bab", {"a", "b"}])
    model = ex.PolyWeibull([ex.Cause(0.7, 2, 4, "a"), ex.Cause(3, 2, 4, "b")])
    posts = {"named": model.fit(data), "blind": model.fit(data.replace(causes=None))}
    for name, score in decisions.compare(posts).items():
        assert score.elpd == pytest.approx(refitted_terms(model, posts[name].data).sum(), abs=0.01)


def test_a_causes_share_of_an_inspection_interval():
    data = ex.LifeData.from_rows([0, 0.5], [1, 2], causes=["a", "b"])
    post = ex.PolyWeibull([ex.Cause(0.4, 3, 4, "a"), ex.Cause(3, 3, 4, "b")]).fit(data)
    lives = post.predictive.lives(16)
    logs = log_likelihoods(lives, data.lower, data.upper)
    logs += log_cause_shares(post, lives, data, slice(None))
    for j in range(2):

        def density(t, j=j):
            return (lives.hazard_by_cause(np.array([t]))[j] * lives.sf(np.array([t])))[:, 0]

        right = integrate.quad_vec(density, data.lower[j], data.upper[j], epsrel=1e-5)[0]
        assert np.exp(logs[j]) == pytest.approx(right, rel=0.01)


def test_a_unit_that_rules_the_fit_is_flagged_or_refitted():
    data = ex.LifeData([0.8, 0.9, 1.0, 1.1, 1.2, 9.0])
    model = ex.PolyWeibull([ex.Cause(2, 1, 1)])
    flagged = decisions.leave_one_out(model.fit(data), refits=0)
    assert flagged.unreliable == 1 and flagged.pareto_k > 0.7 and "unreliable" in flagged.warning
    mended = decisions.leave_one_out(model.fit(data))
    assert (mended.refitted, mended.warning) == (1, "")
    assert mended.elpd == pytest.approx(refitted_terms(model, data).sum(), abs=0.05)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_smoothing_agrees_with_arviz():
    arviz = pytest.importorskip("arviz")
    logs = np.random.default_rng(0).normal(size=(4, 3000)) * [[0.5], [1], [2], [5]]
    weights, shapes = smoothed_log_weights(logs)
    right_weights, right_shapes = arviz.psislw(logs)
    assert shapes == pytest.approx(right_shapes, abs=1e-9)
    assert weights == pytest.approx(right_weights, abs=1e-9)


@pytest.mark.parametrize("bathtub", [False, True])
def test_one_cause_is_clearly_worse_only_when_there_are_two(bathtub):
    rng = np.random.default_rng(0)
    lives = np.minimum(rng.weibull(5, 150), 8 * rng.weibull(0.5, 150) if bathtub else np.inf)
    data = censored(lives, rng.uniform(0.5, 2, 150))
    posts = {m: ex.PolyWeibull.default(data, causes=m).fit(data) for m in (1, 2)}
    scores = decisions.compare(posts)
    assert (scores[1].clearly_worse, scores[2].clearly_worse) == (bathtub, False)


def test_different_data_do_not_compare():
    post = conjugate()[0]
    with pytest.raises(ex.InputError, match="same times"):
        decisions.compare({"all": post, "some": post.model.fit(post.data.stopped_at(1))})


def test_pooling_a_large_file_keeps_its_units_and_its_likelihood():
    rng = np.random.default_rng(0)
    t, widths = rng.weibull(2, (4, 5000)), rng.uniform(0.1, 1, 5000)
    data = ex.LifeData(t[0], t[1], t[2], np.column_stack([t[3], t[3] + widths]))
    few, lives = pooled_rows(data), conjugate()[0].predictive.lives(16)
    assert few.describe() == data.describe() and few.lower.size < data.lower.size / 3
    full, short = (d.count @ log_likelihoods(lives, d.lower, d.upper) for d in (data, few))
    # The checks use only the differences between lives, which run to thousands.
    assert np.ptp(short - full) < 1e-4 * np.ptp(full)
