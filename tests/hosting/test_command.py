"""Starting and stopping the server."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from explorer import cli
from explorer.errors import InputError
from explorer.hosting import server
from explorer.hosting.access import Access
from explorer.numerics import progress
from explorer.widgets.worker import Worker, work_limit
from tools.client import Client
from tools.serving import SERVE, serving, wait_until

PAGE = "competing-risks"


@pytest.fixture
def access_of(monkeypatch):
    """The access that these arguments would give. Nothing is bound."""
    monkeypatch.delenv("EXPLORER_TOKEN", raising=False)
    calls = []
    monkeypatch.setattr(server, "serve", lambda *arguments, **_: calls.append(arguments[2]))
    return lambda *arguments: (cli.main(arguments), calls[-1])[1]


def test_only_host_opens_a_room_and_it_has_a_token_by_default(access_of, monkeypatch):
    assert access_of() == Access(host=None, token="")
    first, second = (access_of("--host", "127.0.0.1").token for _ in range(2))
    assert re.fullmatch(r"\w{4}-\w{4}-\w{4}", first) and first != second
    assert access_of("--host", "127.0.0.1", "--token", "mine").token == "mine"
    monkeypatch.setenv("EXPLORER_TOKEN", "kept")
    assert access_of("--host", "127.0.0.1").token == "kept"
    assert access_of("--host", "127.0.0.1", "--no-token").token == ""
    limited = access_of("--max-pages", "3", "--work-seconds", "2.5")
    assert (limited.max_pages, limited.environment()) == (3, {"EXPLORER_WORK_SECONDS": "2.5"})


@pytest.mark.parametrize(
    "argument", ["--host=", "--token=", "--port=0", "--max-pages=0", "--work-seconds=nan"]
)
def test_bad_arguments_are_refused(access_of, argument, capsys):
    with pytest.raises(SystemExit):
        access_of(argument)
    assert f"argument {argument.partition('=')[0]}" in capsys.readouterr().err


def test_the_printed_addresses():
    assert server.addresses(Access("::1", "a b"), 80) == ["http://[::1]:80/?token=a+b"]
    here, *elsewhere = server.addresses(Access("0.0.0.0", "t"), 80)
    assert here == "http://127.0.0.1:80/?token=t" and here not in elsewhere


def test_a_busy_port_is_refused_if_chosen_and_passed_over_if_not(capsys, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert cli.main(["--port", str(port), "--no-browser"]) == 1
        assert f"Port {port} is in use" in capsys.readouterr().err
        monkeypatch.setattr(server, "DEFAULT_PORT", port)
        with server._listen("127.0.0.1", None)[0] as spare:
            assert f"takes {spare.getsockname()[1]}" in capsys.readouterr().out


def test_work_past_the_limit_stops_with_advice(monkeypatch):
    monkeypatch.setenv("EXPLORER_WORK_SECONDS", "0.01")
    worker, stopped = Worker(lambda *_: None), []

    def endless():
        try:
            while True:
                progress.report(0.5, "Sampling")
        except InputError as error:
            stopped.append(str(error))

    worker.run(endless)
    wait_until(lambda: stopped)
    worker.close()
    assert "more than the 0.01 seconds" in stopped[0]
    monkeypatch.setenv("EXPLORER_WORK_SECONDS", "soon")
    assert work_limit() == 120


def test_a_servers_life_from_start_to_ctrl_c(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    scratch = folder / "t"
    scratch.mkdir()
    environment = os.environ | {"TMPDIR": str(scratch), "EXPLORER_WORK_SECONDS": "1e-9"}

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    options = {"env": environment, "preexec_fn": as_in_a_terminal}
    with serving(SERVE, log_file=folder / "log", **options) as served:
        client = Client(served.url)
        assert client.fetch("", Host="elsewhere.invalid").status == 403
        for path in ("nowhere", "voila/render/nowhere.ipynb"):
            missing = client.fetch(path)
            assert missing.status == 404 and "There is no such page" in missing.text
            assert "//" not in missing.text
        with client.open(PAGE) as tab:
            assert tab.frame["type"] == "frame"  # even past the work limit
        wait_until(lambda: not served.kernels())
        greeting = f"Reliability Explorer is at {served.url}\nPress Ctrl+C to stop.\n"
        assert (folder / "log").read_text() == greeting

        (profile,) = scratch.glob("*/profile_default")
        (poison := profile / "ipython_kernel_config.py").write_text("import os; os._exit(1)")
        shown = client.fetch(f"voila/render/{PAGE}.ipynb").text.partition("</template>")[2]
        assert "This page could not start" in shown
        poison.unlink()

        for helper in served.process.children():  # The process that forks kernels is replaced.
            helper.kill()
        wait_until(lambda: not served.kernels())
        with client.open(PAGE):
            family = served.process.children(recursive=True)
            served.process.send_signal(signal.SIGINT)
            assert served.process.wait(30) == 0
        wait_until(lambda: not any(member.is_running() for member in family))
    said = (folder / "log").read_text()
    assert said.endswith("Stopped.\n") and "KeyboardInterrupt" not in said
    assert list(scratch.iterdir()) == []


def test_without_fork_or_socket_files_as_on_windows(tmp_path):
    too_long_for_sockets = tmp_path / ("long" * 25)
    too_long_for_sockets.mkdir()
    code = "from explorer.hosting import server as s; s.CAN_FORK = False; s.serve({port}, False)"
    environment = os.environ | {"TMPDIR": str(too_long_for_sockets)}
    with serving(
        [sys.executable, "-c", code], log_file=tmp_path / "log", env=environment
    ) as served:
        with Client(served.url).open(PAGE) as tab:
            assert tab.change(a1=2)["view"]["headline"]
            assert "ipykernel_launcher" in served.kernels()[0].cmdline()
        wait_until(lambda: not served.kernels())
    assert len((tmp_path / "log").read_text().splitlines()) == 3


def test_a_study_leaves_no_thread_in_the_process_that_forks():
    code = """
import threading
from explorer import run_study
from explorer.hosting import fork_server
fork_server.make_tqdm_safe_to_fork()
run_study(lambda case, rng: {"x": 1.0}, [0], 2, seed=1)
assert threading.active_count() == 1, threading.enumerate()
"""
    subprocess.run([sys.executable, "-c", code], check=True)
