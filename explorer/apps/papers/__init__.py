"""Each paper's figures and tables recomputed. A module's `sections()` maps headings to views."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from explorer.charts.view import View
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.widgets.chapters import Chapters

__all__ = ["PAPERS", "recompute", "show"]

PAPERS = {
    "berger_sun": "Berger and Sun (1992): the poly-Weibull distribution",
    "kundu_howlader": "Kundu and Howlader (2010): the inverse Weibull under censoring",
    "gasemyr_natvig": "Gåsemyr and Natvig: the generalized gamma and shock models",
    "lu": "Lu (1991): the Marshall-Olkin bivariate Weibull",
    "achcar_leandro": "Achcar and Leandro (1998): the Block-Basu bivariate exponential",
}


def recompute(paper: str) -> dict[str, View]:
    """A paper's figures and tables by heading, with the printed values beside ours."""
    if paper not in PAPERS:
        raise InputError(f"There is no paper {paper!r}; choose from {', '.join(PAPERS)}.", "paper")
    return import_module(f"{__name__}.{paper}").sections()


def show() -> "Chapters":
    """The five papers, each recomputed when it is unfolded."""
    from explorer.widgets.chapters import Chapters

    return Chapters({title: partial(recompute, paper) for paper, title in PAPERS.items()})
