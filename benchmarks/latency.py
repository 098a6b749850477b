"""Key press to painted frame, and frames a second in a drag, for every page beside a bare one.

Rounds of presses alternate between a page and the text-only page, so both meet the same noise.
Name pages to measure only those; `--tabs` measures every tab and not just the first.
"""

import argparse
import random
import time
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import Browser, Locator, Page
from playwright.sync_api import TimeoutError as TimedOut

from benchmarks.baselines import serving_baselines
from explorer import apps
from explorer.widgets.controls import Slider
from explorer.widgets.session import Session
from tools.browser import PROJECTOR, Visitor, chromium
from tools.serving import serving

ROUNDS, PRESSES, DRAG_SECONDS = 4, 15, 2
_PRIORS = ("beta1", "beta", "a1", "a", "shape_median", "power_mean", "single_a")

# The clock stops in the first task after the frame that holds the change has been painted.
_STOPWATCH = """([selector, options, needed]) => {
  window.painted = [];
  addEventListener("keydown", (event) => (window.pressed = event.timeStamp), true);
  const root = document.querySelector(selector);
  let waiting = false, last = needed && root.querySelector(needed)?.src;
  new MutationObserver(async () => {
    if (needed) {
      const image = root.querySelector(needed);
      if (!image || image.src === last) return;
      last = image.src;
      await image.decode().catch(() => {});
    }
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => { painted.push(performance.now()); window.wake?.(); };
      port2.postMessage(0);
    });
  }).observe(root, options);
}"""
_ARM = "() => { window.next = new Promise((resolve) => (window.wake = resolve)); }"
_READ = "async () => { await next; return painted.at(-1) - pressed; }"
_ANY_CHANGE = {"childList": True, "subtree": True, "attributes": True}


class Subject:
    def __init__(self, page: Page, thumb: Locator, track: Locator, watch: list) -> None:
        self.page, self.thumb, self.track = page, thumb, track
        page.evaluate(_STOPWATCH, watch)

    def presses(self, count: int) -> list[float]:
        """Milliseconds for each press. No setting comes twice, so no cache can answer."""
        self.page.bring_to_front()
        self.thumb.focus()
        times = []
        for _ in range(count):
            self.page.evaluate(_ARM)
            time.sleep(0.06 + random.random() / 60)  # at any phase of the browser's frames
            self.page.keyboard.press(self.key())
            times.append(self.page.evaluate(_READ))
        return times

    def key(self) -> str:
        return "ArrowRight"

    def frames_a_second(self) -> float:
        self.page.bring_to_front()
        box, thumb, mouse = self.track.bounding_box(), self.thumb.bounding_box(), self.page.mouse
        middle = thumb["y"] + thumb["height"] / 2
        mouse.move(thumb["x"] + thumb["width"] / 2, middle)
        mouse.down()
        self.page.evaluate("painted.length = 0")
        start = time.perf_counter()
        while (share := (time.perf_counter() - start) / DRAG_SECONDS) < 1:
            mouse.move(box["x"] + box["width"] * (0.2 + 0.6 * share), middle)
        frames = self.page.evaluate("painted.length")
        mouse.up()
        return frames / DRAG_SECONDS


class OurPage(Subject):
    _direction = "ArrowRight"

    def key(self) -> str:
        position, end = self.thumb.evaluate("slider => [+slider.value, +slider.max]")
        if position in (0, end):
            self._direction = "ArrowLeft" if position else "ArrowRight"
        return self._direction


def baseline(browser: Browser, url: str, watch: list) -> Subject:
    page = browser.new_page(viewport=PROJECTOR)
    for _ in range(4):  # A page with an Output widget sometimes hangs while loading.
        try:
            page.goto(url)
            page.locator(watch[2] or watch[0]).wait_for(timeout=30_000)
            break
        except TimedOut:
            continue
    return Subject(page, page.locator(".noUi-handle"), page.locator(".noUi-base"), watch)


def our_page(browser: Browser, url: str, control: str) -> OurPage:
    page = browser.new_page(viewport=PROJECTOR)
    slider = Visitor(page).open(url).control(control).locator("[type=range]")
    ours = OurPage(page, slider, slider, [".rx-app", {"attributeFilter": ["data-frames"]}, ""])
    ours.presses(3)
    return ours


def race_interact(browser: Browser, our_url: str, their_url: str) -> None:
    ours = our_page(browser, our_url, "beta1")
    theirs = baseline(browser, their_url, ["body", _ANY_CHANGE, ".widget-output img"])
    theirs.presses(2)
    rounds = [(ours.presses(PRESSES), theirs.presses(PRESSES)) for _ in range(ROUNDS)]
    quick, slow = np.median(rounds, axis=(0, 2))
    print(
        f"\nTaking turns, Competing risks needs {quick:.0f} ms, and the same charts through "
        f"`interact` and pyplot {slow:.0f} ms: {slow / quick:.1f} times as long."
    )


def refitting_slider(slug: str, settings: dict) -> str | None:
    """A slider of a prior where the tab has one, since that redoes all the work."""
    page = apps.load(slug)
    shown = Session(page, settings).frame()[0]["controls"]
    sliders = [name for name in shown if isinstance(page.control(name), Slider)]
    smooth = [name for name in sliders if not page.control(name).integer]
    return next(iter([name for name in _PRIORS if name in sliders] + smooth), None)


def cases(slugs: list[str]) -> list[tuple[str, str, dict]]:
    """Page, title and opening settings. "Your data" has prior sliders only on request."""
    listed = [(slug, apps.PAGES[slug].title, {}) for slug in slugs]
    return listed + [("your-data", "Your data, own prior", {"prior": "own"})] * (
        "your-data" in slugs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(apps.PAGES))
    parser.add_argument("--tabs", action="store_true")
    arguments = parser.parse_args()
    print("| Page | Slider | Median, ms | × text-only | 95th percentile, ms | × text-only | fps |")
    print("|---|---|--:|--:|--:|--:|--:|")

    def row(title: str, slider: str, times: list[float], floor: list[float], fps: float) -> None:
        ours, bare = np.percentile(times, [50, 95]), np.percentile(floor, [50, 95])
        cells = "".join(f" {a:.0f} | {a / b:.2f} |" for a, b in zip(ours, bare, strict=True))
        print(f"| {title} | {slider} |{cells} {fps:.0f} |", flush=True)

    with serving() as server, serving_baselines() as others, chromium() as browser:
        text = baseline(
            browser, others.page("text-only"), [".widget-html-content", _ANY_CHANGE, ""]
        )
        floors = []
        for slug, title, settings in cases(arguments.pages):
            declared = apps.load(slug)
            for tab in list(declared.tabs)[: None if arguments.tabs else 1]:
                if not (name := refitting_slider(slug, settings | {"tab": tab})):
                    continue
                ours = our_page(
                    browser, server.page(slug, urlencode(settings | {"tab": tab})), name
                )
                times, floor = [], []
                for _ in range(ROUNDS):
                    floor += text.presses(PRESSES)
                    times += ours.presses(PRESSES)
                text.thumb.press("Home")
                named = title + f": {declared.tabs[tab]}" * arguments.tabs
                row(named, declared.control(name).label, times, floor, ours.frames_a_second())
                floors += floor
                ours.page.close()
        row("*Text only*", "", floors, floors, text.frames_a_second())
        if "competing-risks" in arguments.pages:
            race_interact(browser, server.page("competing-risks"), others.page("interact"))


if __name__ == "__main__":
    main()
