"""Users' text, made safe to show and easy to compare."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

_INVISIBLE = re.compile("\x1b\\[[0-9;]*[A-Za-z]|[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def cleaned(text: str) -> str:
    """With composed accents, and without colour codes, invisible marks and control characters."""
    return unicodedata.normalize("NFC", _CONTROL.sub(" ", _INVISIBLE.sub("", text)))


def one_line(text: str, limit: int | None = None) -> str:
    """Cleaned, with single spaces, and cut short at `limit` characters."""
    text = " ".join(cleaned(text).split())
    return text if limit is None or len(text) <= limit else text[: limit - 1] + "…"


def quoted(text: str) -> str:
    return f"'{one_line(text, 60)}'"


def listed(items: Iterable[str], limit: int = 8) -> str:
    """The first few items, with commas."""
    first = list(islice(items, limit + 1))
    return ", ".join(first[:limit] + ["…"] * (len(first) > limit))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def folded(text: str) -> str:
    """The same for any letter case, letter width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=1024)
def words(text: str) -> str:
    """Lower-case words without punctuation: 'timeToFailure' and 'Time_to_failure.' agree."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200]).replace("#", " number ")
    return " ".join(re.findall(r"[^\W_]+", folded(spaced)))
