import math

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.models.exponential.family import GammaFamily
from explorer.models.shock.diagram import EARLIER, NEVER, NOW
from explorer.models.shock.summands import Summands
from explorer.numerics.quadrature.gamma_integral import integrate_table
from tests.shock import cases


@pytest.mark.parametrize("name", cases.SYSTEMS)
def test_the_reference_cases(name):
    (model, data), right = cases.reference_case(name), cases.REFERENCE[name]["results"]
    post = model.fit(data)
    found = dict(zip(["mean", "sd"], cases.moments(post), strict=True))
    found["marginal_likelihood"] = math.exp(post.log_evidence)
    found["predictive_system_survival"] = post.predictive.sf([0.5, 1, 2, 5])
    for quantity, value in found.items():
        assert value == pytest.approx(right[quantity]["value"], rel=1e-9, abs=0)
    assert (post.method, post.warnings, post.effective_size) == ("exact", (), None)
    assert post.n_summands <= right["merged_summands"]["value"]


@pytest.mark.parametrize("name", cases.SYSTEMS)
def test_unmerged_terms_give_the_reference_number_of_summands(name):
    (model, data), right = cases.reference_case(name), cases.REFERENCE[name]["results"]
    summands, shocks = Summands.of_gammas(model._a, model._b), range(len(model.shocks))
    for time, failed in zip(data.times, data.failed, strict=True):
        terms = [
            {s: NOW if s == fatal else EARLIER if s in earlier else NEVER for s in shocks}
            for earlier, fatal in cases.pairs(model, failed)
        ]
        summands = summands.times(terms, np.array([time]))
    assert summands.log_counts.size == right["merged_summands"]["value"]


def test_updating_record_by_record_and_the_evidence_as_a_product():
    model, data = cases.reference_case("two_of_three_two_common")
    post, log_evidence = model.fit(ex.AutopsyData()), 0.0
    for time, failed in zip(data.times, data.failed, strict=True):
        post = post.update(ex.AutopsyData([time], [failed]))
    assert cases.moments(post) == pytest.approx(cases.moments(model.fit(data)), rel=1e-10)
    # Each working system multiplies the evidence by its predictive survival.
    for age in (0.7, 2.0):
        log_evidence = post.log_evidence + math.log(post.predictive.sf(age))
        post = post.update(ex.AutopsyData(working=[age]), "exact")
        assert post.log_evidence == pytest.approx(log_evidence, abs=1e-10)


def test_a_series_system_stays_one_summand():
    model = ex.ShockModel(ex.System.series("A", "B"), {"A": ex.Gamma(1, 2), "B": ex.Gamma(3, 4)})
    data = model.simulate(5000, [1, 0.5], stop=1, seed=1)
    post = model.fit(data)
    right = stats.gamma(3 + data.failed.count({"B"}), scale=1 / (4 + data.times.sum()))
    assert post.n_summands == 1
    assert post["theta2"].interval(0.9) == pytest.approx(right.interval(0.9), rel=1e-9)


def test_equal_records_merge_and_distinct_ones_are_refused():
    model = cases.reference_case("parallel_pair")[0]
    tied = ex.AutopsyData([2.0] * 20, [{1, 2}] * 20)
    exact, weighted = model.fit(tied, "exact"), model.fit(tied, "importance")
    assert exact.n_summands <= math.comb(23, 3)
    assert exact.log_evidence == pytest.approx(weighted.log_evidence, abs=0.005)
    with pytest.raises(ex.InputError, match="outgrows"):
        model.fit(model.simulate(200, [1, 1, 1], seed=0), "exact")


@pytest.mark.parametrize("seed", range(12))
def test_a_shared_grid_gives_the_same_integrals(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.choice([0.01, 1, 30]) + rng.integers(0, 4, 12), rng.uniform(1, 9, 12)
    times, counts = 10 ** rng.uniform(-2, 3, 4), rng.integers(1, 2 + seed % 4, (12, 4)) * 1.0
    family = GammaFamily(a, b, times, counts)
    right = integrate_table(a, np.log(b), np.log(times), counts)[:3]
    found = family.log_totals, family.log_means, family.spreads
    assert np.array(found) == pytest.approx(np.array(right), abs=1e-10)


def test_marginals_draws_and_lives_agree():
    model, data = cases.reference_case("parallel_pair")
    post = model.fit(data)
    draws, lives = post.draws(5000, seed=2), post.predictive.lives()
    for name in post:
        x = np.geomspace(1e-12, 12, 400)
        assert np.trapezoid(post[name].pdf(x) * x**3, np.log(x)) == pytest.approx(
            post[name].moment(2)
        )
        assert stats.kstest(draws[name][:1000], post[name].cdf).pvalue > 0.01
    t = np.array([0.1, 1, 5])
    assert lives.sf(t).mean(axis=0) == pytest.approx(post.predictive.sf(t), abs=1e-3)
    drawn = cases.survival(model, np.array([*draws.values()]).T, 2.0)
    assert drawn.mean() == pytest.approx(post.predictive.sf(2), abs=4 * drawn.std() / 70)
    slope = np.diff(post.predictive.cdf([1 - 1e-5, 1 + 1e-5]))[0] / 2e-5
    assert post.predictive.hazard(1) == pytest.approx(slope / post.predictive.sf(1), rel=1e-7)


def test_the_lifes_moments_exist_only_as_far_as_the_records_say():
    model = ex.ShockModel(
        ex.System.parallel("A", "B"), {"A": ex.Gamma(0.5, 1), "B": ex.Gamma(3, 2)}
    )
    before = model.fit(ex.AutopsyData()).predictive
    assert before.mean() == math.inf
    assert "t^-0.5" in before.moment_note
    after = model.fit(ex.AutopsyData([1], [{"A", "B"}])).predictive
    assert math.log10(after.sf(1e20) / after.sf(1e21)) == pytest.approx(after.moments_below)
    with pytest.raises(ex.InputError, match="earlier age"):
        after.hazard(1e300)
    assert after.mean() < after.var() == math.inf


def test_the_gain_from_removing_a_shock():
    model = ex.ShockModel(ex.System.series("A", "B"), {"A": ex.Gamma(4, 2), "B": ex.Gamma(2, 2)})
    post, alive = model.fit(ex.AutopsyData()), 2 / 2.5
    assert post.removal_gains(0.5)["A",].mean() == pytest.approx(alive**2 - alive**6, rel=1e-3)
    assert post.best_removal(0.5)["A",] == pytest.approx(stats.beta(4, 2).sf(0.5), abs=3e-3)
