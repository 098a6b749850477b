"""What a visitor to our own server can and cannot do."""

import json
import re
from contextlib import ExitStack

import pytest
from websockets.exceptions import InvalidStatus

from explorer.hosting.fork_client import CAN_FORK
from explorer.hosting.settings import notebooks_folder
from tools.client import Client, message

PAGE = "competing-risks"


@pytest.fixture(scope="module")
def page(room):
    with room.visitor().open(PAGE) as tab:
        yield tab


def widget_states(tab):
    """Every widget in the kernel, asked for as a loading page does."""
    opening = {"comm_id": "control", "target_name": "jupyter.widget.control", "data": {}}
    tab.send(message("comm_open", opening, {"version": "1.0.0"}))
    tab.send(message("comm_msg", {"comm_id": "control", "data": {"method": "request_states"}}))
    reply = tab.wait_for(lambda _, content: "states" in content.get("data", ()))
    return reply["data"]["states"]


@pytest.mark.skipif(not CAN_FORK, reason="Only forked kernels are quiet.")
def test_a_change_ends_in_idle_without_a_busy_message(room):
    with room.visitor().open(PAGE) as tab:
        tab.change(a1=3)
        tab.heard.clear()
        tab.change(a1=4)
        tab.wait_for(lambda kind, _: kind == "status")
        assert {said["execution_state"] for kind, said in tab.heard if kind == "status"} == {"idle"}


def test_the_token_is_asked_for_and_then_leaves_the_address(room):
    stranger = Client(room.server.url)
    for path in ("", f"voila/render/{PAGE}.ipynb", "?token=wrong"):
        assert "Enter the token" in stranger.fetch(path).text
    refused = stranger.fetch("login", "POST", b"password=wrong")
    assert refused.status == 401 and "not this server's token" in refused.text
    assert "Learn" in stranger.fetch("login", "POST", f"password={room.token}".encode()).text
    arrival = Client(room.server.url).fetch(f"?token={room.token}&a=1")
    assert arrival.url == f"{room.server.url}?a=1" and "Learn" in arrival.text


