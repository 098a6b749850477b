"""Finding Chromium, and working a page in it as a person would."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

PROJECTOR = {"width": 1366, "height": 768}
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
_PATIENCE_MS = 120_000


class NoChromium(RuntimeError):
    pass


@contextmanager
def chromium() -> Iterator[Browser]:
    """Chromium from PATH, or else Playwright's own, which is installed if need be."""
    with sync_playwright() as playwright:
        found = next(filter(None, map(shutil.which, _NAMES)), playwright.chromium.executable_path)
        if not Path(found).exists():
            subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"])
        if not Path(found).exists():
            raise NoChromium("Chromium is not on PATH and could not be installed.")
        browser = playwright.chromium.launch(executable_path=found, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


class Visitor:
    """One tab. It notes every request it makes and every script error."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.requests: list[str] = []
        self.errors: list[str] = []
        page.set_default_timeout(_PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))

    def open(self, url: str) -> "Visitor":
        self.page.goto(url)
        self.settle()
        return self

    def settle(self, after: int = 0) -> None:
        """Wait until more than `after` frames are drawn and none is on its way."""
        self.page.wait_for_function(
            """after => { const app = document.querySelector(".rx-app");
                          return app?.dataset.frames > after && !app.working; }""",
            arg=after,
        )

    def do(self, action: Callable[[], object]) -> None:
        """Do something that ends in a frame, and wait for it."""
        frames = int(self.page.locator(".rx-app").get_attribute("data-frames") or 0)
        action()
        self.settle(frames)

    def control(self, name: str) -> Locator:
        """A control, with its group unfolded."""
        control = self.page.locator(f'.rx-control[data-name="{name}"]')
        control.evaluate("node => node.parentNode.open = true")
        return control

    def set(self, name: str, value: object) -> None:
        """Choose a tab or an option, tick a box, or type a value."""
        if name == "tab":
            return self.do(self.page.locator(f'[data-tab="{value}"]').click)
        field = self.control(name).locator("select, textarea, input:not([type=range])")
        if field.evaluate("node => node.tagName") == "SELECT":
            self.do(lambda: field.select_option(str(value)))
        elif field.get_attribute("type") == "checkbox":
            self.do(lambda: field.set_checked(str(value).lower() == "true"))
        else:
            field.fill(str(value))
            self.do(lambda: field.dispatch_event("change"))

    def value(self, name: str) -> float:
        return float(self.control(name).locator(".rx-entry").input_value())

    def drag(self, name: str, share: float) -> None:
        """Take a slider's thumb with the mouse to this share of its travel."""
        slider = self.control(name).locator("[type=range]")
        slider.scroll_into_view_if_needed()
        box, mouse = slider.bounding_box(), self.page.mouse
        assert box is not None
        start, middle = slider.evaluate("s => s.value / s.max"), box["y"] + box["height"] / 2

        def gesture() -> None:
            mouse.move(box["x"] + 8 + start * (box["width"] - 16), middle)
            mouse.down()
            mouse.move(box["x"] + share * box["width"], middle, steps=12)
            mouse.up()

        self.do(gesture)

    def press(self, label: str) -> None:
        self.do(self.page.get_by_role("button", name=label, exact=True).click)

    def upload(self, path: Path, label: str = "Data file") -> None:
        self.do(lambda: self.page.get_by_label(label).set_input_files(path))

    def paste(self, text: str) -> None:
        if not self.page.get_by_label("Pasted data").is_visible():
            self.page.get_by_role("button", name="Paste", exact=True).click()
        self.page.get_by_label("Pasted data").fill(text)
        self.press("Use this data")

    def choose(self, item: str, chart: str | None = None) -> None:
        """Pick an item of the Share menu, or of a chart's download menu."""
        within = self.page.locator(f'[data-key="{chart}"]' if chart else ".rx-actions")
        within.locator("summary").click()
        within.get_by_role("button", name=item, exact=True).click()

    def download(self, item: str, chart: str | None = None) -> bytes:
        with self.page.expect_download() as started:
            self.choose(item, chart)
            if item.startswith(("Report", "Workbook")):
                self.page.get_by_role("dialog").get_by_role("button", name="Download").click()
        return Path(started.value.path()).read_bytes()

    def text(self, selector: str = ".rx-headline") -> str:
        return self.page.locator(selector).inner_text()
