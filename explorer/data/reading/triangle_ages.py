"""Which cell of a table of returns belongs to which period of a cohort's life."""

from dataclasses import dataclass

import numpy as np

from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.periods import AGE_WORDS, IN_A_YEAR, SIZES, Axis
from explorer.data.reading.text import quoted, words
from explorer.data.reading.triangle_search import Cells
from explorer.numerics.arrays import Array

_ALIGNMENTS = {
    "calendar": "Periods of the calendar",
    "age": "Ages; all cohorts were seen up to one date",
    "age-filled": "Ages; each cohort was seen as far as it is filled in",
}
# Zeros where this many returns were due are no chance: exp(-3) is 5%.
_SURELY_UNSEEN = 3


@dataclass
class Grid:
    """Cohorts in order of shipment by periods in order of time. `counts` is NaN where empty."""

    counts: Array
    places: Array
    cells: Cells
    labels: Cells
    headings: Cells
    cohorts: Axis | None
    periods: Axis
    titles: str

    @property
    def returned(self) -> Array:
        return self.counts > 0

    @property
    def empty(self) -> Array:
        return np.isnan(self.counts)

    def refuse(self, faulty: Array, problem: str) -> None:
        flat = np.zeros(len(self.cells.cells), bool)
        flat[self.places[faulty]] = True
        self.cells.refuse_any(flat, problem)


@dataclass
class Ages:
    """Cohort i was seen from the period `first[i]` of the table up to, but not in, `stop[i]`."""

    first: Array
    stop: Array
    unit: str


def place_ages(grid: Grid, dialogue: Dialogue) -> Ages:
    step, unit = _step(grid)
    shipped_in = _shipment_periods(grid, step)
    likely, doubt = _likely_alignment(grid, shipped_in)
    by_age = _by_age(grid, unit)
    if likely == "age":
        likely, doubt = _likely_extent(grid, by_age)
    alignment = dialogue.choose("alignment", "Returns are listed by", _ALIGNMENTS, likely, doubt)
    if alignment == "calendar":
        return _by_calendar(grid, shipped_in, unit, dialogue)
    return _settled_by_age(grid, by_age, alignment == "age-filled", dialogue)


def _step(grid: Grid) -> tuple[int, str]:
    """The length of a period in the measure of the headings, and its name."""
    periods = grid.periods
    gaps = np.diff(periods.at)
    step = int(gaps.min()) if gaps.size and periods.is_calendar else periods.size
    uneven = np.r_[False, gaps != step]
    grid.headings.refuse_any(
        uneven, "does not follow the period before. Add the missing periods, with 0 for no returns."
    )
    if not periods.is_calendar:
        return 1, periods.unit
    names = {size: name for name, size in SIZES.items()}
    return step, names.get((periods.base, step), f"periods of {step} {periods.base}")


def _shipment_periods(grid: Grid, step: int) -> Array | None:
    """The period of the table in which each cohort was shipped, were the headings a calendar."""
    cohorts, periods = grid.cohorts, grid.periods
    if cohorts is None:
        return np.arange(len(grid.counts))
    since = cohorts.at - cohorts.at[0]
    if cohorts.is_calendar and periods.is_calendar:
        lead = periods.at[0] - cohorts.at[0]
        if "named" in (cohorts.kind, periods.kind):
            named = [axis.at[0] - (axis.kind == "named") for axis in (periods, cohorts)]
            lead = _nearest(named[0] - named[1], 12, step, periods.at.size * step)
        unlike = ((since - lead) % step != 0) | (cohorts.base != periods.base)
        grid.labels.refuse_any(
            unlike | (cohorts.size > step),
            f"does not fit periods of return like {quoted(grid.headings.cells[0])}. Give "
            "shipments and returns in the same periods.",
        )
        return (since - lead) // step
    if periods.is_calendar:
        return since
    since = _in_periods(cohorts, periods.unit)
    if since is None:
        return None
    lead = periods.first_number - cohorts.first_number
    cycle = IN_A_YEAR.get(periods.unit or cohorts.unit, 0)
    if cohorts.is_calendar and periods.first_number <= 1:
        lead = 0  # 'Month 1' is the table's first, whatever its name
    elif cycle and (
        cohorts.is_calendar or cohorts.first_number + 1 == cycle + periods.first_number
    ):
        lead = _nearest(lead, cycle, 1, periods.at.size)
    return since - lead


def _nearest(lead: int, cycle: int, step: int, span: int) -> int:
    """Without years, the returns start just after the first shipment, or else before it."""
    lead %= cycle
    return lead - cycle if lead > step and cycle - lead < span else lead


