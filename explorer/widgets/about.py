"""What a page is called. The server lists pages from this alone, without loading them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    """`slug` names the page in links and scenario files, and its notebook."""

    slug: str
    title: str
    question: str
