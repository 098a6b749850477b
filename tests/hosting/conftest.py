import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from tools.client import Client
from tools.serving import Served, serving, wait_until

TOKEN = "chalk-and-talk"
_ROOM = f"""
from explorer.hosting.access import Access
from explorer.hosting.server import serve
serve({{port}}, False, Access("127.0.0.1", "{TOKEN}", max_pages=8))
"""


def pytest_collection_modifyitems(items):
    for item in items:
        if "room" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("room"))


@dataclass(frozen=True)
class Room:
    server: Served
    folder: Path  # Its log, home, working and temporary folders are all in here.
    token: str = TOKEN

    def visitor(self) -> Client:
        client = Client(self.server.url)
        assert client.fetch(f"?token={TOKEN}").status == 200
        return client

    def wait_for_kernels(self, count: int) -> None:
        wait_until(lambda: len(self.server.kernels()) == count)


@pytest.fixture(scope="session")
def room(tmp_path_factory):
    """A server for a class, bound to loopback."""
    folder = tmp_path_factory.mktemp("r")
    places = {name: v for name, v in os.environ.items() if not name.startswith("XDG_")}
    places |= {"HOME": str(folder), "TMPDIR": str(folder)}
    command = [sys.executable, "-c", _ROOM]
    with serving(command, log_file=folder / "log", env=places, cwd=folder) as server:
        yield Room(server, folder)
