"""The layouts of life data. Each picks its columns and gives rows of (lower, upper, count)."""

import re
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from explorer.data.reading.contents import is_open
from explorer.data.reading.names import (
    Names,
    cause_flags,
    cause_names,
    flagged_names,
    names_groups,
    pick_names,
)
from explorer.data.reading.numbers import Numbers, check_times
from explorer.data.reading.roles import (
    DOUBT,
    Roles,
    count_score,
    holds_flags,
    numeric,
    status_score,
    time_score,
)
from explorer.data.reading.states import apply_marks, read_states
from explorer.data.reading.table import Column
from explorer.data.reading.text import quoted
from explorer.data.reading.vocabulary import State, bare, fit, is_exit, unit_of
from explorer.errors import InputError
from explorer.numerics.arrays import Array


@dataclass
class Lives:
    """`origin` holds the place in the table of each row, and `column` its time, for messages."""

    lower: Array
    upper: Array
    count: Array
    causes: list[Names] | None
    unit: str
    column: Column
    origin: Array | None = None
    entry: Array | None = None
    truncation: Array | None = None
    #: False where a row of the table holds unrelated units, so that its other cells fit neither.
    rows_correspond: bool = True
    #: Covariates that the layout makes, with a value for each row of the table.
    records: dict[str, Array] = field(default_factory=dict)

    @property
    def places(self) -> Array:
        return np.arange(self.lower.size) if self.origin is None else self.origin


class Details:
    """The columns that say, beside the times, what happened and to how many units."""

    def __init__(self, roles: Roles, *times: Column | None) -> None:
        self.roles = roles
        flags = cause_flags(roles)
        self.status = roles.pick("status", "Status", lambda c: status_score(c) * (c not in flags))
        self.count = roles.pick("count", "Number of units", self._count_score)
        self.cause = pick_names(roles, "cause", "Cause", flags_by_default=False, likely=flags)
        self.numbers = Numbers([*times, self.count], roles.table.separator, roles.dialogue)
        self._times = [column for column in times if column]

    def _count_score(self, column: Column) -> float:
        """Beside a status, 'Failures' may count the row's units or a unit's past failures."""
        unsure = self.status is not None and fit(column.name, "failures")
        return min(count_score(column), DOUBT) if unsure else count_score(column)

    def states(self, *, modes_tell: bool = True) -> Array | None:
        """From the status column, else from a column of modes; None without either."""
        if self.status is None and len(self.cause) > 1 and modes_tell:
            return self._states_of_flags()
        modes = self.status is None and len(self.cause) == 1 and modes_tell
        source = self.cause[0] if modes else self.status
        if source is None or not (source.sample or self.status):
            return None
        (states,), named = read_states(
            [source], self.roles.dialogue, modes=modes, tool=self._tool()
        )
        if modes and not states.any():
            return None
        if named and not self.cause:
            self.cause = [source]
        return states

    def _states_of_flags(self) -> Array | None:
        """Without a status, a row with no flag is running, or failed of an unknown cause."""
        unflagged = np.array([names is None for names in flagged_names(self.cause)])
        if not unflagged.any():
            return None
        options = {"running": "Still running", "failed": "Failed, of an unknown cause"}
        doubt = f"Row {self.cause[0].rows[int(np.argmax(unflagged))]} has no cause flagged."
        choice = self.roles.dialogue.choose("unflagged", "A row with no flag", options, None, doubt)
        self.roles.dialogue.note(f"A row with no flag: {options[choice].lower()}.")
        return np.where(unflagged & (choice == "running"), State.RUNNING, State.FAILED)

    def _tool(self) -> str:
        """The tool whose headings these are."""
        status = bare(self.status.name) if self.status else ""
        times = {bare(column.name) for column in self._times}
        if status == "c" and times <= {"x", "xl", "xr"}:
            return "SurPyval"
        if status == "event" and (times == {"lower", "upper"} or all(map(unit_of, times))):
            return "SMRD"
        in_state = self.count is not None and bare(self.count.name) == "number in state"
        return "Weibull++" if in_state or status == "state" else ""

    def lives(self, lower: Array, upper: Array, unit: str, column: Column) -> Lives:
        count = self.numbers.counts(self.count) if self.count else np.ones(lower.size)
        causes, failed = None, upper < np.inf
        if len(self.cause) == 1 and names_groups(self.roles, self.cause[0], failed):
            self.cause = []
        if len(self.cause) > 1:
            causes = flagged_names(self.cause)
        elif self.cause:
            cause = self.cause[0]
            if cause is not self.status and "codes" not in self.roles.dialogue.answers:
                says = [bool(re.fullmatch("suspended|censored", c.lower())) for c in cause.distinct]
                cause.refuse_any(cause.mapped(says, bool) & failed, "stands beside a failure.")
            causes = cause_names(cause, failed, self.roles.dialogue)
        return Lives(lower, upper, count, causes, unit, column)


