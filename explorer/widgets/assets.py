"""The widgets' JavaScript and CSS, as the single texts that anywidget takes."""

import re
from importlib.resources import files

from explorer.charts.palette import PALETTE

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def _read(name: str) -> str:
    return files("explorer.widgets").joinpath("static", name).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """An ES module with those it imports put before it; they all share one scope."""
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in parts:
            source = _read(name)
            for needed in _IMPORT.findall(source):
                add(needed)
            parts[name] = _IMPORT.sub("", source)

    add(entry)
    return "\n".join(parts.values())


def stylesheet(*names: str) -> str:
    """The palette and the theme, followed by these files."""
    colors = "".join(f"--{role}:light-dark({a},{b});" for role, (a, b) in PALETTE.items())
    return "\n".join([f".rx{{{colors}}}", *map(_read, ("theme.css", *names))])
