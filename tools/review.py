"""Every tab of every page at three sizes, light and dark: screenshots, overflow and axe-core.

python -m tools.review OUT_FOLDER [page ...]
"""

import sys
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page

from explorer import apps
from tools.browser import Visitor, chromium
from tools.serving import serving

SCREENS = {"projector": (1366, 768), "desktop": (1920, 1080), "phone": (390, 844)}


def faults(page: Page) -> list[str]:
    """axe-core's serious and critical findings, and a page wider than its window."""
    found = [
        f"{violation['id']}: {node['target']} {node.get('failureSummary', '')}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:2]
    ]
    scroller = page.locator("html, #rendered_cells").last
    too_wide = scroller.evaluate("node => node.scrollWidth > node.clientWidth")
    return found + ["The page scrolls sideways."] * too_wide


def review(page: Page, name: str, folder: Path) -> int:
    count = 0
    for screen, (width, height) in SCREENS.items():
        page.set_viewport_size({"width": width, "height": height})
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            page.screenshot(path=folder / f"{screen}-{scheme}" / f"{name}.png")
            # Contrast depends on the scheme and layout on the size, so two of the six will do.
            if (screen, scheme) in (("projector", "light"), ("phone", "dark")):
                for fault in faults(page):
                    print(f"{name}, {screen}, {scheme}: {fault}", flush=True)
                    count += 1
    return count


def main(folder: Path, slugs: list[str]) -> int:
    with serving() as server, chromium() as browser:
        visitor = Visitor(browser.new_page())
        visitor.page.goto(server.url)
        count = review(visitor.page, "landing", folder)
        for slug in slugs or apps.PAGES:
            visitor.open(server.page(slug))
            for tab in apps.load(slug).tabs:
                visitor.set("tab", tab)
                count += review(visitor.page, f"{slug}-{tab}", folder)
    print(f"{count} faults; script errors: {visitor.errors}")
    return bool(count or visitor.errors)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
