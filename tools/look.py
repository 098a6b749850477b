"""Screenshots of a page's tabs: python -m tools.look competing-risks OUT_FOLDER [name=value ...]"""

import argparse
from pathlib import Path

from explorer.apps import load
from tools.browser import Visitor, chromium
from tools.serving import serving


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page")
    parser.add_argument("folder", type=Path)
    parser.add_argument("settings", nargs="*", help="name=value; tab=NAME shows that tab alone")
    parser.add_argument("--size", default="1366x768")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--data", type=Path, help="a file to upload")
    parser.add_argument("--lesson", action="store_true", help="also the text below the app")
    arguments = parser.parse_args()
    width, height = map(int, arguments.size.split("x"))
    chosen = dict(setting.split("=", 1) for setting in arguments.settings)
    with serving() as server, chromium() as browser:
        page = browser.new_page(
            viewport={"width": width, "height": height},
            color_scheme="dark" if arguments.dark else "light",
        )
        visitor = Visitor(page).open(server.page(arguments.page, "&".join(arguments.settings)))
        if arguments.data:
            visitor.upload(arguments.data)
        tabs = load(arguments.page).tabs
        for tab in [chosen["tab"]] if "tab" in chosen else tabs:
            if len(tabs) > 1:
                visitor.set("tab", tab)
            page.screenshot(path=(path := arguments.folder / f"{arguments.page}-{tab}.png"))
            print(path)
        if arguments.lesson:
            page.set_viewport_size({"width": width, "height": 1300})
            page.locator(".jp-MarkdownCell").first.evaluate("cell => cell.scrollIntoView()")
            page.screenshot(path=(path := arguments.folder / f"{arguments.page}-lesson.png"))
            print(path)
        print(*visitor.errors, sep="\n", end="")


if __name__ == "__main__":
    main()
