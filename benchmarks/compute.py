"""The kernel's work for one frame of each tab: fit, view, layout and packing."""

import sys
import time

import numpy as np

from benchmarks.latency import refitting_slider
from explorer import apps
from explorer.widgets.session import Session


def frame_milliseconds(slug: str, settings: dict) -> float:
    page = apps.load(slug)
    session = Session(page, settings)
    name = refitting_slider(slug, settings["tab"])
    start, times = page.settings(**settings)[name], []
    for step in range(41):
        value = (
            start + step % 2 if page.control(name).integer else (start or 0.1) * (1 + step / 400)
        )
        began = time.perf_counter()
        session.change({name: min(value, page.control(name).high)})
        frame, _ = session.frame(dragging=True)
        times.append(time.perf_counter() - began)
        if frame["errors"]:
            raise RuntimeError(frame["errors"])
    return 1000 * float(np.median(times[1:]))


def main() -> None:
    cases = [(slug, "", {}) for slug in sys.argv[1:] or apps.PAGES]
    cases.append(("competing-risks", ", 1,000 failures", {"sample": "simulated", "size": 1000}))
    print("| Page | Median ms for each tab, in order |\n|---|---|")
    for slug, remark, settings in cases:
        tabs = [tab for tab in apps.load(slug).tabs if refitting_slider(slug, tab)]
        times = ", ".join(
            f"{frame_milliseconds(slug, settings | {'tab': tab}):.1f}" for tab in tabs
        )
        print(f"| {apps.PAGES[slug].title}{remark} | {times} |", flush=True)


if __name__ == "__main__":
    main()
