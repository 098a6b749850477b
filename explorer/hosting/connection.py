"""The websocket between a page and its kernel."""

import json
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.services.kernels.connection.base import (
    deserialize_binary_message,
    deserialize_msg_from_ws_v1,
)
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from tornado.ioloop import IOLoop

#: How long a kernel waits for a page whose network dropped, or which has yet to connect.
GRACE_SECONDS = 60
# The close code of a tab that was closed or left. Its own request for a shutdown may come first.
_GOING_AWAY, _GOING_AWAY_SECONDS = 1001, 1
_BINARY_PROTOCOL = "v1.kernel.websocket.jupyter.org"
_MOST_PARTS = 16
# These would show the server's paths and source.
_KEPT_FROM_VISITORS = frozenset({"error", "stream", "execute_input"})


def end_if_unwatched(kernels: Any, kernel_id: str, seconds: float) -> None:
    """End a kernel after this long, unless a page is connected to it by then."""

    async def end() -> None:
        if kernel_id in kernels and not kernels.kernel_model(kernel_id)["connections"]:
            await ensure_async(kernels.shutdown_kernel(kernel_id, now=True))

    IOLoop.current().call_later(seconds, end)


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Sends each frame at once, and ends a page's kernel when the page has gone."""

    def connect(self) -> Any:
        handler: Any = self.websocket_handler
        handler.set_nodelay(True)  # Nagle's algorithm would hold some frames back for 40 ms.
        return super().connect()

    def disconnect(self) -> Any:
        super().disconnect()
        # A notebook's kernel in JupyterLab outlives its tab, as its user expects.
        launch = getattr(self.kernel_manager, "_launch_args", None) or {}
        if "VOILA_BASE_URL" in launch.get("env", ()):
            left = getattr(self.websocket_handler, "close_code", None) == _GOING_AWAY
            seconds = _GOING_AWAY_SECONDS if left else GRACE_SECONDS
            end_if_unwatched(self.multi_kernel_manager, self.kernel_id, seconds)


def is_page_message(kind: str, content: Any) -> bool:
    """Whether a page has any use for sending this. It never makes a widget or sets a trait."""
    match kind, content:
        case "comm_msg", {"data": {"method": "custom" | "request_state" | "request_states"}}:
            return True
        case "comm_open", {"target_name": "jupyter.widget.control"}:
            return True
        case "kernel_info_request" | "comm_info_request" | "comm_close", dict():
            return True
    return False


class GuardedConnection(PromptConnection):
    """For visitors, who may work a page and nothing else. Refusals are not logged: they might
    hold a visitor's data."""

    def handle_incoming_message(self, incoming_msg: Any) -> None:
        try:
            channel, header, content = self._parts(incoming_msg)
            allowed = channel == "shell" and is_page_message(header["msg_type"], content)
        except Exception:
            allowed = False
        if allowed:
            super().handle_incoming_message(incoming_msg)

    def on_restart_failed(self) -> None:
        self.log.error("A page's kernel has died. Its visitor is asked to reload.")
        self._send_status_message("dead")

    def _parts(self, sent: Any) -> tuple[str, Any, Any]:
        binary = self.subprotocol == _BINARY_PROTOCOL
        if isinstance(sent, bytes):
            # Jupyter trusts the count at the start, and would loop for ever on a garbled one.
            count = int.from_bytes(sent[:8], "little") if binary else int.from_bytes(sent[:4])
            if count > _MOST_PARTS:
                raise ValueError("The message has too many parts.")
        if binary:
            channel, parts = deserialize_msg_from_ws_v1(sent)
            return channel, self.session.unpack(parts[0]), self.session.unpack(parts[3])
        message = deserialize_binary_message(sent) if isinstance(sent, bytes) else json.loads(sent)
        return message["channel"], message["header"], message["content"]

    def handle_outgoing_message(self, stream: Any, outgoing_msg: list[Any]) -> None:
        _, (_signature, header, *_) = self.session.feed_identities(outgoing_msg)
        if self.session.unpack(header)["msg_type"] not in _KEPT_FROM_VISITORS:
            super().handle_outgoing_message(stream, outgoing_msg)
