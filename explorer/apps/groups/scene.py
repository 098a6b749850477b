"""What the settings and the data make: the layout of the columns, and the fits."""

from dataclasses import dataclass
from functools import cached_property

from explorer.analyses.groups import GroupComparison, PooledGroups, compare_groups, pool_groups
from explorer.analyses.groups.columns import Grouping, other_columns
from explorer.analyses.groups.hierarchy import MOST_LOTS
from explorer.analyses.groups.pooling import FEWEST_POOLED
from explorer.charts.palette import cause_color
from explorer.charts.words import number
from explorer.data.columns import data_cache
from explorer.data.conditions import group_columns, stress_columns
from explorer.data.examples.groups import supplier_lots
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life import FAMILIES
from explorer.widgets.controls import Settings

#: More groups than there are colours cannot be told apart on one plot.
MOST_COMPARED = 8
IGNORED = "ignored"


@data_cache(maxsize=4)
def columns_of(data: LifeData | None) -> list[str]:
    """The columns that can name the groups, the likeliest first."""
    return group_columns(supplier_lots() if data is None else data)


@dataclass(frozen=True)
class Layout:
    labels: tuple[str, ...]
    #: The columns that split each group into lots.
    lots: tuple[str, ...] = ()
    #: Where the groups are many, a column that gathers them into a few.
    parent: str | None = None

    @property
    def is_few(self) -> bool:
        return len(self.labels) <= MOST_COMPARED


@data_cache(maxsize=8)
def layout_of(data: LifeData | None, column: str) -> Layout:
    data = supplier_lots() if data is None else data
    if not column:
        raise InputError(
            "This page needs a column that names each unit's group, such as its supplier or its "
            "lot, with two values or more. Add one to the file.",
            "data",
        )
    groups, lots, parents = Grouping.of(data, column), [], []
    has_failures = data.n_suspensions < data.n_units
    for other in other_columns(data, groups, list(stress_columns(data))):
        try:
            size = Grouping.of(data, other.name).size
        except InputError:
            continue  # It has missing values. The fit's warnings still name it.
        lots += [other.name] * (other.kind == "lots" and size <= MOST_LOTS and has_failures)
        parents += [other.name] * (other.kind == "confounded" and size <= MOST_COMPARED)
    if groups.size <= MOST_COMPARED:
        return Layout(groups.labels, tuple(lots))
    return Layout(groups.labels, parent=next(iter(parents), None))


@data_cache(maxsize=16)
def _compared(data: LifeData, column: str, family: str, lots: str | None) -> GroupComparison:
    return compare_groups(data, column, family, lots=lots)


@data_cache(maxsize=8)
def _pooled(data: LifeData, column: str, family: str, within: str | None) -> PooledGroups:
    if within is not None:
        # The comparison of the parents holds the same fit.
        pooled = _compared(data, within, family, column).pooled
        assert pooled is not None
        return pooled
    return pool_groups(data, column, family)


def noun(column: str) -> str:
    """A heading as a word within a sentence: 'Lot' becomes 'lot', and 'PCB' stays."""
    return column.lower() if column.istitle() else column


class Scene:
    def __init__(self, settings: Settings, data: LifeData | None) -> None:
        self.settings, self.layout = settings, layout_of(data, settings.group)
        self.is_example, self.data = data is None, supplier_lots() if data is None else data
        self.share, self.unit = settings.share / 100, self.data.unit
        self.b_name = f"B{number(settings.share, trim=True)}"
        self.family = FAMILIES[settings.family].title
        self.lots = settings.lots if settings.lots in self.layout.lots else None

    @property
    def common(self) -> GroupComparison:
        return _compared(self.data, self.settings.group, self.settings.family, self.lots)

    @cached_property
    def comparison(self) -> GroupComparison:
        """With the shapes that the settings ask for."""
        shapes = self.settings.shapes
        if shapes == "separate" or (shapes == "auto" and self.common.shape_check.shapes_differ):
            return self.common.separate
        return self.common

    @property
    def others(self) -> list[str]:
        """The groups but the reference."""
        return [label for label in self.layout.labels if label != self.settings.reference]

    @property
    def pooled_columns(self) -> tuple[str, str | None] | None:
        """The column to pool and the one that it lies within; None if there is nothing to pool."""
        if self.layout.lots:
            return self.lots or self.layout.lots[0], self.settings.group
        enough = len(self.layout.labels) >= FEWEST_POOLED
        if self.layout.is_few and self.data.n_suspensions == self.data.n_units:
            return None
        return (self.settings.group, self.layout.parent) if enough else None

    @property
    def pooled(self) -> PooledGroups:
        assert self.pooled_columns is not None
        column, within = self.pooled_columns
        return _pooled(self.data, column, self.settings.family, within)

    def color(self, label: str) -> str:
        return cause_color(self.layout.labels.index(label))

    @property
    def source(self) -> str:
        return "Simulated bearings: " * self.is_example + self.data.describe()
