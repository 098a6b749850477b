"""What `explorer fit` prints: which page answers, with which settings, as text or JSON."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from explorer import __version__, apps
from explorer.analyses.recognition import suited_analyses
from explorer.apps._advice import INVITATION, QUESTIONS
from explorer.apps._decisions import ALSO
from explorer.apps._sentences import LEVEL, listed
from explorer.apps.fit_flags import SETTINGS
from explorer.charts.report import Report
from explorer.charts.view import Table, View
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.registry import MODELS
from explorer.widgets.controls import Settings

_LIFE, _ACCELERATED = "your-data", "accelerated-test"
_HEADINGS = {
    "accelerated tests": _ACCELERATED,
    "groups": "groups",
    "warranty returns": "warranty",
    "repairs": "repairs",
}
_COUNTS = ("n_units", "n_failures", "n_suspensions", "n_left", "n_interval")
_PRIOR = SETTINGS["what you already know"].keys()
_OF_LIFE = SETTINGS["the decisions"].keys() | _PRIOR
# Tabs whose own flags were given are printed after the first.
_FURTHER_TABS = {
    "decisions": {"at", *(name for question in QUESTIONS.values() for name in question.needs)},
    "plan": {"test_units", "test_time", "highest", "highest2", "highest3"},
}


def _word(slug: str) -> str:
    """As --analysis spells it."""
    return {_LIFE: "life", _ACCELERATED: "accelerated"}.get(slug, slug)


def _in_flags(table: Table, settings: Settings) -> Table:
    """With each invitation naming the flags that are missing."""
    if table.key != "decisions":
        return table
    rows = []
    for name, text in table.rows:
        missing = [need for need in QUESTIONS[name].needs if settings[need] is None]
        flags = ["--" + need.replace("_", "-") for need in missing]
        rows.append([name, f"{INVITATION}{listed(flags)}." if flags else text])
    return replace(table, rows=rows)


def _text(view: View, data: LifeData) -> str:
    """With the verdict in words, and without the notes that were printed with the file's name."""
    findings = list(view.findings)
    if (verdict := view.verdict) and verdict.reason in findings:
        findings[findings.index(verdict.reason)] = (
            f"Requirement {verdict.outcome}. {verdict.reason}"
        )
    notes = [note for note in view.notes if note not in data.notes]
    return replace(view, findings=findings, notes=notes, verdict=None).text()


@dataclass(frozen=True)
class _Part:
    """One page's answer."""

    slug: str
    changes: dict[str, Any]
    settings: Settings
    view: View

    def json(self, data: LifeData) -> dict[str, Any]:
        module = import_module(f"explorer.apps.{self.slug.replace('-', '_')}")
        view = self.view
        warnings = [*(offer.text for offer in view.offers), *view.warnings]
        warnings += [note.removeprefix(ALSO) for note in view.notes if note.startswith(ALSO)]
        said = {"headline": view.headline, "findings": view.findings, "warnings": warnings}
        return said | module.figures(self.settings, data)


