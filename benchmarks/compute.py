"""The kernel's work for one frame of each tab: fit, view, layout and packing."""

import sys
import time

import numpy as np

from benchmarks.latency import cases, refitting_slider
from explorer import apps
from explorer.widgets.session import Session


def frame_milliseconds(slug: str, settings: dict) -> float:
    page = apps.load(slug)
    session = Session(page, settings)
    name = refitting_slider(slug, settings)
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
    large = (
        "competing-risks",
        "Competing risks, 1,000 failures",
        {"sample": "simulated", "size": 1000},
    )
    print("| Page | Median ms for each tab, in order |\n|---|---|")
    for slug, title, settings in [*cases(sys.argv[1:] or list(apps.PAGES)), large]:
        tabs = [settings | {"tab": tab} for tab in apps.load(slug).tabs]
        times = [
            f"{frame_milliseconds(slug, tab):.1f}" if refitting_slider(slug, tab) else "–"
            for tab in tabs
        ]
        print(f"| {title} | {', '.join(times)} |", flush=True)


if __name__ == "__main__":
    main()