def test_a_visitor_cannot_run_code(page, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    execute = {"code": code, "silent": False, "user_expressions": {"x": code}}
    for channel in ("shell", "control"):
        page.send(message("execute_request", execute), on=channel)
        page.send(message("debug_request", {"command": "initialize", "seq": 1}), on=channel)
        page.send(message("shutdown_request", {"restart": True}), on=channel)
    page.send(message("inspect_request", {"code": "app", "cursor_pos": 3, "detail_level": 1}))
    page.send(message("complete_request", {"code": "open('/", "cursor_pos": 7}))
    page.socket.send(b"not a message")
    with page.client.socket(page.kernel_id, binary=False) as older_protocol:
        older_protocol.send(b"not a message")
        for kind in ("execute_request", "kernel_info_request"):
            older_protocol.send(json.dumps(message(kind, execute) | {"channel": "shell"}))
        while json.loads(older_protocol.recv(60))["msg_type"] != "kernel_info_reply":
            pass
    # The kernel takes messages in order, so it has had all that the server let through.
    assert page.change(a1=3)["controls"]["a1"]["value"] == 3
    assert not (tmp_path / "ran").exists()
    assert [kind for kind, _ in page.heard if kind.endswith("_reply")] == []


def test_a_visitor_can_neither_make_widgets_nor_set_their_traits(page, tmp_path):
    secret = tmp_path / "secret.js"
    secret.write_text("the-servers-own-file")
    before = widget_states(page)
    slider = {"_model_name": "IntSliderModel", "_view_name": "IntSliderView"}
    for end in ("model", "view"):
        slider |= {f"_{end}_module": "@jupyter-widgets/controls", f"_{end}_module_version": "2.0.0"}
    opening = {"comm_id": "mine", "target_name": "jupyter.widget", "data": {"state": slider}}
    page.send(message("comm_open", opening, {"version": "2.1.0"}))
    update = {"method": "update", "state": {"_esm": str(secret), "_css": str(secret)}}
    page.send(message("comm_msg", {"comm_id": page.app_id, "data": update}))
    assert page.app_id in before and widget_states(page) == before


def test_nonsense_gets_no_traceback_and_the_page_goes_on(page):
    page.post(type="chunk")
    page.send(message("comm_msg", {"comm_id": page.app_id, "data": {"method": "custom"}}))
    assert page.ask(type="change", values=7)["errors"]
    assert "error" in page.ask(type="export", what="chart", kind="png", key="../index")
    assert page.change(a1=4)["errors"] == {}
    assert not {"error", "stream"} & {kind for kind, _ in page.heard}


def test_a_visitor_cannot_read_files(room, page):
    lesson = f"{PAGE}.ipynb"
    assert (notebooks_folder() / lesson).exists()
    paths = [f"voila/files/{lesson}", f"files/{lesson}", f"voila/tree/{lesson}", "api/kernels"]
    paths += ["voila/api/contents", f"voila/api/contents/{lesson}", "api/contents", "api/terminals"]
    (room.folder / "secret.svg").write_text("the-servers-own-file")
    outside = str(room.folder / "secret.svg")
    for route in ("files", "render", "tree", "static", "labextensions", "api/themes"):
        paths += [f"voila/{route}/{up}{outside}" for up in ("", "../" * 12, "..%2f" * 12)]
    paths.append(f"voila/templates/explorer/static/{'../' * 12}{outside}")
    for path in paths:
        reply = page.client.fetch(path)
        assert reply.status in (403, 404), path
        assert "the-servers-own-file" not in reply.text and "Traceback" not in reply.text


def test_a_kernel_answers_only_its_own_visitor(room, page):
    other, api = room.visitor(), f"api/kernels/{page.kernel_id}"
    assert page.client.fetch(api).status == 200
    assert other.fetch(api).status == 403
    assert other.fetch(api, "DELETE").status == 403
    assert other.fetch(f"voila/api/shutdown/{page.kernel_id}", "POST", b"").status == 403
    with pytest.raises(InvalidStatus, match="403"):
        other.socket(page.kernel_id)
    assert page.change(a1=5)["view"]


def test_another_site_can_neither_reach_a_kernel_nor_start_one(page):
    with pytest.raises(InvalidStatus, match="403"):
        page.client.socket(page.kernel_id, Origin="http://elsewhere.invalid")
    as_image = page.client.fetch(f"voila/render/{PAGE}.ipynb", **{"Sec-Fetch-Mode": "no-cors"})
    assert as_image.status == 403


def test_uploaded_data_reaches_no_disk_no_log_and_no_other_visitor(room, page):
    times = b"hours,status\n7654321.5,failed\n7654322.5,failed\n7654323.5,running\n"
    with room.visitor().open(PAGE) as mine:
        assert mine.upload("confidential.csv", times)["data"]["active"]
        assert mine.ask(type="export", what="scenario", kind="json")["name"].endswith(".json")
        mine.upload("confidential.xlsx", b"PK\x03\x04" + times)
        mine.post(type="chunk", confidential=times.decode())
        mine.send(message("confidential", {"code": times.decode()}), on="confidential")
        mine.change(a1="7654321.5 confidential")
        with room.visitor().open(PAGE) as theirs:
            assert not theirs.frame["data"]["active"]
            page.change(a1=6)
            assert "confidential" not in repr([theirs.heard, page.heard])
        files = [path for path in room.folder.rglob("*") if path.is_file()]
        assert room.folder / "log" in files
        for path in files:
            assert not re.search(b"765432|confidential", path.read_bytes()), path


def test_past_the_limits_a_visitor_is_told_and_a_closed_tab_makes_room(room, page):
    room.wait_for_kernels(1)
    greedy, late, address = room.visitor(), room.visitor(), f"voila/render/{PAGE}.ipynb"
    with ExitStack() as stack:
        for _ in range(6):
            stack.enter_context(greedy.open(PAGE))
        one_more = greedy.fetch(address)
        assert one_more.status == 429 and "may have 6 pages open" in one_more.text
        with room.visitor().open(PAGE):
            full = late.fetch(address)
            assert full.status == 503 and "(--max-pages) is 8" in full.text
        room.wait_for_kernels(7)
        assert stack.enter_context(late.open(PAGE)).frame["view"]
    room.wait_for_kernels(1)


def test_a_closing_tab_may_end_its_kernel_itself(room, page):
    room.wait_for_kernels(1)
    with room.visitor().open(PAGE) as tab:
        assert tab.client.fetch(f"voila/api/shutdown/{tab.kernel_id}", "POST", b"").status == 204
        room.wait_for_kernels(1)


def test_a_rooms_kernels_are_held_to_one_thread_and_two_gibibytes(room, page):
    import resource

    kernel = room.server.kernels()[0]
    assert kernel.environ()["EXPLORER_THREADS"] == "1"
    assert kernel.environ()["EXPLORER_WORK_SECONDS"] == "30"
    assert kernel.rlimit(resource.RLIMIT_DATA)[0] == 2 << 30
    assert kernel.rlimit(resource.RLIMIT_CORE)[0] == 0
