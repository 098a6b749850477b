"""Links and scenario files: what users keep, and later releases must still open."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

from explorer.errors import InputError
from explorer.widgets.controls import Text
from explorer.widgets.page import Page

LINK_VERSION = 1
# Format 2 adds these columns of life data, which a release that reads only format 1 would drop.
_FORMAT_2_COLUMNS = ("entry", "truncation", "covariates")
FORMAT = "reliability-explorer-scenario"
MAX_SCENARIO_BYTES = 100_000_000
MAX_LINK_LENGTH = 16_000


@dataclass(frozen=True)
class Scenario:
    values: dict[str, Any]
    data: Any = None
    data_name: str = ""


def query(values: Mapping[str, Any]) -> str:
    """The part of a link after the question mark."""
    pairs = {"v": LINK_VERSION, **values}.items()
    return "&".join(_spell(name, value) for name, value in pairs if value is not None)


@lru_cache(maxsize=256, typed=True)
def _spell(name: str, value: Any) -> str:
    return urlencode({name: str(value).lower() if isinstance(value, bool) else value})


def write_link(page: Page, values: Mapping[str, Any], in_use: set[str]) -> str:
    """Settings in use are written even at their defaults, which a later release may change."""
    return query(
        {
            name: values[name]
            for name, control in page.controls.items()
            if (name in in_use or values[name] != control.default)
            and not (isinstance(control, Text) and control.private)
        }
    )


def read_link(page: Page, text: str) -> tuple[dict[str, Any], list[str]]:
    """The settings in a link's query, and what was wrong with any that are left out."""
    if len(text) > MAX_LINK_LENGTH:
        return {}, [f"It is longer than {MAX_LINK_LENGTH:,} characters."]
    pairs = dict(parse_qsl(text.removeprefix("?"), keep_blank_values=True))
    if pairs.pop("v", str(LINK_VERSION)) != str(LINK_VERSION):
        return {}, ["It is from a newer release; upgrade Reliability Explorer."]
    values, problems = {}, []
    for name, spelled in pairs.items():
        # Jupyter and mail programs add arguments of their own.
        if name not in ("token", "theme", "template") and not name.startswith("utm_"):
            try:
                values[name] = page.control(name).from_text(spelled)
            except InputError as error:
                problems.append(str(error))
    return values, problems


def write_scenario(page: Page, scenario: Scenario) -> bytes:
    data, version = None, 1
    if scenario.data is not None:
        columns = scenario.data.to_dict()
        data = {"kind": page.takes, "name": scenario.data_name, "columns": columns}
        version = 2 if _format_2_columns(columns) else 1
    stored = {"format": FORMAT, "version": version, "page": page.about.slug}
    stored |= {"settings": scenario.values, "data": data}
    content = json.dumps(stored, allow_nan=False, separators=(",", ":")).encode()
    if len(content) > MAX_SCENARIO_BYTES:
        raise InputError("This data is too large for a scenario file; keep its file and a link.")
    return content


def _format_2_columns(columns: Mapping[str, Any]) -> list[str]:
    return [name for name in _FORMAT_2_COLUMNS if columns.get(name) is not None]


def read_scenario(page: Page, content: bytes, *, data_only: bool = False) -> Scenario:
    """A scenario file, whole or not at all. With `data_only`, it may be another page's."""
    if len(content) > MAX_SCENARIO_BYTES:
        raise InputError(f"A scenario file may have at most {MAX_SCENARIO_BYTES // 10**6} MB.")
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError("This is not a scenario file. Those come from “Save scenario”.")
    if (version := stored.get("version")) not in (1, 2) or isinstance(version, bool):
        raise InputError(
            f"This scenario has format version {version!r:.20}, and this release reads versions "
            "1 and 2. Upgrade Reliability Explorer."
        )
    if stored.get("page") != page.about.slug and not data_only:
        raise InputError(
            f"This scenario is for the page {stored.get('page')!r:.60}; open it there."
        )
    if not isinstance(stored.get("settings"), dict):
        raise InputError("This scenario has no settings.")
    values, data = page.checked({} if data_only else stored["settings"]), stored.get("data")
    if data is None:
        return Scenario(values)
    fields = {"kind": str, "name": str, "columns": dict}
    if not isinstance(data, dict) or not all(isinstance(data.get(k), t) for k, t in fields.items()):
        raise InputError("This scenario's data needs a kind, a name and columns.")
    if data["kind"] != page.takes:
        raise InputError(f"This page does not take {data['kind']!r:.20} data.")
    if version == 1 and (newer := _format_2_columns(data["columns"])):
        raise InputError(
            f"This scenario says format version 1 but has the column {newer[0]!r}, which an "
            'older release would ignore. Change it to "version": 2.'
        )
    return Scenario(values, page.data_class().from_dict(data["columns"]), data["name"])