def times(roles: Roles) -> Lives:
    """A time in each row, with a status or with marks such as '34.3+'."""
    alone = sum(column.holds_numbers for column in roles.free) == 1
    entered = "entry age" in roles.taken.values()

    def score(column: Column) -> float:
        """Beside an entry and an exit, a column headed 'time' is the time between them."""
        at_exit = entered and is_exit(column.name) and column.holds_numbers
        return 10 if at_exit else time_score(column) * (1 + alone)

    column = roles.pick("time", "Time", score, needed=True)
    if column and any(map(_BRACKETED.fullmatch, column.distinct[:100_000])):
        return _bracketed(roles, column)
    details = Details(roles, column)
    assert column is not None
    values, marks = details.numbers.times(column)
    states = details.states()
    if states is None and not (marks != "").any():
        roles.dialogue.note("No status is given, so every time is a failure.")
    elif (marks == ">").any():
        roles.dialogue.note("A time marked + or > is a unit still running.")
    has_status = states is not None
    states = np.zeros(values.size, int) if states is None else states
    apply_marks(column, marks, states, has_status=has_status)
    for flag in [c for c in roles.unnamed_by_options if fit(c.name, "left") and holds_flags(c)]:
        roles.taken[flag] = "found failed"
        states[[names is not None for names in flagged_names([flag])]] = State.LEFT
    column.refuse_any(states == State.INTERVAL, "is one time, but an interval needs two columns.")
    lower = np.where(states == State.LEFT, 0, values)
    upper = np.where(states == State.RUNNING, np.inf, values)
    unit = roles.unit(column, default="hours" * details.numbers.durations)
    return details.lives(lower, upper, unit, column)


_BRACKETED = re.compile(r"[\[(] *([\d.eE+-]+)(?:, +|[,;]| +)([\d.eE+-]+|inf) *[\])]")


def _bracketed(roles: Roles, column: Column) -> Lives:
    """SurPyval writes an interval in one cell: '[10, 20]'."""
    found = [_BRACKETED.fullmatch(cell) for cell in column.cells]
    low, high = (
        Column(
            column.name,
            [ends[side] if ends else cell for ends, cell in zip(found, column.cells, strict=True)],
            column.rows,
        )
        for side in (1, 2)
    )
    return _between(roles, low, high, None)


def upper_score(column: Column) -> float:
    """Weibull++ heads the upper end like any time."""
    return numeric("upper")(column) or 0.9 * (time_score(column) > 1)


def unexplained(roles: Roles) -> list[Column]:
    """The columns of numbers that could be times of some kind."""
    return [c for c in roles.free if (is_open(c) and time_score(c) > DOUBT) or numeric("lower")(c)][
        :6
    ]


def interval_ends(roles: Roles) -> tuple[Column, Column] | None:
    """Two columns whose contents are like the ends of intervals, whatever their headings."""
    for low, high in permutations(unexplained(roles), 2):
        lower, upper = low.rough, high.rough
        both = np.isfinite(lower) & (upper > 0) & (upper < np.inf)
        units = {unit_of(low.name), unit_of(high.name)} - {""}
        if both.sum() < 2 or len(units) > 1 or (lower > upper)[both].any():
            continue
        chained = np.isin(lower, np.r_[0, upper]).mean() > 0.6 and lower[both].any()
        open_ended = (np.isfinite(lower) & ~both).any() and (lower / upper.clip(1e-300))[
            both
        ].max() > 0.3
        if (chained or open_ended) and (lower < upper)[both].any():
            return low, high
    return None


def intervals(roles: Roles) -> Lives:
    """The last time seen working and the first time seen failed."""
    pair = interval_ends(roles) or (None, None)
    low = roles.pick(
        "lower", "Lower end", lambda c: numeric("lower")(c) or 0.8 * (c is pair[0]), needed=True
    )
    high = roles.pick(
        "upper", "Upper end", lambda c: upper_score(c) or 0.8 * (c is pair[1]), needed=True
    )
    exact = None
    if "time" in roles.dialogue.answers or any(bare(c.name) == "x" for c in roles.free):
        exact = roles.pick("time", "Time outside intervals", lambda c: bare(c.name) == "x")
    return _between(roles, low, high, exact)


