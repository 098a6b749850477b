"""A visitor without a browser: it speaks a page's protocol over HTTP and a websocket."""

import http.cookiejar
import json
import re
import urllib.error
import urllib.request
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from websockets.sync.client import connect

_PROTOCOL: Any = "v1.kernel.websocket.jupyter.org"
_PATIENCE = 120


@dataclass(frozen=True)
class Reply:
    status: int
    text: str
    url: str


class Client:
    """One browser's cookies, on the server at `url`."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.jar = http.cookiejar.CookieJar()
        cookies = urllib.request.HTTPCookieProcessor(self.jar)
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), cookies)

    def fetch(self, path: str, method: str = "GET", body: Any = None, **headers: str) -> Reply:
        if method != "GET":
            headers["X-XSRFToken"] = next(
                (c.value or "" for c in self.jar if c.name == "_xsrf"), ""
            )
        request = urllib.request.Request(self.url + path, body, headers, method=method)
        try:
            response = self._opener.open(request, timeout=_PATIENCE)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return Reply(response.status, response.read().decode(errors="replace"), response.url)

    def socket(self, kernel_id: str, binary: bool = True, **headers: str) -> Any:
        address = f"ws{self.url[4:]}api/kernels/{kernel_id}/channels?session_id={uuid.uuid4()}"
        headers |= {"Cookie": "; ".join(f"{c.name}={c.value}" for c in self.jar)}
        headers.setdefault("Origin", f"http://{urlsplit(self.url).netloc}")
        return connect(
            address,
            additional_headers=headers,
            subprotocols=[_PROTOCOL] if binary else None,
            proxy=None,
            max_size=None,
            max_queue=None,
            open_timeout=_PATIENCE,
            ping_interval=None,
        )

    def open(self, slug: str, folder: str = "") -> "Tab":
        reply = self.fetch(f"voila/render/{folder}{slug}.ipynb")
        kernel = re.search(r'"kernelId": "([\w-]+)"', reply.text)
        app = re.search(r'"model_id": "(\w+)"', reply.text)
        if not (kernel and app):
            raise RuntimeError(f"{slug} did not open ({reply.status}): {reply.text[-600:]}")
        return Tab(self, kernel[1], app[1])


def message(kind: str, content: Any, metadata: Any = None) -> dict[str, Any]:
    header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "tab", "version": "5.3"}
    return {"header": header, "parent_header": {}, "metadata": metadata or {}, "content": content}


class Tab:
    """An open page. `frame` is the last one drawn, and `heard` all that the kernel has sent."""

    def __init__(self, client: Client, kernel_id: str, app_id: str) -> None:
        self.client, self.kernel_id, self.app_id = client, kernel_id, app_id
        self.socket = client.socket(kernel_id).__enter__()
        self.heard: list[tuple[str, Any]] = []
        self.frame = self.ask(type="open", query="")

    def send(self, sent: dict[str, Any], buffers: Sequence[bytes] = (), on: str = "shell") -> None:
        parts = [json.dumps(part).encode() for part in sent.values()]
        self.socket.send(serialize_msg_to_ws_v1([*parts, *buffers], on))

    def wait_for(self, wanted: Callable[[str, Any], bool]) -> Any:
        while True:
            _, parts = deserialize_msg_from_ws_v1(self.socket.recv(_PATIENCE))
            kind, content = json.loads(parts[0])["msg_type"], json.loads(parts[3])
            self.heard.append((kind, content))
            if wanted(kind, content):
                return content

    def post(self, buffers: Sequence[bytes] = (), **content: Any) -> None:
        data = {"method": "custom", "content": content}
        self.send(message("comm_msg", {"comm_id": self.app_id, "data": data}), buffers)

    def ask(self, **request: Any) -> dict[str, Any]:
        """Send a request as the page's script does, and return the frame or file that it gives."""
        ticket = uuid.uuid4().hex
        self.post(**request, id=ticket)

        def answers(kind: str, content: Any) -> bool:
            return kind == "comm_msg" and content["data"].get("content", {}).get("id") == ticket

        return self.wait_for(answers)["data"]["content"]

    def change(self, **values: Any) -> dict[str, Any]:
        self.frame = self.ask(type="change", values=values)
        return self.frame

    def upload(self, name: str, content: bytes) -> dict[str, Any]:
        self.post([content], type="chunk", at=0)
        self.frame = self.ask(type="load", name=name)
        return self.frame

    def close(self) -> None:
        """Leave as a closing tab does."""
        self.socket.close(1001)

    def __enter__(self) -> "Tab":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
