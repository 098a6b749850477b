"""The websocket between a page and its kernel."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Sends each frame at once. Nagle's algorithm would hold some back for 40 ms."""

    def connect(self) -> Any:
        handler: Any = self.websocket_handler
        handler.set_nodelay(True)
        return super().connect()
