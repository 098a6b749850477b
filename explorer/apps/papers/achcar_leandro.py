"""Achcar and Leandro (1998), recomputed: Tables 2, 3, 5 and 6, and Figures 1 and 2."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple

import numpy as np

from explorer.charts import Axis, Chart, Line, Points, Table, View
from explorer.charts.standard import density_grid, density_line
from explorer.charts.words import between, number
from explorer.data.examples.achcar_leandro import accelerated_pairs, block_basu_pairs
from explorer.models.block_basu import BlockBasu, BlockBasuPair, block_basu_mle
from explorer.models.block_basu.posterior import BlockBasuPosterior
from explorer.models.priors import Gamma, Normal
from explorer.numerics.arrays import Array

EXAMPLE_1 = BlockBasu([Gamma(115, 480), Gamma(56, 338), Gamma(20, 1400)])
EXAMPLE_2 = BlockBasu([Gamma(5, 72), Gamma(15, 54), Gamma(3, 41)], Normal(2, 0.5))

# As printed: mean, median, sd, and the ends of the 95% interval.
TABLE_2 = {
    "λ₁": (0.2527, 0.2517, 0.0223, 0.2051, 0.2942),
    "λ₂": (0.1651, 0.1646, 0.0168, 0.1342, 0.2010),
    "λ₃": (0.0163, 0.0161, 0.0036, 0.0098, 0.0249),
}
TABLE_5 = {
    "c₁": (0.0599, 0.0589, 0.0518, 0.03116, 0.09542),
    "c₂": (0.2669, 0.2640, 0.1447, 0.18867, 0.36606),
    "c₃": (0.0588, 0.0571, 0.0082, 0.00288, 0.10454),
    "P": (2.0080, 1.9999, 0.6967, 1.60068, 2.46957),
}
# As printed, by time: the "true" series and parallel reliabilities, then their estimates.
TABLE_3 = {
    1: (0.6636, 0.9673, 0.6481, 0.9622),
    2: (0.4404, 0.8922, 0.4204, 0.8774),
    3: (0.2923, 0.7989, 0.2730, 0.7742),
    4: (0.1940, 0.7012, 0.1774, 0.6686),
    5: (0.1287, 0.6071, 0.1154, 0.5691),
    10: (0.0166, 0.2674, 0.0136, 0.2296),
    15: (0.0021, 0.1121, 0.0016, 0.0884),
}
TABLE_6 = {
    1: (0.6828, 0.9756, 0.6809, 0.9750),
    2: (0.4602, 0.9186, 0.4648, 0.9171),
    3: (0.3184, 0.8460, 0.3180, 0.8439),
    4: (0.2174, 0.7681, 0.2182, 0.7658),
    5: (0.1484, 0.6908, 0.1500, 0.6827),
    10: (0.0220, 0.3832, 0.0239, 0.3849),
}
_RERUNS = 20
_REDRAWN = "Our copy lacks the figure, so the printed mean and interval are drawn on our density."


def sections() -> dict[str, View]:
    """Each part of the paper, by heading."""
    first, second = EXAMPLE_1.fit(block_basu_pairs()), EXAMPLE_2.fit(accelerated_pairs())
    return {
        "Maximum likelihood": _maxima(),
        "Table 2 and Figure 1: thirty pairs": _table_2(first),
        "Table 3: their reliability": _table_3(first),
        "Table 5 and Figure 2: the accelerated test": _table_5(second),
        "Table 6: its reliability at stress 1": _table_6(second),
    }


def _listed(values: Sequence[float] | Array) -> str:
    return "; ".join(f"{value:.4f}" for value in values)


def _maxima() -> View:
    first, second = (
        block_basu_mle(block_basu_pairs(), "expected"),
        block_basu_mle(accelerated_pairs()),
    )
    as_read = block_basu_mle(accelerated_pairs(restored=False))
    found = {
        "Example 1: estimates": ((0.2485, 0.1698, 0.0164), astuple(first.estimate)[:3]),
        "standard errors, expected information": (
            (0.0906, 0.0820, 0.1017),
            [*first.standard_errors.values()],
        ),
        "Example 2: estimates": ((0.0571, 0.2643, 0.0602, 2.03), astuple(second.estimate)),
        "standard errors, observed information": (
            (0.0245, 0.0671, 0.0332, 0.23),
            [*second.standard_errors.values()],
        ),
    }
    rows = [[label, *map(_listed, pair)] for label, pair in found.items()]
    return View(
        "The maximum likelihood estimates hold; the standard errors of Example 2 only to about 2%.",
        tables=[
            Table(
                "al_maxima", "The three rates, then the power", ["", "printed", "recomputed"], rows
            )
        ],
        findings=[
            "Three cells of Table 4 are illegible in our copy. We restored 30.30 to 39.30, 1.07 to "
            "1.67 and 0.60 to 0.69, because that matches the printed counts and estimates; so the "
            "agreement in Example 2 is no independent check. As the cells appear, the estimates "
            f"are {_listed(astuple(as_read.estimate))}.",
        ],
    )


def monte_carlo_gaps(post: BlockBasuPosterior, printed: Mapping[str, tuple[float, ...]]) -> Array:
    """How far each printed mean is from ours, in sds of reruns of the paper's own sampler."""
    runs = (post.model.fit(post.data, "gibbs", seed=seed).chains for seed in range(_RERUNS))
    spread = np.std([[chains[name].mean() for name in post] for chains in runs], axis=0, ddof=1)
    means = np.array([post[name].mean() for name in post])
    return np.abs([row[0] for row in printed.values()] - means) / spread


