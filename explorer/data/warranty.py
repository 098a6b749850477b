"""Shipments and their returns, as life data whose ages are whole periods."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import column
from explorer.data.covariates import is_text
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.numerics.arrays import Array

COHORT = "cohort"
CONVENTIONS = ("interval", "exact")
MAX_COHORTS = 600
MAX_AGE = 600


def warranty_data(
    shipped: ArrayLike,
    returns: Iterable[Iterable[float | None]],
    *,
    cohorts: Sequence[str] | None = None,
    unit: str = "",
) -> LifeData:
    """Life data from the units shipped in each period and their returns since.

    A return in a cohort's k-th period failed in (k - 1, k]. The rest of the cohort is running at
    the end of its last period.

    Parameters
    ----------
    shipped : array_like
        The units in each cohort, in order of shipment.
    returns : sequence of sequences
        `returns[i][k]` is the count from cohort i in its (k + 1)-th period. A row ends, or holds
        None or NaN, where the cohort has not yet been seen.
    cohorts : sequence of str, optional
        A label for each cohort, such as "Jan 2025". By default "1", "2" and so on.
    unit : str
        The period, such as "months".

    Returns
    -------
    LifeData
        With each row's label in the covariate "cohort".
    """
    sizes = column(shipped, "shipped")
    if not 1 <= sizes.size <= MAX_COHORTS:
        raise InputError(f"Give 1 to {MAX_COHORTS} cohorts, not {sizes.size:,}.", "shipped")
    labels = _labels(cohorts, sizes.size)
    rows = _listed(returns, "returns must be a list with one row of counts for each cohort.")
    if len(rows) != sizes.size:
        raise InputError(f"returns has {len(rows)} rows but shipped has {sizes.size}.", "returns")
    lower, upper, count, names, notes = [], [], [], [], []
    for label, size, row in zip(labels, sizes, rows, strict=True):
        counts = _counts(label, size, row)
        if not counts.size:
            if size:
                notes.append(
                    f"Left out the {size:,.0f} units of cohort {label}, which has not been seen "
                    "for a period yet. To forecast their returns, add them to the first planned "
                    "shipment."
                )
            continue
        periods = np.arange(1.0, counts.size + 1)
        lower.append(np.r_[periods - 1, counts.size])
        upper.append(np.r_[periods, np.inf])
        count.append(np.r_[counts, size - counts.sum()])
        names += [label] * (counts.size + 1)
    if not count or not np.concatenate(count).any():
        raise InputError("No shipped unit has been seen for a period yet.", "returns")
    ends = np.concatenate(lower), np.concatenate(upper), np.concatenate(count)
    return LifeData.from_rows(*ends, covariates={COHORT: names}, unit=unit, notes=notes)


def is_warranty(data: object) -> bool:
    """Whether the data looks like shipments and returns, and not like a life test.

    It does if its ages are whole periods, and it has cohorts that each run to one age, or many
    survivors at nearly every age.
    """
    if not isinstance(data, LifeData) or not in_whole_periods(data):
        return False
    if data.entry is not None or data.truncation is not None or not data.n_suspensions:
        return False
    running = data.is_suspension
    ages = data.lower[running].astype(np.int64)
    if (labels := cohort_labels(data)) is not None:
        codes = np.unique(labels, return_inverse=True)[1]
        last = np.zeros(codes.max() + 1)
        np.maximum.at(last, codes, data.times)
        by_period = not data.n_failures and (data.upper - data.lower)[~running].max(initial=1) == 1
        staggered = np.unique(ages).size > max(1, ages.max() / 4)
        if (ages == last[codes[running]]).all() and (by_period or staggered):
            return True
    survivors = np.bincount(ages, data.count[running], int(data.times.max()) + 1)[1:]
    many = (survivors >= 20).mean() >= 0.75
    return bool(survivors.size >= 4 and many and data.n_suspensions > data.n_units / 2)


def in_whole_periods(data: LifeData) -> bool:
    """Whether there are rows, and every age is a whole number up to `MAX_AGE`."""
    ages = np.r_[data.lower, data.times]
    return bool(ages.size and ages.max() <= MAX_AGE and (ages == np.floor(ages)).all())


def cohort_labels(data: LifeData) -> Array | None:
    """Each row's cohort, or None if the data does not say."""
    labels = data.covariates.get(COHORT)
    return labels if labels is not None and is_text(labels) and (labels != "").all() else None


