"""Starting and ending the kernels of our own server."""

import asyncio
import os
import secrets
import sys
from pathlib import Path, PurePosixPath
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import (
    AsyncMappingKernelManager,
    ServerKernelManager,
)
from traitlets import default

from explorer.hosting.fork_client import ForkServer

_LONGEST_SOCKET_PATH = 100
_KERNEL_OPTIONS = ["--HistoryManager.enabled=False"]


class OwnPython(KernelSpecManager):
    """Runs kernels in this environment, whatever "python3" the user has registered."""

    @default("kernel_dirs")
    def _no_folders(self) -> list[str]:
        return []


class FromNursery(LocalProvisioner):
    fork_server: ForkServer

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        env = options["env"]
        page = PurePosixPath(env["SCRIPT_NAME"]).stem
        arguments = cmd[cmd.index("-f") :]
        forked: Any = await self.fork_server.fork(page, arguments, env, options["cwd"])
        self.process, self.pid, self.pgid = forked, forked.pid, forked.pid
        return self.connection_info


class PageKernel(ServerKernelManager):
    """One page's kernel."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Sockets in the server's private folder are closed to the machine's other users.
        sockets = str(Path(self.connection_file).with_name(secrets.token_hex(6)))
        if sys.platform != "win32" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_PATH:
            self.transport, self.ip, self.cache_ports = "ipc", sockets, False
        elif self.has_trait("transport_encryption"):
            self.transport_encryption = "auto"

    def emit(self, schema_id: str, data: Any) -> None:
        """Nothing listens to Jupyter's events here, and each kernel would parse their schema."""

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        kernels: Any = self.parent
        if kernels.fork_server:
            self.provisioner = FromNursery(kernel_spec=self.kernel_spec, parent=self)
            self.provisioner.fork_server = kernels.fork_server
        await super().start_kernel(**options, extra_arguments=_KERNEL_OPTIONS)


class PageKernels(AsyncMappingKernelManager):
    """All the kernels, and the visitor that each belongs to."""

    fork_server: ForkServer | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.kernel_manager_class = f"{__name__}.PageKernel"
        self.owners: dict[str, str] = {}
        self._endings: dict[str, asyncio.Future[None]] = {}

    async def shutdown_kernel(self, kernel_id: str, **_: Any) -> None:  # type: ignore[override]
        """End a kernel at once: it has nothing to save. Several parties may ask for it."""
        if kernel_id in self and kernel_id not in self._endings:
            self.owners.pop(kernel_id, None)
            ending = asyncio.ensure_future(super().shutdown_kernel(kernel_id, now=True))
            self._endings[kernel_id] = ending
            ending.add_done_callback(lambda _: self._endings.pop(kernel_id))
        if kernel_id in self._endings:
            await asyncio.shield(self._endings[kernel_id])

    def _handle_kernel_died(self, kernel_id: str) -> None:
        # Jupyter would only forget it, and leave its sockets open.
        asyncio.get_running_loop().call_soon(asyncio.ensure_future, self.shutdown_kernel(kernel_id))
