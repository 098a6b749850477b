"""Reading life, paired and autopsy data from files. See docs/data-files.md.

Bytes become rows (`encoding`, `delimited`, `workbook`), rows a table (`structure`), columns get
roles (`roles`), and `life`, `paired` or `autopsy` builds the data. A table of warranty returns
is found among the rows (`triangle_search`) and built by `triangle`. Each choice on the way goes
through one `Dialogue`, which serves keyword options and a page's questions alike. What
is left over is checked by `audit`, and the answers to an open question are tried by `trials`.
A page holds an `open_file`, shows its rows as a `grid`, and applies the user's `edits` to them.
"""

from explorer.data.reading.api import inspect, read_autopsy_data, read_life_data, read_paired_data
from explorer.data.reading.limits import MAX_BYTES
from explorer.data.reading.result import Question, Reading

__all__ = [
    "MAX_BYTES",
    "Question",
    "Reading",
    "inspect",
    "read_autopsy_data",
    "read_life_data",
    "read_paired_data",
]
