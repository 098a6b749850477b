import numpy as np
import pytest

from explorer.numerics.order_statistics import order_statistics


@pytest.mark.parametrize("size", [1, 2, 3, 17, 500])
def test_order_statistics_are_those_of_a_sort(size):
    rng = np.random.default_rng(size)
    smooth = rng.normal(size=(40, size))
    odd = rng.choice([np.nan, np.inf, -np.inf, 0, 1], (40, size))
    for values in (smooth, np.sort(smooth), smooth.round(), odd, np.ones((2, 3, size))):
        before = values.copy()
        for count in (1, 2, 5, 2 * size):
            ranks = np.sort(rng.integers(size, size=count))
            expected = np.moveaxis(np.sort(values)[..., ranks], -1, 0)
            np.testing.assert_array_equal(order_statistics(values, ranks), expected)
        np.testing.assert_array_equal(values, before)


@pytest.mark.parametrize("ranks", [[2, 1], [-1], [3]])
def test_ranks_outside_the_row_or_out_of_order_are_refused(ranks):
    with pytest.raises(ValueError, match="Ranks must rise"):
        order_statistics(np.zeros((2, 3)), ranks)