def _in_periods(cohorts: Axis, unit: str) -> Array | None:
    """The time from the first shipment to each, in periods of `unit`; None if it is not whole."""
    since = cohorts.at - cohorts.at[0]
    if not cohorts.is_calendar:
        return since if unit in ("", cohorts.unit) or not cohorts.unit else None
    base, size = SIZES[unit or _own_unit(cohorts)]
    return since // size if base == cohorts.base and not (since % size).any() else None


def _own_unit(cohorts: Axis) -> str:
    weekly = cohorts.unit == "days" and not (np.diff(cohorts.at) % 7).any()
    return "weeks" if weekly else cohorts.unit


def _likely_alignment(grid: Grid, shipped_in: Array | None) -> tuple[str | None, str]:
    """The unseen corner lies before the shipments by the calendar, and after them by age."""
    periods, columns = grid.periods, np.arange(grid.counts.shape[1])
    says_age = AGE_WORDS.search(words(grid.titles) + " " + words(grid.headings.cells[0]))
    if shipped_in is None or (says_age and not periods.is_calendar):
        return "age", ""
    before = columns < shipped_in[:, None]
    after = columns >= columns.size - (shipped_in - shipped_in[0])[:, None]
    doubt = "The returns could be listed by the calendar or by age."
    shaped_by_age = (
        after.any() and grid.empty[after].all() and not grid.empty[before & ~after].all()
    )
    if periods.is_calendar:
        return (None, doubt) if shaped_by_age else ("calendar", "")
    if periods.first_number > 1:
        return "calendar", ""
    if not after.any() or shaped_by_age:
        return "age", ""
    early, late = grid.returned[before], grid.returned[after]
    if late.any() and before.any() and grid.empty[before].mean() > 0.5:
        return "calendar", ""
    if early.any() and (not late.any() or early.mean() > 1 / 3):
        return "age", ""
    return None, doubt


def _by_calendar(grid: Grid, shipped_in: Array | None, unit: str, dialogue: Dialogue) -> Ages:
    if shipped_in is None:
        dialogue.ask("alignment", "The shipments and the returns are not in the same periods.")
    columns = np.arange(grid.counts.shape[1])
    own = columns == shipped_in[:, None]
    grid.refuse(
        grid.returned & (columns < shipped_in[:, None]),
        "is a return before its shipment. Move or clear it. If the returns are listed by age, "
        "set the option alignment to 'age'.",
    )
    labelled = grid.cohorts is not None and grid.cohorts.is_calendar >= grid.periods.is_calendar
    if not labelled and shipped_in.size > 1:
        dialogue.note("The first cohort is taken to start with the table, and each a period later.")
    # Zeros written for the period of shipment, beside an empty corner, show that it counts.
    corner = grid.empty[columns < shipped_in[:, None]]
    written = own.any() and not grid.empty[own].any() and corner.all() and shipped_in[0] >= 0
    first = shipped_in + _delay(grid, own, bool(written or not labelled), dialogue)
    if first[0] < 0:
        grid.refuse(
            own & grid.returned,
            "is a return in the period of shipment, but the table has no such period for the "
            "first cohort. Add it, with 0 if none came back; or move this count.",
        )
        where = grid.labels if grid.labels.cells else grid.headings
        where.refuse(
            0,
            f"was shipped well before the first period of returns, {quoted(grid.headings.cells[0])}"
            ". Add the periods between, with 0 for no returns; or remove the cohort.",
        )
    unit = unit or (_own_unit(grid.cohorts) if grid.cohorts else "")
    stop = np.minimum(columns.size, first + _oldest_age(grid, first, dialogue))
    return Ages(first, np.maximum(first, stop), unit)


def _oldest_age(grid: Grid, first: Array, dialogue: Dialogue) -> int:
    """The age up to which returns are recorded: a table may stop at the end of the warranty."""
    age = np.arange(grid.counts.shape[1]) - first[:, None] + 1

    def due_after(last: int) -> float:
        """The returns that older cells would hold, at the rate of this age."""
        return float(np.nan_to_num(grid.counts[age == last]).mean() * (age > last).sum())

    filled, returned = (int(age[cells].max(initial=0)) for cells in (~grid.empty, grid.returned))
    writes_zeros = (grid.counts[age > 0] == 0).any()
    if 0 < filled < age.max() and (writes_zeros or due_after(filled) >= _SURELY_UNSEEN):
        dialogue.note(
            f"Every cell past the age {filled} is empty, so the cohorts count as watched up to "
            "that age. If they were watched for longer with no returns, write 0 in those cells."
        )
        return filled
    if 0 < returned < age.max() and due_after(returned) >= _SURELY_UNSEEN:
        dialogue.note(
            f"No return comes after the age {returned}. If the warranty ends there, clear the "
            "later cells: a 0 says that no unit failed."
        )
    return int(age.max(initial=0))


