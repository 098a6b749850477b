"""A class on loopback: 30 visitors open pages within a minute, and each moves sliders for two.

One visitor is Chromium. The others speak the page's protocol over a websocket: they drag for a
second, at most 30 steps a second, and look for two to four. Where a page takes life data, each
opens a file of its own. The visitors share the machine with the server. Exits with 1 if a page
fails to load, shows another's data or leaves its kernel behind.
"""

import argparse
import random
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from explorer import apps
from explorer.hosting.access import new_token
from explorer.widgets.controls import Slider
from explorer.widgets.page import Page
from tools.browser import PROJECTOR, Visitor, chromium
from tools.client import Client, Tab
from tools.serving import Served, private_mib, serving, wait_until

_MOST_VISITORS, _MOST_SECONDS = 60, 300
_STEP_SECONDS = 1 / 30


@dataclass
class Visit:
    page: Page
    load_seconds: float = np.nan
    step_seconds: list[float] = field(default_factory=list)
    saw_others: bool = False
    problem: str = ""


def _own_file(number: int) -> tuple[str, bytes]:
    lives = 1000 * np.random.default_rng(number).weibull(1.5, 30)
    rows = [f"{min(life, 1400):.1f},{'failed' if life < 1400 else 'running'}" for life in lives]
    return f"student-{number}.csv", "\n".join(["hours,status", *rows]).encode()


def _drag(tab: Tab, visit: Visit, luck: random.Random) -> None:
    """Move a slider by up to a tenth of its travel, or open another tab of the page."""
    shown = tab.frame["controls"]
    sliders = [c for c in map(visit.page.control, shown) if isinstance(c, Slider)]
    if not sliders or luck.random() < 0.1:
        tab.change(tab=luck.choice(list(visit.page.tabs)))
        return
    slider = luck.choice(sliders)
    state = shown[slider.name]
    low, high = state.get("low", slider.low), state.get("high", slider.high)
    to, back = (np.log, np.exp) if slider.log else (float, float)
    shift, began = luck.uniform(-0.1, 0.1) * (to(high) - to(low)), time.monotonic()
    while (share := (sent := time.monotonic()) - began) < 1:
        value = float(np.clip(back(to(state["value"]) + share * shift), low, high))
        values = {slider.name: round(value) if slider.integer else value}
        tab.frame = tab.ask(type="change", values=values, dragging=True)
        visit.step_seconds.append(time.monotonic() - sent)
        time.sleep(max(0, _STEP_SECONDS - visit.step_seconds[-1]))


def _student(url: str, token: str, number: int, page: Page, arrival: float, stay: float) -> Visit:
    visit, luck, client = Visit(page), random.Random(number), Client(url)
    time.sleep(max(0, arrival - time.monotonic()))
    try:
        client.fetch(f"?token={token}")
        began = time.monotonic()
        with client.open(page.about.slug) as tab:
            if not tab.frame["view"]:
                raise RuntimeError(tab.frame["errors"])
            visit.load_seconds = time.monotonic() - began
            if page.takes == "life":
                tab.upload(*_own_file(number))
            leave = time.monotonic() + stay
            while time.monotonic() < leave:
                _drag(tab, visit, luck)
                time.sleep(luck.uniform(2, 4))
        names = set(re.findall(r"student-(\d+)", repr(tab.heard)))
        visit.saw_others = bool(names - {str(number)})
        if page.takes == "life" and str(number) not in names:
            raise RuntimeError("Its own data never showed.")
    except Exception as error:
        visit.problem = f"{page.about.slug}: {error!r}"
    return visit


def _memory(server: Served) -> tuple[list[float], float]:
    """Each kernel's private MiB, and the MiB of the server and all its processes together."""
    family = [server.process, *server.process.children(recursive=True)]
    total = sum(member.memory_full_info().pss for member in family) / 2**20
    return list(map(private_mib, server.kernels())), total


def _spread(values: list[float], scale: float, unit: str, digits: int = 0) -> str:
    figures = scale * np.nanpercentile(values, [50, 95, 100])
    return " | ".join(f"{figure:,.{digits}f} {unit}" for figure in figures)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(apps.PAGES), help="shared out in turn")
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--arrive", type=float, default=60, help="seconds over which they come")
    parser.add_argument("--stay", type=float, default=120, help="seconds that each stays")
    given = parser.parse_args()
    if not (2 <= given.visitors <= _MOST_VISITORS and 0 <= given.arrive < given.stay):
        parser.error(f"give 2 to {_MOST_VISITORS} visitors, who stay until all have come")
    if given.stay > _MOST_SECONDS:
        parser.error(f"they stay for at most {_MOST_SECONDS} seconds")

    token, pages, others = new_token(), list(map(apps.load, given.pages)), given.visitors - 1
    command = [sys.executable, "-m", "explorer.cli", "--no-browser", "--port", "{port}"]
    command += ["--host", "127.0.0.1", "--token", token]
    with serving(command, patience=900) as server, chromium() as browser:
        server.wait_until_idle()  # A teacher starts the server before the class arrives.
        start = time.monotonic()
        with ThreadPoolExecutor(others) as pool:
            jobs = []
            for n in range(others):
                arrival, page = start + given.arrive * n / others, pages[n % len(pages)]
                jobs.append(pool.submit(_student, server.url, token, n, page, arrival, given.stay))
            # The browser comes last, when the server is busiest.
            time.sleep(given.arrive)
            visitor, began = Visitor(browser.new_page(viewport=PROJECTOR)), time.monotonic()
            visitor.open(server.page("competing-risks", f"token={token}"))
            browser_load, memory, luck = time.monotonic() - began, _memory(server), random.Random(0)
            while time.monotonic() < began + given.stay:
                visitor.drag("a1", luck.uniform(0.1, 0.9))
                if time.monotonic() < start + given.stay - 1:
                    memory = _memory(server)
                time.sleep(3)
            visits = [job.result() for job in jobs]
        visitor.page.close()
        closed = time.monotonic()
        wait_until(lambda: not server.kernels())
        gone = time.monotonic() - closed

    problems = [visit.problem for visit in visits if visit.problem] + visitor.errors
    mixed = sum(visit.saw_others for visit in visits)
    steps = [seconds for visit in visits for seconds in visit.step_seconds]
    print(f"| {given.visitors} visitors | Median | 95th percentile | Worst |\n|---|--:|--:|--:|")
    print(f"| Request to first frame | {_spread([v.load_seconds for v in visits], 1, 's', 2)} |")
    print(f"| Slider step to frame, {len(steps):,} steps | {_spread(steps, 1000, 'ms')} |")
    print(f"| Private memory of {len(memory[0])} kernels | {_spread(memory[0], 1, 'MiB')} |")
    print(
        f"\nFailed: {len(problems)}. Saw another's data: {mixed}. Chromium, arriving last, drew "
        f"its page in {browser_load:.1f} s. The server and all its kernels took {memory[1]:,.0f} "
        f"MiB. The last kernel ended {gone:.1f} s after its tab."
    )
    print(*problems, sep="\n", end="\n" * bool(problems))
    return int(bool(problems or mixed))


if __name__ == "__main__":
    sys.exit(main())
