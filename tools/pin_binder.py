"""Write binder/requirements.txt anew from pyproject.toml: python -m tools.pin_binder"""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PINS = ROOT / "binder" / "requirements.txt"


def wanted() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    # Binder's image comes with Notebook, which works only with the JupyterLab of its own time.
    return [*project["dependencies"], *project["optional-dependencies"]["lab"], "notebook"]


def main() -> None:
    runtime = (PINS.parent / "runtime.txt").read_text().strip()
    if sys.platform != "linux" or runtime != "python-{}.{}".format(*sys.version_info):
        sys.exit(f"Run this on Linux with {runtime}, as Binder does.")
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed", "--quiet"]
    report = json.loads(subprocess.check_output([*command, "--report", "-", *wanted()]))
    found = (item["metadata"] for item in report["install"])
    pins = sorted((canonicalize_name(about["name"]), about["version"]) for about in found)
    lines = ["# Written by `python -m tools.pin_binder`.", *map("==".join, pins)]
    PINS.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
