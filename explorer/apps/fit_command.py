"""`explorer fit FILE`: the first tab of the page "Your data", on the command line."""

import argparse
import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from explorer import __version__
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.data.life import LifeData

_PAGE = "your-data"
# The keyword options of read_life_data: the name of the value, and the help.
_READING = {
    "sheet": ("NAME", "the workbook's sheet"),
    "encoding": ("NAME", "the code page of text that is not Unicode, such as cp1251"),
    "separator": ("NAME", "comma, semicolon, tab, bar, space, wide-space or none"),
    "header": ("ROW", "the header's row number, or none"),
    "decimal": ("MARK", "point or comma"),
    "layout": ("NAME", "times, intervals, dates, ragged, counts or list"),
    "time": ("COLUMN", "the times"),
    "status": ("COLUMN", "failed or running"),
    "codes": ("MEANING", "what the status codes mean, such as 1=failed,2=running"),
    "count": ("COLUMN", "the number of units in each row"),
    "cause": ("COLUMN", "the failure modes; or several columns of flags, such as x1,x2"),
    "lower": ("COLUMN", "the lower ends of intervals"),
    "upper": ("COLUMN", "the upper ends of intervals"),
    "entry": ("COLUMN", "the ages at which watching began (late entry), or none"),
    "truncation": ("COLUMN", "the ages by which units had to fail to be recorded, or none"),
    "failures": ("COLUMN", "failure times, or numbers failed"),
    "suspensions": ("COLUMN", "running times, or numbers running"),
    "left": ("COLUMN", "times at which units were found failed"),
    "start": ("COLUMN", "dates of entry into service"),
    "end": ("COLUMN", "dates of failure"),
    "last_seen": ("COLUMN", "dates on which survivors were last seen"),
    "cutoff": ("DATE", "the date up to which survivors have run"),
    "date_order": ("ORDER", "dmy, mdy or ymd"),
    "zero": ("WHAT", "found-failed or drop, for failures at time 0"),
    "unit": ("NAME", "the unit of time"),
}
# Settings of the page. Those left out follow the data, as they do there.
_SETTINGS = {
    "share": ("PERCENT", "the share failed at the B-life; default: 10"),
    "required": ("TIME", "the B-life that is required"),
    "mission": ("TIME", "how long a unit must run"),
    "age": ("TIME", "its age when the mission starts"),
    "horizon": ("TIME", "the further use in the fleet forecast"),
    "cost_ratio": ("RATIO", "the cost of a failure over that of a planned replacement"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Fit a file of lifetimes under the default prior, and print the decisions."
    parser.usage = "%(prog)s FILE [--model NAME] [--json] [--report OUT] [option ...]"
    parser.add_argument("file", metavar="FILE", help="CSV, text, xlsx, xls or ods; - for stdin")
    model = parser.add_mutually_exclusive_group()
    model.add_argument(
        "--model",
        metavar="NAME",
        help="such as weibull, lognormal or defective; an unknown name lists them all",
    )
    model.add_argument("--causes", metavar="N", help="1, 2 or 3; default: as the data suggests")
    parser.add_argument("--json", action="store_true", help="print the numbers as JSON")
    parser.add_argument("--report", metavar="OUT", help="write a report: OUT.html or OUT.pdf")
    groups = {
        "the decisions": _SETTINGS,
        "reading the file (an error names any you need)": _READING,
    }
    for title, options in groups.items():
        group = parser.add_argument_group(title)
        for name, (value, text) in options.items():
            group.add_argument(_flag(name), metavar=value, help=text)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """0 on success; 1, with one line on standard error, on bad input."""
    try:
        _show(_analyse(arguments), sys.stdout)
    except InputError as error:
        _show(f"explorer fit: {' '.join(_reason(error).split())}", sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would flush once more on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _analyse(arguments: argparse.Namespace) -> str:
    from explorer.data.reading import read_life_data

    model = _model(arguments)
    report = None if arguments.report is None else _report_path(arguments.report, arguments.file)
    piped = arguments.file == "-"
    options = {name: getattr(arguments, name) for name in _READING}
    data = read_life_data(sys.stdin.buffer if piped else arguments.file, **options)
    return _answer(arguments, data, model, "Data" if piped else Path(arguments.file).name, report)


def _model(arguments: argparse.Namespace) -> str:
    """The page's name for the model that the flags ask for."""
    from explorer.models.registry import ALIASES, MODELS

    if arguments.causes not in (None, "1", "2", "3"):
        raise InputError(f"--causes must be 1, 2 or 3, not {arguments.causes!r:.40}.")
    if arguments.model is None:
        return arguments.causes or "auto"
    name = ALIASES.get(arguments.model.lower(), arguments.model.lower())
    if name not in (*MODELS, "auto"):
        known = ", ".join(
            [
                "auto",
                *ALIASES,
                *(k for k in MODELS if k not in ALIASES.values() and not k.isdigit()),
            ]
        )
        raise InputError(f"--model must be one of {known}, not {arguments.model!r:.40}.")
    return name


def _answer(
    arguments: argparse.Namespace, data: "LifeData", model: str, name: str, report: Path | None
) -> str:
    from explorer import apps
    from explorer.apps.your_data import PAGE, figures
    from explorer.data.reading.text import one_line

    typed = {setting: getattr(arguments, setting) for setting in _SETTINGS}
    changes = {s: PAGE.control(s).from_text(text) for s, text in typed.items() if text is not None}
    changes["model"] = model
    settings, name = PAGE.settings(data, **changes), one_line(name)
    view = PAGE.view(settings, data)
    if report:
        _write(report, apps.report(_PAGE, changes, data, name).render(report.suffix[1:].lower()))
    if not arguments.json:
        reading = [f"{name}: {data.describe()}", *(f"  {note}" for note in data.notes)]
        rest = replace(view, notes=[note for note in view.notes if note not in data.notes])
        return "\n".join(reading) + "\n\n" + rest.text()
    counts = ("n_units", "n_failures", "n_suspensions", "n_left", "n_interval")
    found: dict[str, Any] = {
        "version": __version__,
        "data": {"file": name, **{n: getattr(data, n) for n in counts}, "notes": data.notes},
        "headline": view.headline,
        "findings": view.findings,
        "warnings": view.warnings,
    }
    return json.dumps(found | figures(settings, data), indent=2, allow_nan=False)


def _report_path(text: str, source: str) -> Path:
    """Checked before the fit, so that a slip costs no waiting."""
    path = Path(text)
    if path.suffix.lower() not in (".html", ".pdf"):
        raise InputError(f"--report must end in .html or .pdf, not {text!r:.200}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write the report: there is no folder '{path.parent}'.")
        if path.resolve() == Path(source).resolve():
            raise InputError("The report would overwrite the data file. Give it another name.")
    except OSError as error:
        raise InputError(f"Cannot write the report '{path}': {error.strerror}.") from None
    return path


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write the report '{path}': {error.strerror}.") from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _reason(error: InputError) -> str:
    """The message, in terms of flags."""
    name = error.field or ""
    if name in _SETTINGS:
        return f"{_flag(name)}: {error}"
    return str(error).replace(f"option {name} ", f"option {_flag(name)} ")


def _show(text: str, stream: TextIO) -> None:
    """Print without control characters, and with escapes for what the terminal cannot show."""
    from explorer.data.reading.text import cleaned

    encoding = stream.encoding or "utf-8"
    safe = cleaned(text).replace("\r", " ").encode(encoding, "backslashreplace").decode(encoding)
    print(safe, file=stream, flush=True)
