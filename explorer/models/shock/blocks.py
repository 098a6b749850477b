"""A system as nested blocks, and the text that describes one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from explorer.errors import InputError

MAX_TEXT = 2000
_DEEPEST = 20
_TOKEN = re.compile(r'(?:"[^"]*")+|[\w.\-]+|\S')
_PLAIN_NAME = re.compile(r"[\w.\-]+")
_WORDS = ("and", "or", "of", "series", "parallel", "bridge")
_ADVICE = "Write it like: pump and (A or B), 2 of (A, B, C), or bridge(A, B, C, D, E)."


@dataclass(frozen=True)
class Block:
    """Works while `needed` of its parts work. With `needed` None it is a bridge of five parts:
    upper left, lower left, the cross link, upper right, lower right."""

    needed: int | None
    parts: tuple["Part", ...]

    def __post_init__(self) -> None:
        if self.needed is None and len(self.parts) != 5:
            raise InputError(f"A bridge has 5 parts, not {len(self.parts)}.", "system")
        if self.needed is not None and not 1 <= self.needed <= len(self.parts):
            raise InputError(
                f"{self.needed} of {len(self.parts)} parts cannot be asked for; a block needs "
                "at least one of its parts and at most all.",
                "system",
            )


Part: TypeAlias = Block | str


def grouped(needed: int | None, parts: list[Part]) -> Part:
    """A block, or its only part."""
    block = Block(needed, tuple(parts))
    return parts[0] if len(parts) == 1 else block


def leaves(part: Part) -> Iterator[str]:
    """The component names, in the order written, with repeats."""
    if isinstance(part, str):
        yield part
    else:
        for inner in part.parts:
            yield from leaves(inner)


def written(part: Part, nested: bool = False) -> str:
    """The text that `parsed` reads back."""
    if isinstance(part, str):
        plain = _PLAIN_NAME.fullmatch(part) and part.lower() not in _WORDS
        # A quote inside a name is doubled, as in CSV.
        return part if plain else '"' + part.replace('"', '""') + '"'
    if part.needed in (1, len(part.parts)):
        text = (" or " if part.needed == 1 else " and ").join(written(p, True) for p in part.parts)
        return f"({text})" if nested else text
    head = "bridge" if part.needed is None else f"{part.needed} of "
    return f"{head}({', '.join(written(inner) for inner in part.parts)})"


def parsed(text: str) -> Part:
    """Read the condition under which a system works. `and` binds tighter than `or`."""
    if not isinstance(text, str) or len(text) > MAX_TEXT:
        raise InputError(f"A system is text of at most {MAX_TEXT:,} characters.", "system")
    reader = _Reader(text)
    part = reader.alternatives(0)
    reader.expect("", "'and', 'or' or the end")
    return part


class _Reader:
    def __init__(self, text: str) -> None:
        self._tokens = ["", "", *reversed(_TOKEN.findall(text))]

    def _takes(self, *words: str) -> bool:
        found = self._tokens[-1].lower() in words
        if found:
            self._tokens.pop()
        return found

    def _refusal(self, wanted: str) -> InputError:
        found = repr(self._tokens[-1][:30]) if self._tokens[-1] else "its end"
        return InputError(f"The system has {found} where {wanted} should be. {_ADVICE}", "system")

    def expect(self, word: str, wanted: str) -> None:
        if not self._takes(word):
            raise self._refusal(wanted)

    def alternatives(self, depth: int) -> Part:
        if depth > _DEEPEST:
            raise InputError(f"Brackets can be nested at most {_DEEPEST} deep.", "system")
        chains: list[Part] = []
        while not chains or self._takes("or", "|"):
            chain = [self._single(depth)]
            while self._takes("and", "&"):
                chain.append(self._single(depth))
            chains.append(grouped(len(chain), chain))
        return grouped(1, chains)

    def _listed(self, depth: int) -> list[Part]:
        self.expect("(", "'('")
        parts = [self.alternatives(depth + 1)]
        while self._takes(","):
            parts.append(self.alternatives(depth + 1))
        self.expect(")", "',' or ')'")
        return parts

    def _single(self, depth: int) -> Part:
        token = self._tokens[-1]
        if self._takes("("):
            part = self.alternatives(depth + 1)
            self.expect(")", "')'")
            return part
        if self._takes("series", "parallel", "bridge"):
            parts = self._listed(depth)
            return grouped({"series": len(parts), "parallel": 1}.get(token.lower()), parts)
        if token.isdecimal() and self._tokens[-2].lower() == "of":
            del self._tokens[-2:]
            return grouped(int(token), self._listed(depth))
        name = (token[1:-1].replace('""', '"') if token[:1] == '"' else token).strip()
        if (
            not name
            or not (token[0] == '"' or _PLAIN_NAME.fullmatch(token))
            or token.lower() in _WORDS
        ):
            raise self._refusal("a component's name")
        self._tokens.pop()
        return name
