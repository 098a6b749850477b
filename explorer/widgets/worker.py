"""Running a page's work off the message handler, with progress and cancellation."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context

from explorer.errors import InputError
from explorer.numerics import progress

# Quick work finishes while the handler waits, so the two threads do not fight over the GIL.
_PATIENCE = 0.25
_REPORT_EVERY = 0.15


def work_limit() -> float:
    """The seconds that one request may compute for: EXPLORER_WORK_SECONDS, or two minutes."""
    with suppress(KeyError, ValueError):
        if (seconds := float(os.environ["EXPLORER_WORK_SECONDS"])) > 0:
            return seconds
    return 120.0


class Worker:
    """One thread that takes jobs in order."""

    def __init__(self, show_progress: Callable[[float, str], None]) -> None:
        self._pool = ThreadPoolExecutor(1, "explorer")
        self._show_progress = show_progress
        self._newest = 0

    def run(self, job: Callable[[], None], *, replaceable: bool = False) -> None:
        """Queue a job. A replaceable one stops at its next progress report once another follows."""
        self._newest += replaceable
        ticket = self._newest

        def watched() -> None:
            start, limit = time.monotonic(), work_limit()
            due = start + _PATIENCE

            def watcher(fraction: float, activity: str) -> None:
                nonlocal due
                if replaceable and ticket != self._newest:
                    raise progress.Cancelled
                now = time.monotonic()
                if now - start > limit:
                    raise InputError(
                        f"This needs more than the {limit:g} seconds that one request may take "
                        "here. Choose a smaller problem, or run it with the library."
                    )
                if now > due:
                    due = now + _REPORT_EVERY
                    self._show_progress(fraction, activity)

            with suppress(progress.Cancelled), progress.watching(watcher):
                job()

        wait([self._pool.submit(copy_context().run, watched)], _PATIENCE)

    def close(self) -> None:
        self._newest += 1
        self._pool.shutdown(wait=False, cancel_futures=True)
