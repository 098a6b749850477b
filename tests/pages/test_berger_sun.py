"""The verdicts of the paper's recomputation must follow from its numbers."""

import pytest

from explorer.apps.papers.berger_sun import sections
from tests.poly_weibull.cases import REFERENCE


@pytest.fixture(scope="module")
def parts():
    return {heading.split(":")[0]: view for heading, view in sections().items()}


def column(view, index, rows=slice(None)):
    cells = (row[index] for row in view.tables[0].rows[rows])
    return [float(cell.replace(",", "").replace("−", "-")) for cell in cells]


def test_table_2_reproduces(parts):
    view = parts["Table 2 and Figure 2"]
    assert column(view, 2) == pytest.approx(column(view, 1), rel=2e-5)
    assert column(view, 4) == pytest.approx(column(view, 3), rel=2e-5)


def test_table_5_differs_only_where_it_says(parts):
    view, right = parts["Table 5 and Figure 9"], REFERENCE["example_2_2"]["right"]
    ours, printed = column(view, 2), column(view, 1)
    differing = [k for k in range(10) if ours[k] != pytest.approx(printed[k], rel=1e-4)]
    assert differing == [5, 7, 8]
    expected = right["theta2"]["mean"], right["theta2"]["sd"], right["covariance_theta1_theta2"]
    assert [ours[k] for k in differing] == pytest.approx(expected, rel=2e-5)


def test_table_4_follows_the_papers_formulas(parts):
    assert column(parts["Table 4"], 2) == [875, 95, 42, 24, 12_840, 27_539]


def test_the_other_verdicts(parts):
    assert "(0.833, 0.978)" in parts["Figure 5"].headline
    assert "(0.4918, 1.905)" in parts["Figure 6"].headline
    assert parts["Example 1.3"].tables[0].rows[1][3:] == ["1,002.91; 1,580.61", "27.661; 674.32"]
    view = parts["Table 3 and Figures 3 and 7"]
    for exact, printed, error in zip(*(column(view, k) for k in (1, 2, 4)), strict=True):
        assert abs(printed - exact) < 3 * error
