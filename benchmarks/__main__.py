"""Run the speed benchmarks in turn, each in a process of its own, and print Markdown.

Name benchmarks to run only those. The long studies run only when named.
"""

import argparse
import os
import pkgutil
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.timing import timed

STUDIES = ["accelerated_checks", "design_coverage", "exam", "pair_checks", "repairs", "warranty"]
STUDIES += ["calibration", "coverage", "life_calibration", "life_coverage", "pair_calibration"]
_SHARED = ["__main__", "baselines", "examples", "timing", "truths"]
_FOLDER = Path(__file__).parent


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    return (
        f"{named[1] if named else platform.processor()}, {cores} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB; {platform.system()} "
        f"{platform.machine()}; Python {platform.python_version()}, {packages}."
    )


def main() -> int:
    found = [module.name for module in pkgutil.iter_modules([str(_FOLDER)])]
    speed = [name for name in found if name not in STUDIES + _SHARED]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    choices = f"{', '.join(speed)}; or the studies {', '.join(STUDIES)}"
    parser.add_argument("names", nargs="*", default=speed, help=choices)
    names, failed = parser.parse_args().names, []
    if unknown := [name for name in names if name not in speed + STUDIES]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {choices}")
    print(f"# Benchmarks\n\n{hardware()}")
    for name in names:
        print(f"\n## `python -m benchmarks.{name}`\n", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        seconds, run = timed(subprocess.run, command, cwd=_FOLDER.parent)
        print(f"\n{'**Failed** after' if run.returncode else 'Ran in'} {seconds:.0f} s.")
        failed += [name] * bool(run.returncode)
    if failed:
        print(f"\nFailed: {', '.join(failed)}.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
