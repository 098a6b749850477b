"""What our own server answers: pages for those who may come in, and kernels for their owners."""

import asyncio
import secrets
from collections import Counter
from typing import Any
from urllib.parse import urlencode

from jupyter_server.auth.authorizer import Authorizer
from jupyter_server.auth.decorator import allow_unauthenticated, authorized
from jupyter_server.auth.identity import IdentityProvider, User
from jupyter_server.auth.login import LoginFormHandler
from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.treehandler import TornadoVoilaTreeHandler

from explorer.hosting.access import Access
from explorer.hosting.connection import GRACE_SECONDS, end_if_unwatched

_VISITOR_COOKIE = "explorer-visitor"
_HANDOVER_SECONDS = 1.5


class Door(IdentityProvider):
    """Lets in those who have the token, or everyone if there is none."""

    @property
    def auth_enabled(self) -> bool:
        return bool(self.token)

    def get_user(self, handler: Any) -> Any:
        return super().get_user(handler) if self.token else User("visitor")

    def process_login_form(self, handler: Any) -> User | None:
        typed = handler.get_argument("password", "")
        right = secrets.compare_digest(typed.encode(), self.token.encode())
        return self.generate_anonymous_user(handler) if right else None


class OwnKernelOnly(Authorizer):
    """A kernel answers only the browser that opened its page, even if its id gets out."""

    def is_authorized(self, handler: Any, user: User, action: str, resource: str) -> bool:
        kernel_id = handler.path_kwargs.get("kernel_id")
        if kernel_id not in handler.kernel_manager.owners:
            raise web.HTTPError(404)
        return handler.kernel_manager.owners[kernel_id] == handler.get_cookie(_VISITOR_COOKIE)


class Refusal(web.HTTPError):
    """An error page that gives its own reason."""

    def __init__(self, status: int, heading: str, advice: str) -> None:
        super().__init__(status)
        self.heading, self.advice = heading, advice


class Visited(JupyterHandler):
    """An address that people see in their browser."""

    visitor: str

    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        if self._finished:
            return
        self.visitor = self.get_cookie(_VISITOR_COOKIE) or secrets.token_urlsafe(24)
        if not self.get_cookie(_VISITOR_COOKIE):
            self.set_cookie(_VISITOR_COOKIE, self.visitor, httponly=True, samesite="Lax")
        if self.current_user and self.get_query_argument("token", None) is not None:
            # The login cookie takes over, so that the token stays out of history and bookmarks.
            rest = {k: v for k, v in self.request.query_arguments.items() if k != "token"}
            path = "/" + self.request.path.lstrip("/\\")
            self.redirect(path + f"?{urlencode(rest, doseq=True)}" * bool(rest))

    def get_template(self, name: str) -> Any:
        return self.settings["voila_jinja2_env"].get_template(name)


class Landing(Visited, TornadoVoilaTreeHandler):
    pass


class Login(Visited, LoginFormHandler):
    pass


class Missing(Visited):
    @allow_unauthenticated
    def get(self) -> None:
        raise web.HTTPError(404)


class Shutdown(VoilaShutdownKernelHandler):
    auth_resource = "kernels"

    @web.authenticated
    @authorized
    async def post(self, kernel_id: str) -> None:
        await super().post(kernel_id)


class Lesson(Visited, TornadoVoilaHandler):
    """Opens a page, if there is room for its kernel."""

    def initialize(self, **options: Any) -> None:
        self._access: Access = options.pop("access")
        self._arriving: list[str] = options.pop("arriving")
        self._kernel_id: str | None = None
        self._left = False
        super().initialize(**options)

    @property
    def kernel_manager(self) -> Any:
        return _Starter(self)

    @web.authenticated
    async def get(self, path: str) -> None:
        if self.request.headers.get("Sec-Fetch-Mode", "navigate") != "navigate":
            raise web.HTTPError(403)  # Another site's image or script must not start kernels.
        if self._refusal():
            # A reload asks for the new page before the old one's kernel has ended.
            await asyncio.sleep(_HANDOVER_SECONDS)
            if refusal := self._refusal():
                raise refusal
        self._arriving.append(self.visitor)
        try:
            await self._stream(path)
        finally:
            if self._kernel_id is None:
                self._arriving.remove(self.visitor)
            else:
                seconds = 0 if self._left else GRACE_SECONDS
                end_if_unwatched(self.settings["kernel_manager"], self._kernel_id, seconds)

    def _refusal(self) -> Refusal | None:
        seats = Counter([*self.settings["kernel_manager"].owners.values(), *self._arriving])
        if seats.total() >= self._access.max_pages:
            advice = (
                f"Its limit on open pages (--max-pages) is {self._access.max_pages}. "
                "Try again when someone has closed one."
            )
            return Refusal(503, "The server is full", advice)
        if seats[self.visitor] >= self._access.pages_each:
            advice = (
                f"Each visitor may have {self._access.pages_each} pages open on this shared "
                "server. Close one of your tabs, and try again."
            )
            return Refusal(429, "You have too many pages open", advice)
        return None

    async def _stream(self, path: str) -> None:
        async for html in self.get_generator(path):
            self.write(html)
            self.flush()
            if self._kernel_id not in self.settings["kernel_manager"].owners:
                # Voila would wait for ever for a kernel that died while starting.
                self.write(self.get_template("failed.html").render(base_url=self.base_url))
                return

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self._left = True

    def seat(self, kernel_id: str) -> None:
        self._arriving.remove(self.visitor)
        self._kernel_id = kernel_id
        self.settings["kernel_manager"].owners[kernel_id] = self.visitor


class _Starter:
    """The kernel manager as one request sees it: Voila does not say which kernel it started."""

    def __init__(self, lesson: Lesson) -> None:
        self._lesson, self._kernels = lesson, lesson.settings["kernel_manager"]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._kernels, name)

    async def start_kernel(self, **options: Any) -> str:
        kernel_id = await self._kernels.start_kernel(**options)
        self._lesson.seat(kernel_id)
        return kernel_id
