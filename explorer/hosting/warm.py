"""Compiling the kernels once, ahead of the first visitor."""

import hashlib
import os
import platform
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from explorer.apps import PAGES, load, view
from explorer.numerics.threads import thread_count

_PACKAGE = Path(__file__).parent.parent


def warm_up(only_if_cold: bool = False) -> bool:
    """Open every tab of every page, which compiles and caches what they use."""
    stamp = _stamp()
    if only_if_cold and stamp.exists():
        return True
    print("Compiling the numerical kernels. This is needed once; later starts are quick.")
    start = time.monotonic()

    def open_page(slug: str) -> bool:
        # Compiling holds the GIL and leaves much memory behind, so it runs in other processes.
        done = subprocess.run([sys.executable, "-m", __name__, slug], capture_output=True)
        print(f"  {PAGES[slug].title}: {'failed' if done.returncode else 'ready'}", flush=True)
        sys.stderr.write(done.stderr.decode(errors="replace") * bool(done.returncode))
        return not done.returncode

    with ThreadPoolExecutor(thread_count()) as pool:
        worked = all(list(pool.map(open_page, PAGES)))
    if worked:
        print(f"Compiled in {time.monotonic() - start:.0f} s.", flush=True)
        with suppress(OSError):
            stamp.parent.mkdir(parents=True, exist_ok=True)
            stamp.touch()
    return worked


def _stamp() -> Path:
    """A file that lives where numba's cache does, named after all that outdates that cache."""
    sources = [(str(path), path.stat().st_mtime_ns) for path in sorted(_PACKAGE.rglob("*.py"))]
    facts = (sources, sys.version, version("numba"), platform.machine())
    name = f"warm-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(folder, name)
    if os.access(_PACKAGE, os.W_OK):
        return _PACKAGE / "__pycache__" / name
    from numba.misc.appdirs import AppDirs

    return Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, name)


def _open_every_tab(slug: str) -> None:
    page = load(slug)
    for settings in ({}, *page.warm):
        for tab in page.tabs:
            view(slug, {"tab": tab, **settings})


if __name__ == "__main__":
    _open_every_tab(sys.argv[1])
