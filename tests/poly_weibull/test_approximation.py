import pytest

import explorer as ex
from explorer.models.poly_weibull.exact.approximation import approximate_scale
from tests.poly_weibull.cases import REFERENCE, known_shape_case

CASE = REFERENCE["example_2_1_quantile_approximation"]
STEPS = {"start_31": 0, "ten_steps_of_30": 10, "exact_moment_match": None}


@pytest.mark.parametrize("variant", STEPS)
@pytest.mark.parametrize(("name", "shape"), [("theta1", 0.5), ("theta2", 2.0)])
def test_reference_case(name, shape, variant):
    model, data = known_shape_case("example_2_1")
    law = approximate_scale(model.fit(data)[name], shape, STEPS[variant])
    right, rel = CASE["right"][name][variant], CASE["relative_tolerance"]
    assert (law.a, law.b) == pytest.approx((right["a"], right["b"]), rel=rel)
    for level, value in right["quantiles"].items():
        assert law.ppf(float(level)) == pytest.approx(value, rel=rel)


def test_an_infinite_variance_is_refused():
    model, data = known_shape_case("moments_do_not_exist")
    with pytest.raises(ex.InputError, match="has none"):
        approximate_scale(model.fit(data)["theta1"], 0.5)
