"""Watching a server's kernels and output from outside."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from explorer.hosting.nursery import KERNEL_NAME
from tools.serving import Served, serving


def kernels(server: Served) -> list[psutil.Process]:
    """The kernels that are running, forked or not."""
    found = []
    for child in server.process.children(recursive=True):
        with suppress(psutil.Error):
            if child.name() == KERNEL_NAME or "ipykernel_launcher" in child.cmdline():
                found += [child] * (child.status() != psutil.STATUS_ZOMBIE)
    return found


def private_mib(process: psutil.Process) -> float:
    """The memory that would be freed if this process ended."""
    return process.memory_full_info().uss / 2**20


def wait_until(condition: Callable[[], object], patience: float = 30) -> None:
    deadline = time.monotonic() + patience
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"It did not happen within {patience:g} s.")
        time.sleep(0.05)


@contextmanager
def serving_logged(command: Sequence[Any], log: Path, **options: Any) -> Iterator[Served]:
    """Like `serving`, with all that the server and its kernels print kept in `log`."""
    with serving(["/bin/sh", "-c", 'exec "$@" > "$0" 2>&1', log, *command], **options) as served:
        yield served
