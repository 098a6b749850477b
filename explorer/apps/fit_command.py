"""`explorer fit FILE`: the first tab of the page that suits the file, on the command line."""

import argparse
import io
import os
import sys
from pathlib import Path
from typing import TextIO

from explorer.apps.fit_flags import READING, REPORTING, SETTINGS
from explorer.errors import InputError

_SETTINGS = [name for flags in SETTINGS.values() for name in flags]
#: The words of --analysis, and their pages.
ANALYSES = {
    "life": "your-data",
    "accelerated": "accelerated-test",
    "groups": "groups",
    "warranty": "warranty",
    "repairs": "repairs",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Fit a file of lifetimes, and answer the questions that the flags ask."
    parser.usage = (
        "%(prog)s FILE [--analysis KIND] [--model NAME] [--json] [--report OUT] [option ...]"
    )
    parser.add_argument("file", metavar="FILE", help="CSV, text, xlsx, xls or ods; - for stdin")
    parser.add_argument(
        "--analysis", metavar="KIND", help=f"{', '.join(ANALYSES)}; default: as the file suggests"
    )
    model = parser.add_mutually_exclusive_group()
    model.add_argument(
        "--model",
        "--family",
        metavar="NAME",
        help="such as weibull, lognormal or defective; an unknown name lists them all",
    )
    model.add_argument("--causes", metavar="N", help="1, 2 or 3; default: as the data suggests")
    parser.add_argument("--json", action="store_true", help="print the numbers as JSON")
    parser.add_argument("--report", metavar="OUT", help="write OUT.html, OUT.pdf or OUT.xlsx")
    groups = SETTINGS | {"the report": REPORTING}
    groups |= {"reading the file (an error names any you need)": READING}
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
    from explorer.apps.fit_output import Analysis
    from explorer.data.reading import read_life_data
    from explorer.data.reading.limits import MAX_BYTES
    from explorer.data.reading.text import one_line

    model = _model(arguments)
    if arguments.analysis not in (None, *ANALYSES):
        known = ", ".join(ANALYSES)
        raise InputError(f"--analysis must be one of {known}, not {arguments.analysis!r:.40}.")
    sources = filter(None, [arguments.file, arguments.earlier_data])
    report = None if arguments.report is None else _report_path(arguments.report, *sources)
    front = {name: text for name in REPORTING if (text := getattr(arguments, name)) is not None}
    if front and report is None:
        raise InputError(f"{_flag(next(iter(front)))} needs --report.")
    piped = arguments.file == "-"
    options = {name: getattr(arguments, name) for name in READING}
    content = sys.stdin.buffer.read(MAX_BYTES + 1) if piped else None
    data = read_life_data(arguments.file if content is None else io.BytesIO(content), **options)
    typed = {name: text for name in _SETTINGS if (text := getattr(arguments, name)) is not None}
    if "earlier_data" in typed:
        typed["earlier_data"] = _earlier_text(typed["earlier_data"])
    name = "Data" if piped else one_line(Path(arguments.file).name)
    analysis = Analysis(data, name, ANALYSES.get(arguments.analysis), model, typed)
    if report:
        if not piped and Path(arguments.file).is_file():
            content = Path(arguments.file).read_bytes()
        _write(report, analysis.report(content, **front).render(report.suffix[1:].lower()))
    return analysis.json() if arguments.json else analysis.text()


def _model(arguments: argparse.Namespace) -> str:
    """The page's name for the model that the flags ask for."""
    from explorer.models.registry import ALIASES, MODELS, name_of

    if arguments.causes not in (None, "1", "2", "3"):
        raise InputError(f"--causes must be 1, 2 or 3, not {arguments.causes!r:.40}.")
    if arguments.model is None:
        return arguments.causes or "auto"
    name = ALIASES.get(arguments.model.lower(), arguments.model.lower())
    if name not in (*MODELS, "auto"):
        kinds = sorted(MODELS, key=lambda kind: MODELS[kind].causes > 1)
        known = ", ".join(["auto", *map(name_of, kinds)])
        raise InputError(f"--model must be one of {known}, not {arguments.model!r:.40}.")
    return name


def _earlier_text(name: str) -> str:
    try:
        with open(name, encoding="utf-8-sig") as file:
            # One character past the page's limit is enough for the page to refuse it.
            text = file.read(1_000_001)
    except OSError as error:
        raise InputError(f"Cannot open {name!r:.200}: {error.strerror}.", "earlier_data") from None
    except UnicodeError:
        raise InputError("Save that file as CSV, in UTF-8.", "earlier_data") from None
    if not text.strip():
        raise InputError("That file is empty.", "earlier_data")
    return text


def _report_path(text: str, *sources: str) -> Path:
    """Checked before the fit, so that a slip costs no waiting."""
    path = Path(text)
    if path.suffix.lower() not in (".html", ".pdf", ".xlsx"):
        raise InputError(
            f"--report must end in .html or .pdf, or .xlsx for a workbook, not {text!r:.200}."
        )
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write the report: there is no folder '{path.parent}'.")
        if any(path.resolve() == Path(source).resolve() for source in sources):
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
    if name in (*_SETTINGS, *REPORTING):
        return f"{_flag(name)}: {error}"
    text = str(error)
    for option in READING:
        text = text.replace(f"option {option} ", f"option {_flag(option)} ")
    return text


def _show(text: str, stream: TextIO) -> None:
    """Print without control characters, and with escapes for what the terminal cannot show."""
    from explorer.data.reading.text import cleaned

    encoding = stream.encoding or "utf-8"
    safe = cleaned(text).replace("\r", " ").encode(encoding, "backslashreplace").decode(encoding)
    print(safe, file=stream, flush=True)
