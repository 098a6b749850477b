"""Progress and cancellation for long work, without the work knowing who watches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float, str], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Cancelled(BaseException):
    """Raised by a watcher to stop the work. Like KeyboardInterrupt, it is not an error."""


def report(fraction: float, activity: str) -> None:
    """Say how far the work has come. Call it between kernels, every 0.1 s or so."""
    watcher = _watcher.get()
    if watcher is not None:
        watcher(fraction, activity)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(fraction, activity)` as fits inside the block advance."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