class Analysis:
    """A file's analysis. `slug` is the page that was asked for, or None to let the data choose."""

    def __init__(
        self, data: LifeData, name: str, slug: str | None, model: str, typed: Mapping[str, str]
    ) -> None:
        self._data, self._name, self._model, self._typed = data, name, model, typed
        self._obstacles: list[str] = []
        if slug := slug or self._implied():
            self._main = self._part(slug)
        else:
            self._main = self._recognised() or self._part(_LIFE)
        # One law for all units is an answer too for groups and returns, if not the one wanted.
        self._pooled = self._main.slug in ("groups", "warranty")
        for setting in typed:
            slugs = [self._main.slug, *[_LIFE] * self._pooled]
            if not any(setting in apps.load(each).controls for each in slugs):
                word = _word(self._main.slug)
                raise InputError(f"This does not apply to --analysis {word}.", setting)

    def _implied(self) -> str | None:
        """The analysis whose own flags were given."""
        typed = self._typed.keys()
        if typed & SETTINGS["groups"].keys() == {"group"} and any(
            each.name == _ACCELERATED and each.certain for each in suited_analyses(self._data)
        ):
            return _ACCELERATED
        return next(
            (slug for head, slug in _HEADINGS.items() if typed & SETTINGS[head].keys()), None
        )

    def _family(self) -> str | None:
        choice = MODELS.get(self._model)
        return choice.family if choice and choice.population == "single" else None

    def _recognised(self) -> _Part | None:
        if (self._model != "auto" and self._family() is None) or self._typed.keys() & _PRIOR:
            return None
        for suited in suited_analyses(self._data)[:1]:
            controls = apps.load(suited.name).controls
            takes_all = (
                suited.name in ("groups", "warranty") or self._typed.keys() <= controls.keys()
            )
            if suited.certain and takes_all and (self._model == "auto" or "family" in controls):
                try:
                    return self._part(suited.name)
                except InputError as error:
                    if error.field in self._typed:
                        raise
                    flag = f" (--{error.field})" * str(error.field).startswith("law")
                    self._obstacles.append(f"--analysis {_word(suited.name)} stops: {error}{flag}")
        return None

    def _part(self, slug: str) -> _Part:
        page = apps.load(slug)
        given = {name: text for name, text in self._typed.items() if name in page.controls}
        if slug == _LIFE:
            given = {name: given[name] for name in given if name in _OF_LIFE}
            given["model"] = self._model
        elif self._model != "auto":
            if (family := self._family()) is None or "family" not in page.controls:
                takes = "one family, such as lognormal" if "family" in page.controls else "none"
                raise InputError(f"For --model, --analysis {_word(slug)} takes {takes}.")
            given["family"] = family
        changes = {name: page.control(name).from_text(text) for name, text in given.items()}
        settings = page.settings(self._data, **changes)
        view = page.view(settings, self._data)
        offers = [
            replace(offer, text=f"{offer.text} Use --analysis {_word(offer.page)}.")
            for offer in view.offers
        ]
        tables = (
            [_in_flags(table, settings) for table in view.tables] if slug == _LIFE else view.tables
        )
        view = replace(
            view, tables=tables, offers=offers, warnings=[*self._obstacles, *view.warnings]
        )
        return _Part(slug, changes, settings, view)

    def report(self, source: bytes | None, **front: str) -> Report:
        """`source` is the file, for its checksum; `front` the title, author and sections."""
        main = self._main
        return apps.report(main.slug, main.changes, self._data, self._name, source=source, **front)

    def text(self) -> str:
        data, main = self._data, self._main
        reading = [f"{self._name}: {data.describe()}", *(f"  {note}" for note in data.notes)]
        views = [main.view]
        for tab, flags in _FURTHER_TABS.items() if main.slug == _ACCELERATED else ():
            if flags & self._typed.keys():
                view = apps.view(main.slug, main.changes | {"tab": tab}, data)
                headline = view.headline * (view.headline != main.view.headline)
                new = [text for text in view.warnings if text not in main.view.warnings]
                tables = [_in_flags(table, main.settings) for table in view.tables]
                views.append(View(headline, (), tables, findings=view.findings, warnings=new))
        if self._pooled:
            view = self._part(_LIFE).view
            views.append(replace(view, headline=f"All units together: {view.headline}", offers=()))
        texts = [_text(view, data) for view in views]
        return "\n\n".join(["\n".join(reading), *texts])

    def json(self) -> str:
        """The keys of a life analysis are always there; another analysis adds its own."""
        data, main = self._data, self._main
        found: dict[str, Any] = {
            "version": __version__,
            "data": {
                "file": self._name,
                **{n: getattr(data, n) for n in _COUNTS},
                "notes": data.notes,
            },
            "analysis": _word(main.slug),
        }
        if main.slug in (_LIFE, _ACCELERATED):
            found |= main.json(data)
        else:
            found |= self._part(_LIFE).json(data) | {main.slug: {"level": LEVEL, **main.json(data)}}
        return json.dumps(found, indent=2, allow_nan=False)
