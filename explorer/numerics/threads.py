"""Using several cores for one user, without crowding a shared server."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4


def thread_count() -> int:
    """The cores that one fit may use: EXPLORER_THREADS, or those available up to four."""
    setting = os.environ.get("EXPLORER_THREADS", "")
    if setting.isdecimal():
        return max(1, int(setting))
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_THREADS)


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on threads, for kernels that release the GIL. Progress reports carry over."""
    listed = list(items)
    workers = min(thread_count(), len(listed))
    if workers < 2:
        return [function(item) for item in listed]
    pool = ThreadPoolExecutor(workers)
    try:
        jobs = [pool.submit(copy_context().run, function, item) for item in listed]
        return [job.result() for job in jobs]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
