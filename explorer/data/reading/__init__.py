"""Reading life, paired and autopsy data from files."""

import re
from collections.abc import Mapping

from explorer.data.life import LifeData
from explorer.data.reading.result import Question, Reading

__all__ = ["MAX_BYTES", "Question", "Reading", "inspect"]
MAX_BYTES = 50_000_000


def inspect(content: bytes, kind: str = "life", answers: Mapping[str, str] = {}) -> Reading:
    """Read bare times, or a CSV of time and status; the other layouts are to come."""
    try:
        lines = content.decode("utf-8-sig").strip().splitlines()
        if lines and lines[0].lower() == "time,status":
            rows = [line.split(",") for line in lines[1:]]
            cells = [time + {"1": "", "0": "+"}[status] for time, status in rows]
        else:
            cells = re.split(r"[\s,;]+", " ".join(lines))
        data = LifeData(
            [float(cell) for cell in cells if not cell.endswith("+")],
            [float(cell[:-1]) for cell in cells if cell.endswith("+")],
        )
    except (ValueError, KeyError) as error:
        return Reading(None, "", (), (), (), (), f"This cannot be read: {error}")
    return Reading(data, data.describe(), (), (), ("time",), tuple((c,) for c in cells[:6]), None)
