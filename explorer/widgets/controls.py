"""The controls a page can declare. Each knows its label, its range and how to check a value."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from explorer.charts.words import number
from explorer.errors import InputError, finite


class Settings(Mapping[str, Any]):
    """A page's frozen settings, read as `settings.beta1` or `settings["beta1"]`."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    def __getitem__(self, name: str) -> Any:
        return self.__dict__[name]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"There is no setting {name!r}.")

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Settings are frozen.")

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __hash__(self) -> int:
        return hash(frozenset(self.__dict__.items()))

    def __repr__(self) -> str:
        return f"Settings({self.__dict__})"


@dataclass(frozen=True, kw_only=True)
class Shown:
    """When something is on show: `when` the settings say so, on some `tabs`, or only with the
    example or the user's own data. A hidden control keeps its value.
    """

    when: Callable[[Settings], Any] | None = None
    tabs: Sequence[str] = ()
    example_only: bool = False
    own_only: bool = False

    def applies(self, settings: Settings, data: Any) -> bool:
        """Whether it bears on any tab."""
        if self.own_only if data is None else self.example_only:
            return False
        return self.when is None or bool(self.when(settings))

    def on_tab(self, tab: str) -> bool:
        return not self.tabs or tab in self.tabs


@dataclass(frozen=True)
class Control(Shown):
    name: str
    label: str
    default: Any
    _: KW_ONLY
    help: str = ""

    def check(self, value: Any) -> Any:
        """The value in its proper type, or an InputError that names this control."""
        raise NotImplementedError

    def from_text(self, text: str) -> Any:
        """A value as a link spells it."""
        return self.check(text)

    def in_words(self, value: Any) -> str:
        return str(value)

    def _refuse(self, need: str) -> InputError:
        return InputError(f"{self.label[:1].upper()}{self.label[1:]} must be {need}.", self.name)


@dataclass(frozen=True)
class Span:
    """A slider's travel for the present data and settings.

    `default` stands in while the slider's value is None; with no default, the setting stays None
    and the slider shows the words `unset`. A typed value may lie outside the travel, unless
    `clamp` pulls it in. `label` replaces the slider's own.
    """

    low: float
    high: float
    default: float | None = None
    _: KW_ONLY
    unit: str = ""
    clamp: bool = False
    label: str = ""
    unset: str = ""


@dataclass(frozen=True)
class Slider(Control):
    """A number from `low` to `high`, with a typed entry. `play` adds step and play buttons.

    `span(settings, data)` narrows the travel; it sees the settings declared before this one.
    With it the default may be None, which follows the data until the user moves the slider.
    """

    low: float
    high: float
    _: KW_ONLY
    step: float | None = None
    log: bool = False
    integer: bool = False
    unit: str = ""
    play: bool = False
    span: Callable[[Settings, Any], Span] | None = None

    def check(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        try:
            checked = finite(value, self.name)
        except InputError:
            checked = math.nan
        if not self.low <= checked <= self.high or (self.integer and checked != int(checked)):
            low, high = (number(end, 9, trim=True) for end in (self.low, self.high))
            raise self._refuse(f"a {'whole ' * self.integer}number from {low} to {high}")
        return int(checked) if self.integer else checked

    def from_text(self, text: str) -> Any:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        return self.check(value)

    def in_words(self, value: Any) -> str:
        if value is None:
            return "not given"
        return f"{value:,}" if self.integer else number(value, 6, trim=True)


@dataclass(frozen=True)
class Choice(Control):
    """One of `options`, a mapping from the stored word to the label shown."""

    options: Mapping[str, str]

    def check(self, value: Any) -> Any:
        if not isinstance(value, str) or value not in self.options:
            raise self._refuse("one of " + ", ".join(map(repr, self.options)))
        return value

    def in_words(self, value: Any) -> str:
        return self.options[value]


@dataclass(frozen=True)
class Options:
    """A pick's options for the present data, from the stored text to the label shown.

    `default` stands in while the pick's value is None. `label` replaces the pick's own. A pick
    without options is hidden.
    """

    labels: Mapping[str, str]
    default: str
    _: KW_ONLY
    label: str = ""


@dataclass(frozen=True)
class Pick(Control):
    """A choice among things in the data, such as its columns or a column's levels.

    `options(settings, data)` sees the settings declared before this one. The default is None.
    """

    options: Callable[[Settings, Any], Options]

    def check(self, value: Any) -> Any:
        if value is not None and (not isinstance(value, str) or len(value) > 2000):
            raise self._refuse("text of at most 2,000 characters")
        return value

    def check_among(self, value: Any, options: Options) -> None:
        if value is not None and value not in options.labels:
            names = [f"{name!r:.60}" for name in options.labels]
            known = ", ".join(names[:12]) + ", …" * (len(names) > 12)
            raise self._refuse(f"one of {known}, not {value!r:.60}" if names else "left out here")


@dataclass(frozen=True)
class Toggle(Control):
    def check(self, value: Any) -> Any:
        if not isinstance(value, bool):
            raise self._refuse("true or false")
        return value

    def from_text(self, text: str) -> Any:
        return self.check({"true": True, "false": False}.get(text.lower()))

    def in_words(self, value: Any) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True)
class Text(Control):
    """Free text, which the view parses. `private` text is data, and stays out of links."""

    _: KW_ONLY
    lines: int = 1
    longest: int = 2000
    private: bool = False
    placeholder: str = ""

    def check(self, value: Any) -> Any:
        if not isinstance(value, str) or len(value) > self.longest:
            raise self._refuse(f"text of at most {self.longest:,} characters")
        return value


@dataclass(frozen=True)
class Group(Shown):
    """Controls under a heading, in a palette `color`; `folded` starts it closed.

    Groups are shown in the order of their `place`, and else as they are declared.
    """

    title: str
    controls: Sequence[Control]
    _: KW_ONLY
    color: str = ""
    folded: bool = False
    place: int = 0
