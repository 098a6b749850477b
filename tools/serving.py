"""Starting a server on loopback, for the length of a `with` block."""

import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from explorer.hosting.fork_server import KERNEL_NAME

# Without the warm-up, which the `explorer` command would run first.
SERVE = [sys.executable, "-c", "from explorer.hosting.server import serve; serve({port}, False)"]


@dataclass(frozen=True)
class Served:
    url: str
    process: psutil.Process

    def page(self, slug: str, query: str = "") -> str:
        return f"{self.url}voila/render/{slug}.ipynb" + f"?{query}" * bool(query)

    def kernels(self) -> list[psutil.Process]:
        """The kernels that are running, forked or not."""

        def is_kernel(child: psutil.Process) -> bool:
            try:
                named = child.name() == KERNEL_NAME or "ipykernel_launcher" in child.cmdline()
                return named and child.status() != psutil.STATUS_ZOMBIE
            except psutil.Error:
                return False

        return list(filter(is_kernel, self.process.children(recursive=True)))

    def wait_until_idle(self) -> None:
        """A new server goes on loading the pages for some seconds."""
        helpers = self.process.children()
        wait_until(lambda: all(helper.cpu_percent(1) < 2 for helper in helpers), 300)


def private_mib(process: psutil.Process) -> float:
    """The memory that would be freed if this process ended."""
    return process.memory_full_info().uss / 2**20


def wait_until(condition: Callable[[], object], patience: float = 60) -> None:
    deadline = time.monotonic() + patience
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"It did not happen within {patience:g} s.")
        time.sleep(0.05)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(
    command: Sequence[Any] = SERVE,
    path: str = "",
    patience: float = 300,
    log_file: Path | None = None,
    **options: Any,
) -> Iterator[Served]:
    """Run `command`, with a free port for "{port}", until it answers at `path`."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/{path}"
    arguments = [str(part).replace("{port}", str(port)) for part in command]
    with log_file.open("w+b") if log_file else tempfile.TemporaryFile() as log:
        process = psutil.Popen(arguments, stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + patience
            while not _answers(url):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read().decode()}")
                time.sleep(0.1)
            yield Served(url, process)
        finally:
            _stop(process)


def _answers(url: str) -> bool:
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=10).close()
    except urllib.error.HTTPError:
        return True
    except OSError:
        return False
    return True


def _stop(process: psutil.Popen) -> None:
    if process.poll() is not None:
        return
    family = [process, *process.children(recursive=True)]
    process.terminate()
    try:
        process.wait(10)
    except (psutil.TimeoutExpired, subprocess.TimeoutExpired):
        process.kill()
    for member in family:
        if member.is_running():
            try:
                member.kill()
            except psutil.NoSuchProcess:
                continue