def _summaries(
    post: BlockBasuPosterior, printed: Mapping[str, tuple[float, ...]], key: str
) -> tuple[list[Chart], list[Table]]:
    charts, rows = [], []
    for m, (name, (symbol, row)) in enumerate(zip(post, printed.items(), strict=True)):
        law = post[name]
        level = 0.25 * law.pdf(law.median())
        marks = [
            density_line(
                law, density_grid(law), label="recomputed", color=f"cause{m + 1}", fill=True
            ),
            Line(row[3:], [level, level], label="printed", color="data", width=1.6),
            Points([row[0]], [level], color="data"),
        ]
        charts.append(
            Chart(
                f"{key}_{name}",
                f"Posterior of {symbol}",
                Axis(symbol),
                Axis("density", low=0),
                marks,
            )
        )
        ours = (law.mean(), law.median(), law.std(), *law.interval())
        for source, values in (("printed", row), ("recomputed", ours)):
            rows.append(
                [
                    f"{symbol} {source}",
                    *(f"{v:.4f}" for v in values[:3]),
                    between((values[3], values[4]), digits=3),
                ]
            )
    return charts, [
        Table(key, "Posterior summaries", ["", "mean", "median", "sd", "95% interval"], rows)
    ]


def _gaps_in_words(post: BlockBasuPosterior, printed: Mapping[str, tuple[float, ...]]) -> str:
    *others, last = (f"{gap:.0f}" for gap in monte_carlo_gaps(post, printed))
    return (
        f"The printed means are {', '.join(others)} and {last} Monte Carlo sds from the "
        f"posterior's, judged by {_RERUNS} reruns of the paper's own sampler."
    )


def _table_2(post: BlockBasuPosterior) -> View:
    weak = BlockBasu([Gamma(1, 1)] * 3).fit(post.data)
    return View(
        "Table 2 does not follow from the stated data and priors.",
        *_summaries(post, TABLE_2, "al_table2"),
        findings=[
            f"{_gaps_in_words(post, TABLE_2)} We do not know why. The latent count N₁ is not the "
            "reason: it leaves the posterior as it is.",
            "The priors outweigh the data. Under Gamma(1, 1) priors the means are "
            f"{_listed([weak[name].mean() for name in weak])}.",
        ],
        notes=[_REDRAWN, "The upper limit of λ₁ reads 0.2042 in our copy; we take it as 0.2942."],
    )


def _table_5(post: BlockBasuPosterior) -> View:
    ratios = [row[2] / post[name].std() for name, row in zip(post, TABLE_5.values(), strict=True)]
    return View(
        "The means of Table 5 are near ours. Its standard deviations contradict its own intervals.",
        *_summaries(post, TABLE_5, "al_table5"),
        findings=[
            f"{_gaps_in_words(post, TABLE_5)} The restored cells may account for that.",
            f"The printed sds are {'; '.join(number(ratio, 2) for ratio in ratios)} times ours. A "
            "factor of √10, for the ten chains, would fit if the third were 0.082; that is a "
            "guess.",
            "The lower limit of c₃ is far below ours. We do not know why.",
        ],
        notes=[_REDRAWN, "The c are the rates at stress 1."],
    )


def _reliability(
    post: BlockBasuPosterior,
    printed: Mapping[int, tuple[float, ...]],
    truth: BlockBasuPair,
    key: str,
) -> list[Table]:
    header = ["t", "true, printed", "true, recomputed", "estimate, printed", "estimate, recomputed"]
    rows = [
        [
            str(t),
            _listed(row[:2]),
            _listed([truth.series_sf(t), truth.parallel_sf(t)]),
            _listed(row[2:]),
            _listed([post.series.sf(t), post.parallel.sf(t)]),
        ]
        for t, row in printed.items()
    ]
    return [Table(key, "Reliability: series; parallel", header, rows)]


def _mean_lives(post: BlockBasuPosterior, printed: tuple[float, float]) -> str:
    ours = [post[f"mean_life{m}"].mean() for m in (1, 2)]
    return f"The mean lives are printed as {_listed(printed)}; we get {_listed(ours)}."


def _table_3(post: BlockBasuPosterior) -> View:
    return View(
        "The true values hold. The estimates are low at every time, as the rates of Table 2 are "
        "high.",
        tables=_reliability(post, TABLE_3, BlockBasuPair(0.25, 0.16, 0), "al_table3"),
        findings=[_mean_lives(post, (3.8009, 5.6903))],
    )


def _table_6(post: BlockBasuPosterior) -> View:
    fitted = BlockBasuPair(0.0571, 0.2643, 0.0602)
    return View(
        "The estimates roughly hold. The printed “true values” are not those of the stated truth.",
        tables=_reliability(post, TABLE_6, BlockBasuPair(0.05, 0.25, 0), "al_table6"),
        findings=[
            "They are the maximum likelihood estimates put into the formulas, which give "
            f"{_listed([fitted.series_sf(1), fitted.parallel_sf(1)])} at t = 1. The entry 0.4602 "
            f"is illegible in our copy; by that rule it is {fitted.series_sf(2):.4f}.",
            _mean_lives(post, (9.76075, 3.22346)),
        ],
    )
