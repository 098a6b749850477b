"""Voila, cut down to what the pages need."""

import logging
import re
from pathlib import Path
from typing import Any

import jinja2
import jinja2.ext
from jupyter_server.services.contents.largefilemanager import LargeFileManager
from nbconvert.exporters.templateexporter import JINJA_EXTENSIONS
from tornado import web
from traitlets.config import Config
from voila.app import Voila
from voila.static_file_handler import TemplateStaticFileHandler

from explorer.hosting import handlers
from explorer.hosting.access import Access
from explorer.hosting.connection import GuardedConnection
from explorer.hosting.fork_client import ForkServer
from explorer.hosting.kernels import OwnPython, PageKernels
from explorer.hosting.settings import configure_voila, landing_page, notebooks_folder

# Voila's other routes list or serve files from the notebooks' folder, or from any template's.
_KEPT_ROUTES = ("/api/kernels/", "/voila/static/", "/voila/api/themes/", "/voila/labextensions/")
_FORGOTTEN_TAB_SECONDS = 2 * 3600


class _Lessons(LargeFileManager):
    def mark_trusted_cells(self, nb: Any, path: str = "") -> None:
        """Trust is about stored outputs, which Voila drops. Checking needs a writable home."""


class _CompiledTemplates(jinja2.BytecodeCache):
    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Any) -> None:
        if bucket.key in self._code:
            bucket.bytecode_from_string(self._code[bucket.key])

    def dump_bytecode(self, bucket: Any) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


class CompileOnce(jinja2.ext.Extension):
    """Voila compiles its templates anew for each visitor, while everyone else's sliders wait."""

    _shared = _CompiledTemplates()

    def __init__(self, environment: jinja2.Environment) -> None:
        super().__init__(environment)
        environment.bytecode_cache = self._shared


def _configuration(access: Access) -> Config:
    c = Config()
    configure_voila(c)
    c.VoilaConfiguration.kernel_spec_manager_class = OwnPython
    c.VoilaConfiguration.multi_kernel_manager_class = PageKernels
    c.VoilaConfiguration.http_keep_alive_timeout = 2
    c.Voila.update(root_dir=str(notebooks_folder()), config_file_paths=[], token=access.token)
    c.Voila.update(log_level=logging.ERROR, identity_provider_class=handlers.Door)
    c.Voila.update(log_format="%(asctime)s %(message)s", log_datefmt="%H:%M:%S")
    c.Voila.authorizer_class = handlers.OwnKernelOnly
    c.Voila.kernel_websocket_connection_class = GuardedConnection
    c.IdentityProvider.cookie_options = {"samesite": "Lax"}
    # A new kernel would not have the page in it. The page says so, and a reload mends it.
    c.KernelRestarter.update(restart_limit=0, time_to_dead=1.0)
    # The page waits for each frame before it asks for the next, and must not miss one.
    c.ZMQChannelsWebsocketConnection.limit_rate = False
    if access.is_room:
        c.MappingKernelManager.update(cull_idle_timeout=_FORGOTTEN_TAB_SECONDS, cull_connected=True)
    return c


def _routes(voila: Voila, access: Access) -> list[Any]:
    pages = {"voila_configuration": voila.voila_configuration}
    lesson = pages | {"template_paths": voila.template_paths, "config": voila.config}
    lesson |= {"access": access, "arriving": []}
    notebooks = "|".join(re.escape(path.name) for path in notebooks_folder().glob("*.ipynb"))
    return [
        *(route for route in voila.init_handlers() if route[0].startswith(_KEPT_ROUTES)),
        (r"/voila/templates/(explorer/static/\w[\w.-]*)", TemplateStaticFileHandler),
        (r"/voila/api/shutdown/(?P<kernel_id>[\w-]+)", handlers.Shutdown),
        (r"/(?:voila(?:/tree)?/?)?", handlers.Landing, pages),
        (f"/voila/render/({notebooks})", handlers.Lesson, lesson),
        ("/login", handlers.Login),
    ]


def application(access: Access, scratch: Path, fork_server: ForkServer | None) -> web.Application:
    """The web application. Its kernels' connection files go in `scratch`."""
    if CompileOnce not in JINJA_EXTENSIONS:
        JINJA_EXTENSIONS.append(CompileOnce)  # type: ignore[arg-type]
    # Refused requests are a visitor's business, and their addresses may hold the token.
    for name in ("tornado.general", "tornado.application"):
        logging.getLogger(name).setLevel(logging.ERROR)
    voila = Voila(config=_configuration(access), connection_dir=str(scratch))
    voila.initialize([])
    settings = voila.init_settings()
    voila.kernel_manager.fork_server = fork_server
    settings |= {
        "contents_manager": _Lessons(parent=voila),
        "jinja2_env": settings["voila_jinja2_env"],
        "jinja_template_vars": landing_page(),
        # Answering to any Host would let other web sites reach loopback by DNS tricks. A room's
        # names are unknown to us, and its token keeps those sites out.
        "allow_remote_access": access.is_room,
        "default_handler_class": handlers.Missing,
        "log_function": lambda _: None,
    }
    return web.Application(_routes(voila, access), **settings)
