"""A fork server: it loads the pages once, and forks a kernel for each visitor. Linux only.

A fork starts in a fraction of the time of a new Python, and shares the libraries and the compiled
kernels with its siblings. It sees only the examples, so it has no user's data to pass on.
Each request is a line of JSON on a socket, and the reply is the new kernel's process id.
"""

import gc
import json
import os
import select
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from explorer.apps import PAGES, load, view

#: What `ps` and `top` call a forked kernel.
KERNEL_NAME = "explorer-kernel"
# Visitors come in bunches, and each would wait for a preload begun just after the one before.
_LULL_SECONDS = 1.0
_EVERY_KERNEL_NEEDS = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.extensions.storemagic",
    "explorer.hosting.quiet_kernel",
    "explorer.widgets.shell",
)


def _preloads() -> Iterator[Callable[[], object]]:
    """What is worth loading while nobody waits, in short steps, most wanted first."""
    for slug in PAGES:
        yield partial(view, slug)
    for slug in PAGES:
        with suppress(Exception):
            yield from [partial(view, slug, {"tab": tab}) for tab in load(slug).tabs]
    yield partial(import_module, "explorer.charts.figure")


def _next_kernel(line: socket.socket, preloads: Iterator[Callable[[], object]]) -> Any:
    """Answer requests. Returns one in each child, and None here once the web server goes."""
    requests, opened = line.makefile("rb"), set[str]()
    while True:
        lull = _LULL_SECONDS if opened else 0.0
        # A page that fails here fails again in its own kernel, where the visitor is told.
        while not select.select([line], [], [], lull)[0] and (preload := next(preloads, None)):
            lull = 0.0
            with suppress(Exception):
                preload()
        if not (text := requests.readline()):
            return None
        request = json.loads(text)
        if request["page"] not in opened:
            opened.add(request["page"])
            with suppress(Exception):
                view(request["page"])
        pid = _fork()
        if pid == 0:
            requests.close()
            return request
        line.sendall(b"%d\n" % pid)


def _fork() -> int:
    # A lock that another thread held at the fork would stay locked for ever in the child.
    for thread in threading.enumerate():
        if thread is not threading.current_thread() and not thread.daemon:
            thread.join(5)
    # The collector writes to every object that it visits, which would unshare their memory.
    gc.freeze()
    return os.fork()


def _become_kernel(request: dict[str, Any], fork_server: int) -> None:
    import resource

    import ipywidgets
    from ipykernel.kernelapp import IPKernelApp

    from explorer.hosting.quiet_kernel import QuietKernel

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.chdir(request["cwd"])
    os.environ.update(request["env"])
    with suppress(OSError):
        Path("/proc/self/comm").write_text(KERNEL_NAME)
    if request["memory"]:
        with suppress(ValueError):  # The limit is lower already.
            resource.setrlimit(resource.RLIMIT_DATA, (request["memory"], request["memory"]))
    app = IPKernelApp.instance(parent_handle=fork_server, kernel_class=QuietKernel)
    app.initialize(request["arguments"])
    ipywidgets.register_comm_target()  # Its import, which does this in a kernel, came too early.
    app.start()


def make_tqdm_safe_to_fork() -> None:
    """Its first bar starts a thread, and makes a lock that a killed kernel could keep from all."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0
    tqdm.set_lock(threading.RLock())


def main(descriptor: int, eager: bool) -> None:
    make_tqdm_safe_to_fork()
    for name in _EVERY_KERNEL_NEEDS:
        with suppress(ImportError):
            import_module(name)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # Leave no zombies.
    fork_server, request = os.getpid(), None
    with socket.socket(fileno=descriptor) as line, suppress(ConnectionError):
        request = _next_kernel(line, _preloads() if eager else iter(()))
    if request:
        _become_kernel(request, fork_server)


if __name__ == "__main__":
    main(int(sys.argv[1]), eager=sys.argv[2] == "eager")
