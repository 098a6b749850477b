"""The clock and the tables that the benchmarks share."""

import inspect
import sys
import time
from collections.abc import Callable
from functools import cache
from statistics import median
from typing import Any


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """The wall seconds of one call, and its result."""
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def uncached(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """`timed`, with nothing remembered of any data, prior or system."""
    for cached in _caches(len(sys.modules)):
        cached.cache_clear()
    return timed(work, *arguments, **options)


def milliseconds(work: Callable[..., Any], *arguments: Any, repeats: int = 9) -> float:
    """The median of uncached calls, after one that loads the kernels."""
    work(*arguments)
    return 1000 * median(uncached(work, *arguments)[0] for _ in range(repeats))


@cache
def _caches(modules_loaded: int) -> list[Any]:
    """The library's caches, but for constant tables: those that take nothing but sizes."""
    modules = [module for name, module in sys.modules.items() if name.startswith("explorer.")]
    found = {id(v): v for m in modules for v in vars(m).values() if hasattr(v, "cache_clear")}
    return [
        cached
        for cached in found.values()
        if any(p.annotation is not int for p in inspect.signature(cached).parameters.values())
    ]


def figure(value: float) -> str:
    """Two digits, or the whole number."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def header(*titles: str, words: int = 1) -> None:
    """Start a Markdown table whose first `words` columns are text, and the rest numbers."""
    print()
    row(*titles)
    print("|" + "---|" * words + "--:|" * (len(titles) - words))


def row(*cells: object) -> None:
    shown = (figure(cell) if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def verdict(ratio: float, target: float, accurate: bool = True) -> str:
    return f"{target}: {'met' if ratio >= target and accurate else '**missed**'}"
