"""Lists of numbers as Python, R and MATLAB write them, turned into a table."""

import re
from itertools import zip_longest

_LIST = re.compile(
    r"\s*(?:(?P<name>[^\W\d][\w. ]{0,60}?) ?(?:=|<-|:) ?)?(?:(?:np\.|numpy\.)?array\(|c(?=\())?"
    r"[\[({](?P<items>[^\[\](){}]*)[\])}]\)?[;,]?"
)
_ITEM = re.compile(r"[-+<>]?[\d.]+(?:[eE][-+]?\d+)?\+?|[A-Za-z]+|'\w+'|\"\w+\"")


def as_table(text: str) -> str:
    """'[310, 420]' as a line of times, and named lists as columns. Other text stays as it is."""
    lists: dict[str, list[str]] = {}
    at, end = 0, len(text.rstrip())
    while at < end:
        found = _LIST.match(text, at)
        if not found or (name := found["name"] or "") in lists:
            return text
        inside = found["items"].strip().rstrip(",")
        if re.search(r"\d,\d", inside) and re.search(r"[\d,;] +\d|;", inside):
            # Some commas may lie within numbers, which the search for a separator asks about.
            return inside if not at and found.end() == end else text
        items = re.split(r"\s*[,;]\s*|\s+", inside)
        if not all(map(_ITEM.fullmatch, items)):
            return text
        lists[name], at = [item.strip("'\"") for item in items], found.end()
    if not lists or ("" in lists and len(lists) > 1):
        return text
    if "" in lists:
        return ", ".join(lists[""])
    rows = [tuple(lists), *zip_longest(*lists.values(), fillvalue="")]
    return "\n".join(",".join(row) + "," for row in rows)
