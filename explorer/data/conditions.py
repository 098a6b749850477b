"""What a data set's covariates stand for: stresses, groups, or the records of failure modes."""

import re
from typing import Literal

import numpy as np

from explorer.data.covariates import is_missing, is_text, varying
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.numerics.arrays import Array

#: "temperature" is one whose unit the heading does not give; "unknown" may be no stress at all.
Stress = Literal["celsius", "fahrenheit", "kelvin", "temperature", "power", "linear", "unknown"]

_STRESSES: dict[Stress, str] = {
    "celsius": r"celsius|centigrade|℃|(°|º|\bdeg(rees?)?) ?c\b|temp\w* (in )?c\b|\btempc\b",
    "fahrenheit": r"fahrenheit|℉|(°|º|\bdeg(rees?)?) ?f\b|temp\w* (in )?f\b|\btempf\b",
    "kelvin": r"kelvin|(°|º|\bdeg(rees?)?) ?k\b|temp\w* (in )?k\b|\btempk\b",
    "temperature": r"\btemp\b|temp[eé]rat|温度",
    "linear": r"humid|\brh\b|feuchte|humedad|umidade|湿度",
    "power": r"volt|\b[km]?v(dc|ac)?\b(?! ?\d)|stress|strain|\bload\b|pressure"
    r"|\bcurrent\b|\bamp(ere)?s?\b"
    r"|torque|\bforce\b|\bspeed\b|\brpm\b|vibration|\bgrms\b|\b[mk]pa\b|\b[kp]si\b|amplitude|stroke"
    r"|spannung|tensi[oó]n|tensão|电压|应力",
}
_GROUP = re.compile(
    r"suppl|vendor|manufact|maker|brand|\blots?\b|batch|design|group|method|material|variant|plant"
    r"|\bsite\b|\bline\b|\btype\b|\bmodel\b|version|\brev\b|treatment|\btrt\b|subset|region|shift"
    r"|lieferant|hersteller|charge\b|fournisseur|proveedor|fornecedor|\blote\b|供应商|批"
)
_MODE_AGE, _MODE_FAILED = ": age", ": failed"
_MOST_TEST_LEVELS = 12


def _words(name: str) -> str:
    return re.sub(r"[\s_.,()\[\]/-]+", " ", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)).lower()


def recorded_modes(data: LifeData) -> dict[str, tuple[Array, Array]]:
    """Where each mode has its own record for every unit: its ages, and whether it failed then."""
    columns, found = data.covariates, {}
    for name, ages in columns.items():
        mode = name.removesuffix(_MODE_AGE)
        failed = columns.get(mode + _MODE_FAILED)
        if mode != name and failed is not None and not is_text(ages) and not is_text(failed):
            found[mode] = ages, failed == 1
    return found


def condition_columns(data: LifeData) -> list[str]:
    """The covariates in which the units differ, apart from the records of failure modes."""
    records = {mode + end for mode in recorded_modes(data) for end in (_MODE_AGE, _MODE_FAILED)}
    return [name for name in varying(data.covariates) if name not in records]


def _level_count(values: Array) -> int:
    known = values[~is_missing(values)]
    return len(set(known.tolist())) if is_text(values) else np.unique(known).size


def _is_numbering(values: Array) -> bool:
    """0, 1, 2 and so on are more often labels than amounts."""
    levels = np.unique(values[~np.isnan(values)])
    return bool(levels[0] in (0, 1) and (np.diff(levels) == 1).all())


def stress_columns(data: LifeData) -> dict[str, Stress]:
    """The columns that may be stresses, likeliest first, with the law that the heading suggests."""
    named: dict[str, Stress] = {}
    unnamed: dict[str, Stress] = {}
    most = min(_MOST_TEST_LEVELS, data.n_units // 2)
    for name in condition_columns(data):
        values, words = data.covariates[name], _words(name)
        if is_text(values):
            continue
        if laws := [law for law, pattern in _STRESSES.items() if re.search(pattern, words)]:
            named[name] = laws[0]
        elif _level_count(values) <= most and not (_GROUP.search(words) or _is_numbering(values)):
            unnamed[name] = "unknown"
    return named | unnamed


def names_a_group(column: str) -> bool:
    """Whether the heading speaks of suppliers, lots, designs or the like."""
    return bool(_GROUP.search(_words(column)))


def group_columns(data: LifeData) -> list[str]:
    """The columns whose values several units share, the likeliest groups first."""
    stresses, ranks = stress_columns(data), {}
    for name in condition_columns(data):
        count = _level_count(data.covariates[name])
        if count <= data.n_units / 2 or (names_a_group(name) and count < data.n_units):
            ranks[name] = name in stresses, not names_a_group(name), count
    return sorted(ranks, key=ranks.__getitem__)


def level_label(level: str | float) -> str:
    return level if isinstance(level, str) else f"{level:.15g}"


def levels_of(data: LifeData, column: str) -> dict[str, Array]:
    """For each value of a covariate, in sorted order and as text, which rows have it."""
    if column not in (columns := data.covariates):
        known = f"only {', '.join(map(repr, columns))}" if columns else "none"
        raise InputError(f"There is no column {column!r}; the data has {known}.", "column")
    values = columns[column]
    if (missing := is_missing(values)).any():
        raise InputError(
            f"{data.row_name(int(np.argmax(missing)))}, column {column!r}: the value is missing. "
            "Fill it in, or remove the row.",
            column,
        )
    levels, codes = np.unique(values, return_inverse=True)
    return {level_label(level): codes == code for code, level in enumerate(levels.tolist())}
