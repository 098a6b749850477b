"""Our own Voila server."""

import logging
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from traitlets import default
from traitlets.config import Config
from voila.app import Voila

from explorer.hosting.connection import PromptConnection
from explorer.hosting.settings import (
    configure_voila,
    end_unwatched_kernels,
    landing_page,
    notebooks_folder,
)


class OwnPython(KernelSpecManager):
    """Runs kernels in this environment, whatever "python3" the user has registered."""

    @default("kernel_dirs")
    def _no_folders(self) -> list[str]:
        return []


class Server(Voila):
    def init_settings(self) -> dict[str, Any]:
        # Voila answers to any Host header, which would let other web sites reach it by DNS tricks.
        ours = {"jinja_template_vars": landing_page(), "allow_remote_access": False}
        return super().init_settings() | ours


def serve(port: int, open_browser: bool) -> None:
    """Serve the pages on loopback until interrupted."""
    c = Config()
    configure_voila(c)
    end_unwatched_kernels(c)
    c.VoilaConfiguration.kernel_spec_manager_class = OwnPython
    c.Voila.update(ip="127.0.0.1", port=port, open_browser=open_browser, log_level=logging.INFO)
    c.Voila.update(root_dir=str(notebooks_folder()), config_file_paths=[])
    c.Voila.kernel_websocket_connection_class = PromptConnection
    server = Server(config=c)
    server.initialize([])
    server.start()
