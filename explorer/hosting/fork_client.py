"""The server's side of the fork server: asking it for kernels, and watching them."""

import asyncio
import json
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Any

import psutil

# On macOS, system libraries are unsafe after a fork, and Windows has none.
CAN_FORK = sys.platform == "linux"


class Forked:
    """A kernel that is the fork server's child, behind the part of Popen that Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._process = psutil.Process(pid)  # It is not fooled when the id is used again.

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    def wait(self) -> int | None:
        return self.poll()

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._process.send_signal(number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


class ForkServer:
    """If `eager`, it loads every page while idle; otherwise each when it is first asked for."""

    def __init__(self, eager: bool, memory_each: int | None) -> None:
        self._eager, self._memory_each = eager, memory_each
        self._turn = asyncio.Lock()
        self._start()

    def _start(self) -> None:
        self._line, theirs = socket.socketpair()
        self._line.setblocking(False)
        arguments = [str(theirs.fileno()), "eager" if self._eager else "lazy"]
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "explorer.hosting.fork_server", *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl+C is for the server, which ends the rest in order.
            )

    async def fork(self, page: str, arguments: list[str], env: dict[str, str], cwd: str) -> Forked:
        request = {"page": page, "arguments": arguments, "env": env, "cwd": cwd}
        async with self._turn:
            try:
                return await self._ask(request)
            except ConnectionError:
                self.close()
                self._start()
                return await self._ask(request)

    async def _ask(self, request: dict[str, Any]) -> Forked:
        loop, reply = asyncio.get_running_loop(), b""
        text = json.dumps(request | {"memory": self._memory_each})
        await loop.sock_sendall(self._line, f"{text}\n".encode())
        while not reply.endswith(b"\n"):
            if not (more := await loop.sock_recv(self._line, 64)):
                raise ConnectionError("The process that starts kernels has ended.")
            reply += more
        return Forked(int(reply))

    def close(self) -> None:
        """Kernels that are left follow within a second, as they watch their parent."""
        self._line.close()
        self._process.kill()
        self._process.wait()
