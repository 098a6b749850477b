"""A page's declaration: its controls, and a pure function from settings and data to a view."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, Literal

from explorer.charts.view import View
from explorer.errors import InputError
from explorer.widgets.about import About
from explorer.widgets.controls import Choice, Control, Group, Pick, Settings, Slider

DataKind = Literal["life", "paired", "autopsy"]
#: For each control that follows the data, a slider's `Span` or a pick's `Options`.
Ranges = dict[str, Any]
_DATA_CLASSES = {"life": "LifeData", "paired": "PairedData", "autopsy": "AutopsyData"}


@dataclass(frozen=True)
class Exercise:
    """A prediction to make, the settings that test it on the example, and a computed answer.

    With `pin`, trying it leaves the opening curves as ghosts.
    """

    prompt: str
    settings: Mapping[str, Any]
    answer: Callable[[Settings], str]
    pin: bool = True


@dataclass(frozen=True, eq=False)
class Page:
    """Everything the shell needs. The open tab is the setting `tab`.

    `view(settings, data)` gets the user's data, or None for the page's example; `takes` says
    which kind a user may load. `react(name, before, after, data)` returns further changes when
    a control moves. `code(settings, data)` returns library calls for "Copy as Python".
    `warm` lists settings that need kernels which the opening ones do not, to compile ahead.
    """

    about: About
    tabs: Mapping[str, str]
    groups: Sequence[Group]
    view: Callable[[Settings, Any], View]
    _: KW_ONLY
    takes: DataKind | None = None
    exercises: Sequence[Exercise] = ()
    react: Callable[[str, Settings, Settings, Any], Mapping[str, Any]] | None = None
    code: Callable[[Settings, Any], str] | None = None
    warm: Sequence[Mapping[str, Any]] = ()

    @cached_property
    def controls(self) -> dict[str, Control]:
        listed = [Choice("tab", "tab", next(iter(self.tabs)), self.tabs)]
        controls = [*listed, *(control for group in self.groups for control in group.controls)]
        by_name = {control.name: control for control in controls}
        if len(by_name) < len(controls) or by_name.keys() & {"v", "theme", "template", "token"}:
            raise ValueError(f"{self.about.slug} repeats a setting's name, or uses a reserved one.")
        return by_name

    def control(self, name: str) -> Control:
        if name not in self.controls:
            raise InputError(f"“{self.about.title}” has no setting {name!r:.60}.")
        return self.controls[name]

    def checked(self, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The defaults with these changes. None stands where a slider follows the data."""
        defaults = {name: control.default for name, control in self.controls.items()}
        return defaults | {name: self.control(name).check(v) for name, v in (changes or {}).items()}

    def data_class(self) -> Any:
        if self.takes is None:
            raise InputError(f"“{self.about.title}” takes no data.", "data")
        return getattr(import_module(f"explorer.data.{self.takes}"), _DATA_CLASSES[self.takes])

    def checked_data(self, data: Any) -> Any:
        if data is not None and not isinstance(data, kind := self.data_class()):
            raise InputError(f"“{self.about.title}” takes {kind.__name__} as its data.", "data")
        return data

    def resolve(self, values: Mapping[str, Any], data: Any) -> tuple[Settings, Ranges]:
        """The settings that the view gets, and the ranges of the controls that follow the data.

        A pick whose value is no longer among its options goes back to its default.
        """
        resolved = dict(values)
        spans: Ranges = {}
        for name, control in self.controls.items():
            if isinstance(control, Slider) and control.span:
                spans[name] = span = control.span(Settings(resolved), data)
                value: Any = span.default if resolved[name] is None else resolved[name]
                if value is None:
                    continue
                if span.clamp:
                    value = min(max(value, span.low), span.high)
                resolved[name] = int(value) if control.integer else float(value)
            elif isinstance(control, Pick):
                spans[name] = options = control.options(Settings(resolved), data)
                if resolved[name] not in options.labels:
                    resolved[name] = options.default
        return Settings(resolved), spans

    def settings(self, data: Any = None, /, **changes: Any) -> Settings:
        """The opening settings, with these changes."""
        values = self.checked(changes)
        settings, ranges = self.resolve(values, data)
        for name, options in ranges.items():
            if isinstance(control := self.controls[name], Pick):
                control.check_among(values[name], options)
        return settings

    def in_use(self, settings: Settings, data: Any) -> list[tuple[Group, Control]]:
        """The controls that bear on some tab."""
        groups = [group for group in self.groups if group.applies(settings, data)]
        return [(g, c) for g in groups for c in g.controls if c.applies(settings, data)]
