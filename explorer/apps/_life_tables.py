"""The tables of B-lives and of reliability at chosen ages."""

import math
import re

import numpy as np

from explorer import decisions
from explorer.apps._bounds import Bounds
from explorer.apps._decisions import MANY_POINTS, Decisions
from explorer.apps._shared import LEAST_TIME, MOST_TIME
from explorer.charts.view import Table
from explorer.charts.words import number, titled
from explorer.decisions.source import Source
from explorer.errors import InputError
from explorer.numerics.distributions.sample import Sample
from explorer.widgets.controls import Text

SHARES = (0.01, 0.05, 0.1, 0.5)
MOST_AGES = 20
AGES = Text("at", "reliability at ages", "", longest=400, help="Type some, such as 500, 2000.")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def typed_ages(text: str) -> tuple[float, ...]:
    """The ages in a list. A comma may part them, or mark thousands."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", text) if word.strip(",")]
    parts: list[str] = []
    for word in words:
        if not _THOUSANDS.fullmatch(word):
            parts += word.split(",")
        elif len(words) > 1 or ",0" in word:
            parts.append(word.replace(",", ""))
        else:
            one, several = word.replace(",", ""), word.replace(",", "; ")
            raise InputError(f"Is {word} one age or several? Write {one}, or {several}.", "at")
    ages = set()
    for part in parts:
        try:
            age = float(part)
        except ValueError:
            age = math.nan
        if not LEAST_TIME <= age <= MOST_TIME:
            raise InputError(f"Ages must be numbers above 0, not {part!r:.40}.", "at")
        ages.add(age)
    if len(ages) > MOST_AGES:
        raise InputError(f"Give at most {MOST_AGES} ages.", "at")
    return tuple(sorted(ages))


def round_ages(last: float) -> tuple[float, ...]:
    """The four greatest of ..., 1, 2, 5, 10, ... up to this age."""
    power = math.floor(math.log10(np.clip(last, 1e-290, 1e290)))
    ages = [float(f"{k}e{p}") for p in range(power - 2, power + 1) for k in (1, 2, 5)]
    return tuple([age for age in ages if age <= max(last, ages[3])][-4:])


def b_lives(a: Decisions) -> dict[float, Sample]:
    """At the usual shares, and the chosen one."""
    return dict(sorted((a.ask(_b_lives) | {a.share: a.b_life}).items()))


def reliabilities(a: Decisions, ages: tuple[float, ...]) -> dict[float, Sample]:
    return a.ask(_reliabilities, ages)


def _b_lives(life: Source) -> dict[float, Sample]:
    return {share: decisions.b_life(life, share, points=MANY_POINTS) for share in SHARES}


def _reliabilities(life: Source, ages: tuple[float, ...]) -> dict[float, Sample]:
    return {age: decisions.mission_reliability(life, age, points=MANY_POINTS) for age in ages}


def _b_life_cells(_: Source, bounds: Bounds, *laws: Sample) -> list[str]:
    return [bounds.figure(law) for law in laws]


def _reliability_cells(_: Source, bounds: Bounds, *laws: Sample) -> list[str]:
    return [bounds.share(law.mean(), bounds.ends(law)) for law in laws]


def life_tables(a: Decisions, ages: tuple[float, ...], oldest: float = math.inf) -> list[Table]:
    """A row whose age is past `oldest` says so."""
    usual, lives = a.ask(_b_lives), b_lives(a)
    cells = dict(zip(usual, a.ask(_b_life_cells, a.bounds, *usual.values()), strict=True))
    by_share = [
        [
            f"B{number(100 * share, trim=True)}",
            cells.get(share) or a.bounds.figure(law),
            "past the data" * bool(law.values[law.values.size // 2] > oldest),
        ]
        for share, law in lives.items()
    ]
    chances = a.ask(_reliability_cells, a.bounds, *reliabilities(a, ages).values())
    by_age = [
        [number(age, 6, trim=True), cell, "past the data" * (age > oldest)]
        for age, cell in zip(ages, chances, strict=True)
    ]
    within = f" ({a.bounds.name})"
    return [
        _table("b-lives", titled("B-lives", a.unit), ["", "median" + within], by_share),
        _table("reliability-at", "Reliability", [titled("age", a.unit), "mean" + within], by_age),
    ]


def _table(key: str, title: str, header: list[str], rows: list[list[str]]) -> Table:
    if any(row[-1] for row in rows):
        return Table(key, title, [*header, ""], rows, wide=False)
    return Table(key, title, header, [row[:-1] for row in rows], wide=False)
