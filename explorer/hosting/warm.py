"""Compiling the kernels once, ahead of the first visitor."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

from explorer.apps import PAGES, load, view
from explorer.hosting import cache

_MOST_COMPILERS = 4


def warm_up(only_if_cold: bool = False) -> bool:
    """Open every tab of every page, which compiles and caches what they use."""
    cache.drop_if_stale()
    cache.adopt_installed()
    if only_if_cold and cache.is_warm():
        return True
    print("Compiling the numerical kernels. Later starts skip this.", flush=True)
    start, worked = time.monotonic(), True
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_COMPILERS))
    try:
        jobs = {pool.submit(_compile, slug): about.title for slug, about in PAGES.items()}
        for count, job in enumerate(as_completed(jobs), 1):
            problem = job.result()
            worked &= not problem
            outcome = f" failed: {problem}" if problem else ""
            print(f"  {count:2} of {len(jobs)}  {jobs[job]}{outcome}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    if worked:
        print(f"Compiled in {time.monotonic() - start:.0f} s.", flush=True)
        cache.mark_warm()
    return worked


def _compile(slug: str) -> str:
    """What went wrong, if anything did."""
    # Compiling holds the GIL and leaves much memory behind, so it runs in other processes.
    command = [sys.executable, "-P", "-m", __name__, slug]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    done = subprocess.run(command, capture_output=True, env=environment)
    if not done.returncode:
        return ""
    said = done.stderr.decode(errors="replace").strip()
    return said.rpartition("\n")[2] or f"exit status {done.returncode}"


def _open_every_tab(slug: str) -> None:
    page = load(slug)
    for settings in ({}, *page.warm):
        for tab in page.tabs:
            view(slug, {"tab": tab, **settings})


if __name__ == "__main__":
    _open_every_tab(sys.argv[1])
