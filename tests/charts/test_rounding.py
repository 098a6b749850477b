"""No estimate is printed outside its own interval."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from explorer.charts.words import number_with_interval, percent_with_interval

_ASCII = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",%")


def read(text):
    """The estimate and the two ends, as a reader takes them."""
    parts = re.fullmatch(r"(.+) \((.+) to ([^;]+)(?:;.+)?\)", text).groups()
    beyond = {"under 0.0001%": 0.00005, "over 99.9999%": 99.999999}
    return [beyond.get(p) or float(p.replace("×10", "e").translate(_ASCII)) for p in parts]


def close_together(low, high):
    """Three values, in any order, that rounding is likely to run together."""
    gaps = st.lists(st.floats(-1, 1), min_size=3, max_size=3)
    return st.builds(
        lambda at, power, gaps: [min(max(at * (1 + g * 10**power), low), high) for g in gaps],
        st.floats(low, high) | st.sampled_from([0.1, 0.9, 0.99, 0.999, 1.0]),
        st.integers(-7, 0),
        gaps,
    )


@pytest.mark.parametrize(
    ("write", "values"),
    [
        (percent_with_interval, close_together(0, 1)),
        (number_with_interval, close_together(-9, 1e9)),
    ],
)
def test_an_estimate_reads_as_inside_its_interval_or_the_text_says_why_not(write, values):
    @settings(max_examples=200, deadline=None, derandomize=True)
    @given(values)
    @example([0.7949, 0.7948, 0.8049])
    @example([0.79, 0.801, 0.804])
    def check(three):
        estimate, (low, high) = three[0], sorted(three[1:])
        text = write(estimate, low, high)
        middle, first, last = read(text)
        assert (first <= middle <= last) == ("long tail" not in text)
        assert "long tail" not in text or not low <= estimate <= high

    check()


def test_a_narrow_interval_gets_the_digits_that_part_its_ends():
    assert percent_with_interval(0.79, 0.71, 0.86) == "79% (71% to 86%)"
    assert percent_with_interval(0.799, 0.796, 0.803) == "79.9% (79.6% to 80.3%)"
    assert percent_with_interval(0.79, 0.801, 0.804) == (
        "79% (80.1% to 80.4%; a long tail pulls the mean below this)"
    )
