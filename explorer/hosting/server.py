"""Our own server: from taking a port to Ctrl+C."""

import asyncio
import errno
import os
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import urlencode

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets

from explorer.errors import InputError
from explorer.hosting import cache, warm
from explorer.hosting.access import Access
from explorer.hosting.fork_client import CAN_FORK, ForkServer
from explorer.hosting.settings import tune_kernels

DEFAULT_PORT = 8866
_SPARE_PORTS = 20
_LOOPBACK = "127.0.0.1"
_EVERY_ADDRESS = ("0.0.0.0", "::")
_LARGEST_FORM = 1 << 16  # Data comes over the websocket; only the token is posted.


def serve(
    port: int | None,
    open_browser: bool,
    access: Access | None = None,
    compile_first: bool = False,
) -> None:
    """Serve the pages until interrupted. Without a port, take the first free one from 8866."""
    access = access or Access()
    with ExitStack() as stack:
        sockets = [stack.enter_context(s) for s in _listen(access.host or _LOOPBACK, port)]
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="explorer-")))
        _prepare_for_kernels(access, scratch)
        if compile_first:
            warm.warm_up(only_if_cold=True)
        fork_server = None
        if CAN_FORK:
            fork_server = ForkServer(eager=cache.is_warm(), memory_each=access.memory_each)
            stack.enter_context(closing(fork_server))
        # The sockets to the kernels cannot use the loop that is the default on Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            asyncio.set_event_loop(runner.get_loop())
            runner.run(_run(sockets, access, scratch, fork_server, open_browser))
    print("Stopped.")


def _listen(host: str, port: int | None) -> list[socket.socket]:
    for candidate in [port] if port else range(DEFAULT_PORT, DEFAULT_PORT + _SPARE_PORTS):
        try:
            sockets = bind_sockets(candidate, host)
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EADDRINUSE:
                continue
            if code == errno.EACCES:
                raise InputError(f"You may not use port {candidate}. Try one above 1023.") from None
            advice = "Give --host one of its addresses, or 0.0.0.0 for all of them."
            raise InputError(f"This machine cannot listen on {host!r}. {advice}") from None
        if not port and candidate != DEFAULT_PORT:
            print(f"Port {DEFAULT_PORT} is in use, so this server takes {candidate}.")
        return sockets
    raise InputError(
        f"Port {port or DEFAULT_PORT} is in use, perhaps by another explorer. "
        "Stop that program, or choose another port with --port."
    )


def _prepare_for_kernels(access: Access, scratch: Path) -> None:
    """Set what kernels inherit from this process."""
    os.environ.update(access.environment(), IPYTHONDIR=str(scratch))
    tune_kernels()
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # Pages use no debugger.
    if not cache.is_writable():
        print("No folder can keep compiled kernels for the next start. Set NUMBA_CACHE_DIR to one.")
        os.environ["NUMBA_CACHE_DIR"] = str(scratch / "numba")
    if not os.access(os.path.expanduser("~"), os.W_OK):
        os.environ.setdefault("MPLCONFIGDIR", str(scratch / "matplotlib"))
    if sys.platform != "win32":
        import resource

        # The core dump of a crash would put a visitor's data on the disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # Each open page takes about twenty descriptors, and the usual limit is 256 or 1,024.
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 256 + 40 * access.max_pages
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                enough = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (enough, hard))


async def _run(
    sockets: list[socket.socket],
    access: Access,
    scratch: Path,
    fork_server: ForkServer | None,
    open_browser: bool,
) -> None:
    # Voila takes a second or two to import, which the fork server spends loading the pages.
    from explorer.hosting.application import application

    app = application(access, scratch, fork_server)
    http = HTTPServer(app, max_body_size=_LARGEST_FORM)
    http.add_sockets(sockets)
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))

    here, *elsewhere = addresses(access, sockets[0].getsockname()[1])
    print(f"Reliability Explorer is at {here}")
    for address in elsewhere:
        print(f"  From other machines: {address}")
    if access.is_room and not access.token:
        print("  There is no token: anyone who can reach this machine may open the pages.")
    print("Press Ctrl+C to stop.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()

    await stop.wait()
    http.stop()
    kernels = app.settings["kernel_manager"]
    await asyncio.gather(*map(kernels.shutdown_kernel, kernels.list_kernel_ids()))


def addresses(access: Access, port: int) -> list[str]:
    """The landing page's address on this machine, and then on its networks."""
    hosts = [access.host or _LOOPBACK]
    if access.host in _EVERY_ADDRESS:
        import psutil

        six = ":" in hosts[0]
        family = socket.AF_INET6 if six else socket.AF_INET
        found = [a.address for n in psutil.net_if_addrs().values() for a in n if a.family == family]
        reachable = [a for a in found if not a.startswith(("127.", "169.254.", "::1", "fe80"))]
        hosts = ["::1" if six else _LOOPBACK, *reachable]
    query = f"?{urlencode({'token': access.token})}" if access.token else ""
    return [f"http://{f'[{host}]' if ':' in host else host}:{port}/{query}" for host in hosts]
