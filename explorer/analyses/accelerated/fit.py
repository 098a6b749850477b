"""Fitting an accelerated test, and what it says of life under any conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.analyses.accelerated.checks import (
    LevelCheck,
    ModelChecks,
    checks_for,
    likeliest_family,
)
from explorer.analyses.accelerated.doubts import doubts
from explorer.analyses.accelerated.levels import (
    MAX_STRESSES,
    Effects,
    effects_from_headings,
    stresses_of,
    without,
)
from explorer.analyses.accelerated.modes import (
    SeriesLife,
    data_by_mode,
    mode_names,
    why_inseparable,
)
from explorer.data.life import LifeData, checked_life_data
from explorer.decisions.source import predictive_of
from explorer.errors import InputError, probability
from explorer.models.life import LifeModel
from explorer.models.life.effects import Effect, column_of, design_at
from explorer.models.life.posterior import LifePosterior
from explorer.numerics.distributions.sample import Sample

#: The key of `posteriors` where all failures follow one law.
ALL_MODES = "all"
Conditions = Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class AcceleratedTest:
    """A fitted accelerated test. `at` gives the life under use conditions."""

    #: The rows that were fitted, and the law of each column.
    data: LifeData
    effects: Effects
    #: The posterior of each failure mode; under "all" if the modes are not fitted apart.
    posteriors: Mapping[str, LifePosterior]
    _checks: Mapping[str, ModelChecks]

    def __repr__(self) -> str:
        laws = ", ".join(f"{name} ({type(e).__name__})" for name, e in self.effects.items())
        return f"<Accelerated test on {laws}: {self.data.describe()}>"

    def _complete(self, conditions: Conditions | None, more: Conditions) -> dict[str, Any]:
        if not isinstance(conditions, Mapping | None):
            raise InputError("Give the conditions by name, as in at(celsius=30).", "conditions")
        given = {**(conditions or {}), **more}
        if strangers := given.keys() - self.effects.keys():
            known = ", ".join(map(repr, self.effects))
            raise InputError(f"The test has no {min(strangers)!r}; it has {known}.", "conditions")
        if missing := [name for name in self.effects if name not in given]:
            raise InputError(f"The conditions need a value of {missing[0]!r}.", "conditions")
        return {name: given[name] for name in self.effects}

    def modes_at(self, conditions: Conditions | None = None, /, **more: Any) -> dict[str, Any]:
        """Each mode's posterior under conditions given as for `at`."""
        given = self._complete(conditions, more)
        return {
            mode: post.at({name: given[name] for name in post.model.effects})
            for mode, post in self.posteriors.items()
        }

    def at(
        self, conditions: Conditions | None = None, /, **more: Any
    ) -> LifePosterior | SeriesLife:
        """The life of a new unit under some conditions, for any of `ex.decisions`.

        Parameters
        ----------
        conditions, **more
            A value for every column that has an effect: `at({"celsius": 30})` or `at(celsius=30)`.

        Returns
        -------
        LifePosterior or Predictive
            With several modes, the life until the first of them.
        """
        modes = self.modes_at(conditions, **more)
        return SeriesLife(modes) if len(modes) > 1 else next(iter(modes.values()))

    def acceleration_factor(
        self, test: Conditions, use: Conditions, share: float = 0.10, *, points: int = 4096
    ) -> Sample:
        """How many times longer life is in use than on test.

        Parameters
        ----------
        test, use : mapping
            The two sets of conditions.
        share : float
            With several modes the factor depends on age; it is the ratio of these B-lives.
        points : int
            The number of posterior points.

        Returns
        -------
        Distribution
        """
        share = probability(share, "share")
        hard, mild = (predictive_of(self.at(c)).lives(points).ppf(share) for c in (test, use))
        return Sample(np.clip(mild, 1e-150, 1e150) / np.clip(hard, 1e-150, 1e150))

    @cached_property
    def line_checks(self) -> dict[str, LevelCheck]:
        """By mode: whether every level lies on the life-stress line."""
        return {mode: checks.line for mode, checks in self._checks.items()}

    @cached_property
    def shape_checks(self) -> dict[str, LevelCheck]:
        """By mode: whether the levels share one shape."""
        return {mode: checks.shape for mode, checks in self._checks.items()}

    def distance(self, use: Conditions) -> dict[str, float]:
        """How far some conditions lie outside the levels at which units failed.

        Parameters
        ----------
        use : mapping

        Returns
        -------
        dict
            For each stress, on its law's scale, in widths of that range of levels: 0 within it,
            and inf outside a single level or if no unit failed.
        """
        use, found = self._complete(use, {}), {}
        for name in stresses_of(self.effects):
            seen = column_of(self.data, name)[~self.data.is_suspension]
            if not seen.size:
                found[name] = np.inf
                continue
            law = next(p.model.effects[name] for p in self._with_effect(name))
            values = seen.min(), seen.max(), use[name]
            *ends, here = (design_at({name: law}, {name: value})[0] for value in values)
            beyond = max(min(ends) - here, here - max(ends), 0)
            found[name] = float(beyond / np.ptp(ends) if np.ptp(ends) else beyond and np.inf)
        return found

    def _with_effect(self, name: str) -> list[LifePosterior]:
        return [post for post in self.posteriors.values() if name in post.model.effects]

    def warnings(self, use: Conditions, share: float = 0.10) -> tuple[str, ...]:
        """Every reason to doubt a B-life at use conditions, the weightiest first.

        Parameters
        ----------
        use : mapping
        share : float
            The B-life's share failed.

        Returns
        -------
        tuple of str
        """
        return doubts(self, self._complete(use, {}), probability(share, "share"))


