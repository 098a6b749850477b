"""The kernel behind a page on our own server."""

from typing import Any

from ipykernel.ipkernel import IPythonKernel


class QuietKernel(IPythonKernel):
    """It does not announce that a widget's message has made it busy.

    No page shows that, and passing it on would take turns with the frame in three processes.
    "Idle" is still sent, since the browser keeps each request until then.
    """

    def _publish_status(self, status: str, channel: str, parent: Any = None) -> None:
        request = parent or self.get_parent(channel)
        if status != "busy" or request.get("msg_type") != "comm_msg":
            super()._publish_status(status, channel, parent)
