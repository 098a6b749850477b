"""Reading the example files that ship with the package."""

import csv
from importlib.resources import files


def example_columns(name: str) -> dict[str, list[str]]:
    """The columns of a shipped CSV file, by header."""
    text = files("explorer.data.examples").joinpath(f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = csv.reader(text.splitlines())
    return {title: [row[i] for row in rows] for i, title in enumerate(header)}