def _between(roles: Roles, low: Column | None, high: Column | None, exact: Column | None) -> Lives:
    details = Details(roles, low, high, exact)
    assert low is not None and high is not None
    lower, upper = details.numbers.values(low), details.numbers.values(high)
    lower[lower == -np.inf] = np.nan
    upper[(upper == -1) | (upper == np.inf)] = np.nan  # -1 is WeibullR's open end
    if exact:
        neither = np.isnan(lower) & np.isnan(upper)
        lower[neither] = upper[neither] = details.numbers.values(exact)[neither]
    low.refuse_any(np.isnan(lower) & np.isnan(upper), "gives no time, nor does the upper end.")
    check_times(low, lower)
    check_times(high, upper)
    states = details.states(modes_tell=False)
    if states is not None and details.status and holds_flags(details.status):
        # lifelines marks only the exact failures; the ends tell the rest.
        spans = upper > np.nan_to_num(lower)
        if spans.any() and ((states == State.FAILED) == (lower == upper)).all():
            roles.dialogue.notes[:] = [n for n in roles.dialogue.notes if "= running" not in n]
            roles.dialogue.note(f"{quoted(details.status.name)} marks only the exact failures.")
            states = None
    if states is not None:
        upper[(states == State.RUNNING) & (upper == 0) & (lower > 0)] = np.nan
    high.refuse_any(upper < lower, "is below the lower end. Swap them.")
    last = np.fmax(lower, upper)
    if states is None:
        roles.dialogue.note(
            "Equal ends are a failure at that time; no upper end is still running; no lower "
            "end, or 0, is found failed."
        )
        lower, upper = np.nan_to_num(lower), np.where(np.isnan(upper), np.inf, upper)
    else:
        between = states == State.INTERVAL
        high.refuse_any(between & ~(upper > np.nan_to_num(lower)), "does not end an interval.")
        found = states == State.LEFT
        low.refuse_any(found & (lower > 0) & (lower < upper), "starts a row marked found failed.")
        lower = np.where(states == State.RUNNING, last, np.where(found, 0, lower))
        lower = np.where(np.isnan(lower), np.where(between, 0, last), lower)
        upper = np.where(states == State.RUNNING, np.inf, last)
    return details.lives(lower, upper, roles.unit(low, high), high)


def ragged(roles: Roles) -> Lives:
    """A column of failure times beside a column of suspension times."""
    labels = {"failures": "Failure times", "suspensions": "Running times"}
    labels["left"] = "Times found failed"
    unknown = [
        column
        for column in unexplained(roles)
        if not any(fit(column.name, name) for name in labels)
    ]
    picked: dict[str, Column | None] = {}
    for name, label in labels.items():
        headed = name == "left" or roles.best(numeric(name)) or len(roles.table.columns) == 1
        score = numeric(name) if headed else lambda column: DOUBT * (column in unknown)
        picked[name] = roles.pick(name, label, score)
    columns = {name: column for name, column in picked.items() if column}
    units = roles.pick("count", "Number of units", count_score)
    causes = pick_names(roles, "cause", "Cause", flags_by_default=False)
    if not columns:
        raise InputError("No column of failure times or running times is chosen.", "failures")
    numbers = Numbers([*columns.values(), units], roles.table.separator, roles.dialogue)
    lower, upper, origin = [], [], []
    for name, column in columns.items():
        values = numbers.values(column)
        check_times(column, values)
        origin.append(np.flatnonzero(~np.isnan(values)))
        values = values[origin[-1]]
        lower.append(values * (name != "left"))
        upper.append(values + (np.inf if name == "suspensions" else 0))
    rows, first = np.concatenate(origin), next(iter(columns.values()))
    uses = np.bincount(rows, minlength=len(roles.table))
    first.refuse_any(uses == 0, "gives no time, nor does the rest of the row.")
    for column, filled in zip(columns.values(), origin, strict=True):
        if uses.max() > 1 and (gaps := np.flatnonzero(filled != np.arange(filled.size))).size:
            roles.dialogue.note(
                f"{column.where(gaps[0])} is a gap among the times, and is skipped."
            )
    if units:
        units.refuse_any(uses > 1, "could count either of the row's times. Give each its own row.")
    count = numbers.counts(units)[rows] if units else np.ones(rows.size)
    named = None
    if causes:
        failed = np.isin(np.arange(uses.size), rows[np.concatenate(upper) < np.inf])
        many = len(causes) > 1
        by_row = flagged_names(causes) if many else cause_names(causes[0], failed, roles.dialogue)
        named = [by_row[at] for at in rows]
    unit = roles.unit(*columns.values())
    ends = np.concatenate(lower), np.concatenate(upper)
    return Lives(*ends, count, named, unit, first, rows, rows_correspond=bool(uses.max() == 1))
