"""`ex.analyse`: the model for a file of lifetimes, as the page and the command choose it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from explorer import decisions
from explorer.analyses.lives.candidates import CLEARLY, Candidates, candidates_for
from explorer.analyses.lives.covariates import Difference, differences
from explorer.analyses.lives.disagreement import disagreement
from explorer.analyses.lives.doubts import POINTS, Doubt, age_in_words, b_name, doubts_of, ranked
from explorer.analyses.lives.outliers import outlying_row, without_unit
from explorer.analyses.recognition import suited_analyses
from explorer.data.columns import data_cache
from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError, probability
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.posterior import Posterior
from explorer.models.registry import MODELS, NAMED, kind_of, name_of, recorded_causes

_CALLS = {"accelerated-test": "ex.fit_accelerated_test", "repairs": "ex.fit_repairs"}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The model chosen for some data, the others that were tried, and the reasons for doubt.

    Attributes
    ----------
    data : LifeData
    posterior : Posterior
        That of the model chosen, under its default prior.
    model : str
        Its name, such as "weibull".
    """

    data: LifeData
    kind: str
    posterior: Posterior
    _requested: str
    _doubts: dict[float, list[Doubt]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Analysis by the {self.model} model: {self.data.describe()}>"

    @property
    def model(self) -> str:
        return name_of(self.kind)

    @cached_property
    def tried(self) -> Candidates:
        return candidates_for(_bare(self.data))

    @property
    def candidates(self) -> dict[str, Posterior]:
        """The posteriors by name: the one chosen, and then the rest from the best to the worst."""
        others = {name_of(kind): post for kind, post in self.tried.posteriors.items()}
        return {self.model: self.posterior} | others | {self.model: self.posterior}

    @property
    def scores(self) -> dict[str, float]:
        """Each candidate's log evidence for the times. Recorded causes have none that compares."""
        return {name_of(kind): score for kind, score in self.tried.scores.items()}

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """For each covariate, the test of whether life differs by it: `column` and `p_value`."""
        return differences(self.data, self.posterior.predictive.lives(64))

    @cached_property
    def outlier(self) -> int | None:
        """The index of a row that lies far from all the others, if there is one."""
        return outlying_row(_bare(self.data))

    def warnings(self, share: float = 0.10) -> tuple[str, ...]:
        """Every reason to doubt a B-life, the gravest first.

        Parameters
        ----------
        share : float
            The share failed: 0.10 for B10.

        Returns
        -------
        tuple of str
            Empty if there is none.
        """
        return tuple(doubt.text for doubt in self.doubts(share))

    def doubts(self, share: float) -> list[Doubt]:
        """`warnings`, each with its kind."""
        share = probability(share, "share")
        if share not in self._doubts:
            if len(self._doubts) > 8:
                self._doubts.clear()
            found = [*self._of_columns(), *self._of_outlier(share), *self._of_rivals(share)]
            self._doubts[share] = ranked([*found, *doubts_of(self.posterior, share)])
        return list(self._doubts[share])

    def _of_rivals(self, share: float) -> Iterator[Doubt]:
        tried = self.tried
        if text := disagreement(self.posterior, tried.posteriors, tried.scores, share):
            behind = tried.scores[tried.chosen] - tried.scores.get(self.kind, float("inf"))
            if behind > CLEARLY:
                text = f"The {MODELS[tried.chosen].title} model fits clearly better. {text}"
            yield Doubt("disagreement", text)

    def _of_outlier(self, share: float) -> Iterator[Doubt]:
        if (row := self.outlier) is None:
            return
        data, rest = self.data, _analyse(without_unit(self.data, row), self._requested)
        low, middle, high = decisions.b_life(rest.posterior, share, points=4 * POINTS).ppf(
            [0.05, 0.5, 0.95]
        )
        age = data.lower[row] if data.lower[row] == data.lower.max() else data.upper[row]
        yield Doubt(
            "outlier",
            f"{data.row_name(row)} ({age_in_words(age, data.unit, 7)}) lies far from all the "
            f"others, and drives the answer. Without it, {b_name(share)} is "
            f"{age_in_words(middle, data.unit)} ({age_in_words(low)} to {age_in_words(high)}). "
            "Check that row for a slip.",
        )

    def _of_columns(self) -> Iterator[Doubt]:
        said: set[str] = set()
        for suited in suited_analyses(self.data):
            if suited.certain and suited.name in _CALLS:
                said.update(suited.columns)
                columns = " and ".join(map(repr, suited.columns))
                what = f"The units ran at different values of {columns}, which this fit pools"
                if suited.name == "repairs":
                    what = "These are repair histories, and this fit is of a first failure"
                yield Doubt("covariate", f"{what}. Use {_CALLS[suited.name]}.")
        for each in self.differences:
            if each.is_clear and each.column not in said:
                call = "ex.compare_groups" if each.grouped else "ex.fit_accelerated_test"
                text = f"Life differs by {each.column!r}, which this fit pools. Use {call}."
                yield Doubt("covariate", text)


@data_cache(maxsize=4)
def _bare(data: LifeData) -> LifeData:
    return data.replace(causes=None, covariates={}) if data.causes or data.covariates else data


def has_recorded_causes(data: LifeData) -> bool:
    return 1 < len(data.cause_names) <= MAX_CAUSES


def weibull_kind(data: LifeData) -> str:
    """The best of the models that have Weibull causes."""
    if has_recorded_causes(data):
        return NAMED
    scores = candidates_for(_bare(data)).scores
    causal = {k: score - CLEARLY * (k != "1") for k, score in scores.items() if MODELS[k].causes}
    return max(causal, key=causal.__getitem__)


@data_cache(maxsize=6)
def _analyse(data: LifeData, requested: str) -> Analysis:
    if requested in ("auto", NAMED) and has_recorded_causes(data):
        post = recorded_causes(data.cause_names).default(data).fit(data)
        return Analysis(data, NAMED, post, requested)
    bare = _bare(data)
    tried = candidates_for(bare)
    kind = tried.chosen if requested in ("auto", NAMED) else requested
    known = kind in tried.posteriors
    post = tried.posteriors[kind] if known else MODELS[kind].default(bare).fit(bare)
    return Analysis(data, kind, post, requested)


def analyse(data: LifeData, model: str = "auto") -> Analysis:
    """Choose a model for some lifetimes, and gather the reasons to doubt its answers.

    Recorded causes get a Weibull law each. Otherwise it tries the families, two causes, a
    threshold, a defective share and a mixture, and keeps the plain Weibull unless another is
    clearly better.

    Parameters
    ----------
    data : LifeData
    model : str
        A name such as "lognormal" or "two-causes" makes the choice; the others are still tried.

    Returns
    -------
    Analysis
        With `posterior`, `candidates` and `warnings(share)`.

    Examples
    --------
    >>> analysis = ex.analyse(ex.examples.pump_fleet())
    >>> life, doubts = ex.decisions.b_life(analysis.posterior, 0.10), analysis.warnings(0.10)
    """
    if not checked_life_data(data).n_units:
        raise InputError("The data has no unit with a time above 0.", "data")
    return _analyse(data, model if model in ("auto", NAMED) else kind_of(model))
