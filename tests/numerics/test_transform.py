import numpy as np
import pytest
from pytest import approx
from scipy import special

from explorer.numerics.transform import POSITIVE, REAL, UNIT, Transform, log_expit

Z = np.linspace(-8, 8, 9)


@pytest.mark.parametrize("transform", [REAL, POSITIVE, UNIT, Transform(2), Transform(-3, 5)])
def test_inverse_and_slope(transform):
    values = transform.value(Z)
    assert ((transform.low < values) & (values < transform.high)).all()
    assert transform.coordinate(values) == approx(Z, abs=1e-9)
    slopes = (transform.value(Z + 1e-4) - transform.value(Z - 1e-4)) / 2e-4
    assert np.exp(transform.log_stretch(Z)) == approx(slopes, rel=1e-6)


@pytest.mark.parametrize("transform", [POSITIVE, Transform(0, 4), Transform(2), Transform(1, 5)])
def test_log_value(transform):
    assert transform.log_value(Z) == approx(np.log(transform.value(Z)))


def test_logs_reach_past_the_floats():
    far = np.array([-2000.0, -40, 40, 2000])
    assert log_expit(far) == approx(special.log_expit(far), rel=1e-12, abs=0)
    assert Transform(0, 4).log_value(far)[0] == approx(np.log(4) - 2000)


def test_values_outside_the_range_have_infinite_coordinates():
    assert UNIT.coordinate(np.array([-1.0, 0, 1, 2])).tolist() == [-np.inf] * 2 + [np.inf] * 2