def fit_accelerated_test(
    data: LifeData,
    effects: Effects | None = None,
    family: Any = "auto",
    *,
    priors: Mapping[str, Any] | None = None,
    leave_out: Conditions | Sequence[Conditions] = (),
    modes: bool | Mapping[str, Mapping[str, Any]] = True,
) -> AcceleratedTest:
    """Fit lives at several stresses, to predict life at another.

    Parameters
    ----------
    data : LifeData
        Its covariates hold the stresses.
    effects : mapping, optional
        By column: `Arrhenius`, `PowerLaw` or `Linear` for up to three stresses, and `Groups`.
        By default, the laws that the headings state, such as "Celsius" or "Volts".
    family : str, scipy.stats distribution or Family
        As for `LifeModel`. "auto" is the Weibull, or the lognormal if that fits better.
    priors : mapping, optional
        Priors that replace the weak defaults. A coefficient's bears its column's name.
    leave_out : mapping or list of mappings, optional
        Levels to leave out, such as `{"celsius": 150}`.
    modes : bool or mapping
        True fits each recorded failure mode with its own parameters, and False all together.
        A mapping gives some modes their own "family", "effects" or "priors".

    Returns
    -------
    AcceleratedTest

    Examples
    --------
    >>> test = ex.fit_accelerated_test(ex.examples.capacitor_test(), {"Celsius": ex.Arrhenius()})
    >>> low, high = ex.decisions.b_life(test.at(Celsius=55)).interval(0.9)
    """
    data = checked_life_data(data)
    effects = effects_from_headings(data) if effects is None else _checked(effects)
    data = without(data, leave_out)
    own = modes if isinstance(modes, Mapping) else {}
    apart = len(mode_names(data)) > 1 and (own or (modes and not why_inseparable(data)))
    parts = data_by_mode(data) if apart else {ALL_MODES: data}
    for mode, changes in own.items():
        if mode not in parts:
            known = ", ".join(map(repr, mode_names(data))) or "none"
            raise InputError(f"There is no mode {mode!r} to fit apart; recorded: {known}.", "modes")
        if not isinstance(changes, Mapping) or changes.keys() - {"family", "effects", "priors"}:
            raise InputError("A mode takes its own 'family', 'effects' and 'priors'.", "modes")
    posteriors, checks, used = {}, {}, dict[str, Effect]()
    for mode, part in parts.items():
        chosen = {"family": family, "effects": effects, "priors": priors, **own.get(mode, {})}
        laws, law = _checked(chosen["effects"]), chosen["family"]
        part = part.replace(causes=None, covariates={name: column_of(part, name) for name in laws})
        if isinstance(law, str) and law == "auto":
            law = likeliest_family(part, laws)
        model = LifeModel.default(part, law, effects=laws, priors=chosen["priors"])
        posteriors[mode], checks[mode] = model.fit(part), checks_for(part, law, laws)
        used = laws | used
    return AcceleratedTest(data, used, posteriors, checks)


def _checked(effects: Any) -> dict[str, Effect]:
    if not isinstance(effects, Mapping) or not all(isinstance(e, Effect) for e in effects.values()):
        raise InputError(
            "effects must map columns to laws, as in {'celsius': ex.Arrhenius()}.", "effects"
        )
    if not 1 <= (count := len(stresses_of(effects))) <= MAX_STRESSES:
        raise InputError(
            f"An accelerated test takes from 1 to {MAX_STRESSES} stresses, not {count}.", "effects"
        )
    return dict(effects)
