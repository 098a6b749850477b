import math
from dataclasses import replace

import numpy as np
import pytest

import explorer as ex
from explorer.models.poly_weibull.exact.approximation import matching_log_b, starting_a
from explorer.models.poly_weibull.priors.type_ii import TypeII
from tests.poly_weibull.cases import REFERENCE, example_2_2, known_shape_case

RIGHT = REFERENCE["example_2_1_type_ii"]["right"]
HOLDS = {"moments": "prior_moments_held_by_31", "a_and_b": "a_and_b_held"}


def exact_log_evidence(model, data, hold, shapes):
    prior, causes = model.fit(ex.LifeData()), []
    for j, (cause, shape) in enumerate(zip(model.causes, shapes, strict=True), 1):
        if hold == "moments":
            mean, sd = prior[f"theta{j}"].mean(), prior[f"theta{j}"].std()
            a = starting_a(shape, (sd / mean) ** 2)
            cause = replace(cause, a=a, b=math.exp(matching_log_b(shape, a, 1)), reference=mean)
        causes.append(replace(cause, shape=shape))
    return ex.PolyWeibull(causes).fit(data, "exact").log_evidence


@pytest.mark.parametrize("hold", HOLDS)
def test_example_2_1(hold):
    model, data = known_shape_case("example_2_1")
    found, right = TypeII(model, data, hold), RIGHT[HOLDS[hold]]
    assert found.shapes == pytest.approx(right["shape"], rel=1e-4)
    assert found.log_evidence == pytest.approx(right["log_evidence"], abs=1e-6)
    assert found.fitted.fit(data).log_evidence == pytest.approx(found.log_evidence, abs=1e-8)
    assert found.warnings == ()


@pytest.mark.parametrize("hold", HOLDS)
@pytest.mark.parametrize("case", ["three_causes", "partly_known_causes", 150, 400])
def test_the_surface_is_the_exact_evidence(case, hold):
    rng = np.random.default_rng(1)
    if isinstance(case, str):
        model, data = known_shape_case(case)
    else:
        model = example_2_2()[0]
        data = ex.LifeData(np.sort(1000 * rng.weibull(1.2, case)), [900.0] * 30)
    shapes = np.exp(rng.uniform(-2.3, 3, (len(model.causes), 8)))
    right = [exact_log_evidence(model, data, hold, point) for point in shapes.T]
    assert TypeII(model, data, hold).log_evidence_at(*shapes) == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("hold", HOLDS)
@pytest.mark.parametrize("seed", range(4))
def test_no_point_of_a_fine_grid_beats_the_estimate(seed, hold):
    rng = np.random.default_rng(seed)
    lives = np.minimum(900 * rng.weibull(0.6, 30), 1500 * rng.weibull(1 + 2 * seed, 30))
    found = TypeII(known_shape_case("example_2_1")[0], ex.LifeData(lives), hold)
    grid = np.geomspace(*found.bounds, 120)
    assert found.log_evidence_at(grid, grid[:, None]).max() <= found.log_evidence + 1e-9


def test_a_maximum_at_the_edge_warns():
    model = ex.PolyWeibull([ex.Cause(1.0, 1, 1, reference=5)])
    found = TypeII(model, ex.LifeData([5, 5, 5]), "a_and_b")
    assert "still rising at beta1 = 20" in found.warnings[0]


def test_what_it_cannot_take_is_refused():
    model, data = known_shape_case("example_2_1")
    refusals = {
        "no finite sd": lambda: TypeII(*known_shape_case("moments_do_not_exist")),
        "found failed": lambda: TypeII(model, ex.LifeData([1], left=[2])),
        "too large": lambda: TypeII(model, ex.LifeData(np.arange(1, 5000))),
        "hold must": lambda: TypeII(model, data, "b"),
        "bounds must rise": lambda: TypeII(model, data, bounds=(2, 1)),
        "one per cause": lambda: TypeII(model, data).log_evidence_at(1),
        "must lie from": lambda: TypeII(model, data).log_evidence_at(1, -1),
        "Weibull causes only": lambda: TypeII(ex.PolyWeibull([ex.Cause.pareto(1, 3, 1)]), data),
    }
    for advice, attempt in refusals.items():
        with pytest.raises(ex.InputError, match=advice):
            attempt()


def test_one_shape_slides_along_the_bound_of_the_other():
    model, data = known_shape_case("example_2_1")
    found = TypeII(model, data, bounds=(0.1, 0.9))
    assert found.shapes[1] == 0.9
    assert len(found.warnings) == 1
    along = found.shapes[0] * np.array([0.9999, 1.0001])
    assert (found.log_evidence_at(along, 0.9) < found.log_evidence).all()