def _delay(grid: Grid, own: Array, counts_anyway: bool, dialogue: Dialogue) -> int:
    """1 if a cohort's first period is the one after its shipment. `own` marks that of shipment."""
    options = {"shipment": "The period of shipment", "next": "The period after it"}
    likely = "shipment" if counts_anyway or grid.returned[own].any() else "next"
    start = dialogue.choose("service_from", "A cohort's first period is", options, likely, "")
    if start == "shipment":
        dialogue.note(
            "A cohort's first period is the one in which it was shipped, counted as a whole period."
        )
        return 0
    grid.refuse(
        own & grid.returned,
        "is a return in the period of shipment. Set the option service_from to 'shipment'.",
    )
    dialogue.note("A cohort's first period is the one after that in which it was shipped.")
    return 1


def _reach(marked: Array) -> Array:
    """For each cohort, the number of periods up to its last marked one."""
    return (marked * np.arange(1, marked.shape[1] + 1)).max(axis=1)


def _by_age(grid: Grid, unit: str) -> Ages:
    """How far each cohort was seen, if all were seen up to the earliest date that fits."""
    cohorts, (size, width) = grid.cohorts, grid.counts.shape
    filled = _reach(~grid.empty)
    unit = "" if grid.periods.is_calendar else unit
    since = np.arange(size) if cohorts is None else _in_periods(cohorts, unit)
    if since is None:
        return Ages(np.zeros(size, int), filled, unit)
    unit = unit or (_own_unit(cohorts) if cohorts else "")
    reach = filled if (filled < width).any() else _reach(grid.returned)

    def staircase(since: Array) -> Array:
        return np.clip(max(width, (since + reach)[reach > 0].max(initial=0)) - since, 0, width)

    # Cohorts named Jan, Apr, Jul may have ages in quarters, which the steps of the corner show.
    step = int(np.gcd.reduce(since))
    if step > 1 and not grid.periods.unit and (staircase(since // step) == reach).all():
        names = {size: name for name, size in SIZES.items()}
        base, own = SIZES.get(unit, ("", 0))
        since, unit = since // step, names.get((base, own * step), "")
    return Ages(np.zeros(size, int), staircase(since), unit)


def _likely_extent(grid: Grid, ages: Ages) -> tuple[str | None, str]:
    """Whether the cells after a cohort's last return are zeros or have not been seen."""
    columns, filled = np.arange(grid.counts.shape[1]), _reach(~grid.empty)
    seen = columns < ages.stop[:, None]
    if (filled == ages.stop)[filled > 0].all():
        return "age", ""
    if (filled < ages.stop).any():
        if (grid.empty & (columns < filled[:, None])).any() and grid.cohorts is not None:
            return "age", ""
        if (grid.counts == 0).any():
            return "age-filled", ""
        return None, "An empty cell after a cohort's last return could mean 0, or not yet seen."
    rates = np.nansum(grid.counts * seen, axis=0) / np.maximum(seen.sum(axis=0), 1)
    due = rates[ages.stop[ages.stop < columns.size]].sum()
    from_zero = grid.periods.at[0] == 0
    if (ages.stop[-1] <= 1 + from_zero and ages.stop.size > 2) or due >= _SURELY_UNSEEN:
        return "age", ""
    return None, "The zeros after the cohorts' last returns could be counts, or not yet seen."


def _settled_by_age(grid: Grid, ages: Ages, as_filled: bool, dialogue: Dialogue) -> Ages:
    periods, filled = grid.periods, _reach(~grid.empty)
    if not periods.is_calendar and periods.at[0] > 1:
        grid.headings.refuse(0, "is the first age. Add the earlier ones, with 0 for no returns.")
    stop = filled if as_filled else ages.stop
    if (stop < filled).any():
        dialogue.note("The zeros in the corner are periods that have not been seen yet.")
    first = ages.first
    if not periods.is_calendar and periods.at[0] == 0:
        own = np.zeros(grid.counts.shape, bool)
        own[:, 0] = True
        first = first + _delay(grid, own, False, dialogue)
    else:
        dialogue.note(
            f"A cohort's first period is the one headed {quoted(grid.headings.cells[0])}."
        )
    return Ages(first, np.maximum(first, stop), ages.unit)
