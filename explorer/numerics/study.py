"""Seeded simulation studies that give the same numbers wherever they run."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import closing
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from explorer.errors import InputError, finite, whole
from explorer.numerics.arrays import Array
from explorer.numerics.progress import report, watching

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Study", "run_study"]

Trial: TypeAlias = Callable[[Any, np.random.Generator], Mapping[str, float]]
Row: TypeAlias = dict[str, float]

MAX_TRIALS = 10**7
# Enough tasks to keep a cluster busy and the bar moving, few enough that sending them is cheap.
_TASKS = 256


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What a study measured. `study[name]` has the shape (cases, replications)."""

    cases: tuple[Any, ...]
    replications: int
    seed: int
    values: Mapping[str, Array]

    def __getitem__(self, name: str) -> Array:
        if name not in self.values:
            known = ", ".join(self.values)
            raise InputError(f"The study has no {name!r}; choose from {known}.", "name")
        return self.values[name]

    def mean(self, name: str) -> Array:
        """The average over the replications, for each case."""
        return self[name].mean(axis=1)

    def standard_error(self, name: str) -> Array:
        """The Monte Carlo error of `mean`; inf where it cannot be estimated."""
        values, errors = self[name], np.full(len(self.cases), math.inf)
        if self.replications > 1:
            known = np.isfinite(values).all(axis=1)
            errors[known] = values[known].std(axis=1, ddof=1) / math.sqrt(self.replications)
        return errors

    def mse(self, name: str, truth: float) -> Array:
        """The mean squared error of an estimate of `truth`, for each case."""
        return ((self[name] - finite(truth, "truth")) ** 2).mean(axis=1)

    def to_frame(self) -> "pd.DataFrame":
        """One row per trial, indexed by the case's position and the replication."""
        import pandas as pd

        index = pd.MultiIndex.from_product(
            [range(len(self.cases)), range(self.replications)], names=["case", "replication"]
        )
        return pd.DataFrame({name: v.ravel() for name, v in self.values.items()}, index)

    def __repr__(self) -> str:
        size = f"{len(self.cases):,} × {self.replications:,} trials"
        return f"<Study of {', '.join(self.values)}: {size}>"


def run_study(
    trial: Trial,
    cases: Iterable[Any] = (None,),
    replications: int = 1000,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Study:
    """Call `trial(case, rng)` `replications` times for each case; it returns numbers by name.

    A trial's generator depends only on the seed, the case's position and the replication, so
    every executor gives the same results, and a longer study begins with the shorter one. An
    executor with processes needs a trial and cases that pickle. `progress` shows a bar; None
    shows it in a terminal or a notebook only.
    """
    if not callable(trial):
        raise InputError("trial must be a function of (case, rng).", "trial")
    listed = tuple(cases) if isinstance(cases, Iterable) else ()
    if not listed:
        raise InputError("cases must be a list of at least one case.", "cases")
    replications = whole(replications, "replications", 1, MAX_TRIALS // len(listed))
    seed = whole(seed, "seed")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures executor; for Dask, client.get_executor().",
            "executor",
        )
    from tqdm.auto import tqdm

    total, done = len(listed) * replications, 0
    values: dict[str, Array] = {}
    hidden = None if progress is None else not progress
    with (
        tqdm(total=total, unit="trial", disable=hidden, leave=False) as bar,
        closing(_batches(trial, listed, replications, seed, executor)) as batches,
    ):
        for case, span, rows in batches:
            values = values or {name: np.empty((len(listed), replications)) for name in rows[0]}
            for replication, row in zip(span, rows, strict=True):
                _store(values, case, replication, row)
            done += len(rows)
            bar.update(len(rows))
            report(done / total, "Simulating")
    for array in values.values():
        array.flags.writeable = False
    return Study(listed, replications, seed, MappingProxyType(dict(sorted(values.items()))))


def _batches(
    trial: Trial, cases: tuple[Any, ...], replications: int, seed: int, executor: Executor | None
) -> Generator[tuple[int, range, list[Row]], None, None]:
    """Finished batches, in any order. Closing this cancels those that have not started."""

    def spans(size: int) -> Iterator[tuple[int, range]]:
        for case in range(len(cases)):
            for start in range(0, replications, size):
                yield case, range(start, min(start + size, replications))

    if executor is None:
        for case, span in spans(1):
            yield case, span, _run_batch(trial, cases[case], case, span, seed)
        return
    jobs = {}
    try:
        for case, span in spans(math.ceil(len(cases) * replications / _TASKS)):
            jobs[executor.submit(_run_batch, trial, cases[case], case, span, seed)] = case, span
        for job in as_completed(jobs):
            yield *jobs[job], job.result()
    finally:
        for job in jobs:
            job.cancel()


def _run_batch(trial: Trial, case: Any, position: int, span: range, seed: int) -> list[Row]:
    rows = []
    # A fit inside a trial reports its own progress, which would send the study's backwards.
    with watching(lambda fraction, activity: None):
        for replication in span:
            sequence = np.random.SeedSequence(seed, spawn_key=(position, replication))
            try:
                rows.append(_checked_row(trial(case, np.random.default_rng(sequence))))
            except Exception as error:
                error.add_note(f"In case {position}, replication {replication}, seed {seed}.")
                raise
    return rows


def _checked_row(result: Any) -> Row:
    try:
        row = {str(name): float(value) for name, value in result.items()}
    except (AttributeError, TypeError, ValueError):
        row = {}
    if not row:
        raise InputError("A trial must return numbers by name, as in {'error': 0.1}.", "trial")
    if missing := [name for name, value in row.items() if math.isnan(value)]:
        raise InputError(f"A trial returned NaN for {', '.join(missing)}.", "trial")
    return row


def _store(values: dict[str, Array], case: int, replication: int, row: Row) -> None:
    if row.keys() != values.keys():
        raise InputError(
            f"Every trial must return the same names, not both {sorted(values)} and {sorted(row)}.",
            "trial",
        )
    for name, value in row.items():
        values[name][case, replication] = value
