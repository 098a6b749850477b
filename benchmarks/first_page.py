"""Time to a usable page beside a bare one-slider Voila page, memory per visitor, and compiling.

Each load is a new browser with an empty cache, and the pages take turns.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

import explorer
from benchmarks.baselines import serving_baselines
from explorer import apps
from tools.browser import PROJECTOR, Visitor, chromium
from tools.serving import Served, private_mib, serving, wait_until

EXPLORER = [sys.executable, "-m", "explorer.cli"]
_BARE = "text-only"


def load(browser: Browser, server: Served, slug: str, folder: str = "") -> tuple[float, float]:
    """Seconds until the page can be used, and its kernel's private MiB with every tab opened."""
    visitor = Visitor(browser.new_page(viewport=PROJECTOR))
    start = time.perf_counter()
    visitor.page.goto(server.page(folder + slug), wait_until="commit")
    if slug == _BARE:
        visitor.page.wait_for_function("document.querySelector('.noUi-handle')?.offsetWidth")
    else:
        visitor.settle()
    seconds = time.perf_counter() - start
    for tab in [] if slug == _BARE else list(apps.load(slug).tabs)[1:]:
        visitor.set("tab", tab)
    (memory,) = map(private_mib, server.kernels())
    visitor.page.close()
    wait_until(lambda: not server.kernels())
    return seconds, memory


def compile_cold() -> str:
    def cpu_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder:
        # A copy, since `warm` would take over the kernels that are compiled in the checkout.
        fresh = shutil.ignore_patterns("*.nb[ic]", "explorer-warm.json")
        shutil.copytree(Path(explorer.__file__).parent, Path(folder, "explorer"), ignore=fresh)
        empty = os.environ | {"PYTHONPATH": folder, "NUMBA_CACHE_DIR": folder}
        start, spent = time.perf_counter(), cpu_seconds()
        subprocess.run([*EXPLORER, "warm"], env=empty, cwd=folder, check=True, capture_output=True)
        return f"{time.perf_counter() - start:.0f} s ({cpu_seconds() - spent:.0f} s of CPU)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=list(apps.PAGES))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-compile", action="store_true", help="skip the cold compile")
    given = parser.parse_args()
    command = [*EXPLORER, "--no-browser", "--port", "{port}"]
    print("| Page | `explorer`, s | × bare | Private MiB | As an extension, s | × bare | MiB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with serving(command, patience=900) as own, serving_baselines() as jupyter, chromium() as tabs:
        own.wait_until_idle()
        load(tabs, jupyter, _BARE)  # The first load also warms the browser and the disk's cache.
        every_bare = []
        for slug in given.pages:
            turns = [(jupyter, _BARE), (own, slug), (jupyter, slug, "notebooks/")]
            rounds = [[load(tabs, *turn) for turn in turns] for _ in range(given.rounds)]
            bare, *ours = np.median(rounds, axis=0)
            cells = "".join(f" {s:.2f} | {s / bare[0]:.2f} | {mib:.0f} |" for s, mib in ours)
            print(f"| {apps.PAGES[slug].title} |{cells}", flush=True)
            every_bare.append(bare)
    seconds, mib = np.median(every_bare, axis=0)
    print(f"\nThe bare page takes {seconds:.2f} s and {mib:.0f} MiB.", flush=True)
    if not given.no_compile:
        print(f"Compiling every kernel from cold takes {compile_cold()}.")


if __name__ == "__main__":
    main()