def convention_of(data: LifeData) -> str:
    """The data's age convention: "exact" if it has returns at exact ages, or else "interval"."""
    return "exact" if data.n_failures else "interval"


def first_period_of(data: LifeData) -> str:
    """Whether the reader counted from the period of shipment ("same") or the "next" one."""
    same = any("first period is the one in which it was shipped" in note for note in data.notes)
    return "same" if same else "next"


def with_convention(data: LifeData, ages: str) -> LifeData:
    """The data with each return in a k-th period in (k - 1, k] ("interval") or at k ("exact").

    A return that is known only to within several periods stays as it is.
    """
    if ages not in CONVENTIONS:
        raise InputError(f"ages must be 'interval' or 'exact', not {ages!r}.", "ages")
    if ages == "exact":
        lower = np.where(data.upper - data.lower == 1, data.upper, data.lower)
    else:
        lower = np.where(data.is_failure, np.maximum(data.upper - 1, 0), data.lower)
    return data if (lower == data.lower).all() else data.replace(lower=lower)


def _listed(values: Any, message: str) -> list[Any]:
    # A data frame iterates over its column names, and a mapping over its keys.
    values = values.to_numpy() if hasattr(values, "to_numpy") else values
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(message, "returns")
    return list(values)


def _labels(cohorts: Sequence[str] | None, size: int) -> list[str]:
    if cohorts is None:
        return [str(i + 1) for i in range(size)]
    if isinstance(cohorts, str) or not isinstance(cohorts, Iterable):
        raise InputError("cohorts must be a list with one label for each cohort.", "cohorts")
    labels = [str(label).strip() for label in cohorts]
    if len(labels) != size:
        raise InputError(f"cohorts has {len(labels)} labels but shipped has {size}.", "cohorts")
    for i, label in enumerate(labels):
        if not label or label in labels[:i]:
            problem = f"repeats the label {label!r}" if label else "has no label"
            raise InputError(f"Cohort {i + 1} {problem}. Give each its own.", "cohorts")
    return labels


def _counts(label: str, size: float, row: Any) -> Array:
    """One cohort's returns in the periods seen."""
    if not (0 <= size < np.inf and size == np.floor(size)):
        raise InputError(
            f"Cohort {label}: the units shipped must be a whole number, 0 or more, not {size:g}.",
            "shipped",
        )
    cells = _listed(row, f"Cohort {label}: its returns must be a list of counts, one per period.")
    counts = np.empty(len(cells))
    for k, cell in enumerate(cells):
        try:
            counts[k] = np.nan if cell is None else float(cell)
        except (TypeError, ValueError):
            raise _bad_cell(label, k, f"{cell!r} is not a number. Give a count.") from None
    seen = np.flatnonzero(~np.isnan(counts))
    counts = counts[: seen[-1] + 1 if seen.size else 0]
    if counts.size > MAX_AGE:
        raise _bad_cell(label, MAX_AGE, f"the limit is {MAX_AGE} periods. Use longer periods.")
    problems = {
        "the count is missing, but a later one is given. Enter 0 if none came back.": (
            np.isnan(counts)
        ),
        "the count must be a whole number, 0 or more.": (counts < 0) | (counts != np.floor(counts)),
        f"the returns so far pass the {size:,.0f} units shipped. Mend the counts; each is one "
        "period's returns, not a running total.": np.cumsum(counts) > size,
    }
    for problem, wrong in problems.items():
        if wrong.any():
            raise _bad_cell(label, int(np.argmax(wrong)), problem)
    return counts


def _bad_cell(label: str, k: int, problem: str) -> InputError:
    return InputError(f"Cohort {label}, period {k + 1}: {problem}", "returns")
