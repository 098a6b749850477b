"""Covariates: columns that describe the units, such as a temperature or a supplier."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.numerics.arrays import Array, frozen


def covariate_columns(given: object, rows: int) -> dict[str, Array]:
    """Each column as floats (NaN where missing) or as text (empty where missing)."""
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise InputError(
            "covariates must map names to columns, as in {'celsius': [60, 85]}.", "covariates"
        )
    columns = {}
    for name, values in given.items():
        if not isinstance(name, str) or not name:
            raise InputError(f"A covariate's name must be text, not {name!r:.60}.", "covariates")
        columns[name] = _column(name, values)
        if columns[name].size != rows:
            raise InputError(
                f"The covariate {name!r} has {columns[name].size} rows but lower has {rows}.",
                "covariates",
            )
    return columns


def is_text(column: Array) -> bool:
    return column.dtype == object


def is_missing(column: Array) -> Array:
    return column == "" if is_text(column) else np.isnan(column)


def level_codes(column: Array) -> Array:
    """Each row's place among the column's sorted distinct values."""
    if not is_text(column):
        return np.unique(column, return_inverse=True)[1]
    codes = {level: code for code, level in enumerate(sorted(set(column)))}
    return np.fromiter(map(codes.__getitem__, column), np.intp, column.size)


def varying(columns: Mapping[str, Array]) -> list[str]:
    """The names of the columns that hold more than one value, missing ones aside."""
    known = {name: column[~is_missing(column)] for name, column in columns.items()}
    return [name for name, values in known.items() if (values[1:] != values[:-1]).any()]


def stored(column: Array) -> list[Any]:
    """Values that JSON can hold; None stands for a missing number."""
    return [None if value != value else value for value in column.tolist()]


def joined(parts: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """The covariates of several data sets, one after the other."""
    kinds = [{name: is_text(column) for name, column in part.items()} for part in parts]
    for other in kinds[1:]:
        if odd := sorted({name for name, _ in other.items() ^ kinds[0].items()}):
            raise InputError(
                f"Data sets can be joined only if each has the covariate {odd[0]!r}, as numbers "
                "in all or as text in all.",
                "covariates",
            )
    return {name: np.concatenate([part[name] for part in parts]) for name in kinds[0]}


def _column(name: str, values: Any) -> Array:
    is_array = type(values) is np.ndarray and values.ndim == 1
    if is_array and is_text(values) and set(map(type, values)) <= {str}:
        return frozen(values, object)
    if type(values) is not np.ndarray or values.dtype.kind not in "fiub":
        cells = values.tolist() if hasattr(values, "tolist") else values
        flat = isinstance(cells, Sequence) and not isinstance(cells, str)
        cells = [None if _is_blank(cell) else cell for cell in cells] if flat else [[]]
        kinds = {type(cell) for cell in cells} - {type(None)}
        if kinds and all(issubclass(kind, str) for kind in kinds):
            return frozen([str(cell or "") for cell in cells], object)
        if not all(issubclass(kind, Real | np.bool_) for kind in kinds):
            raise InputError(
                f"The covariate {name!r} must be a flat list, all numbers or all text.",
                "covariates",
            )
        values = [np.nan if cell is None else cell for cell in cells]
    try:
        column = frozen(values)
    except OverflowError:
        column = np.array([np.inf])
    if column.ndim != 1 or np.isinf(column).any():
        raise InputError(
            f"The covariate {name!r} must be a flat list of finite numbers.", "covariates"
        )
    return column


def _is_blank(cell: object) -> bool:
    # pandas has two marks of its own for a missing value, besides NaN.
    if isinstance(cell, float):
        return cell != cell
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")
