"""numba's cache of compiled kernels: where it is, and whether it is complete."""

import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(os.path.abspath(__file__)).parent.parent
_STAMP = "explorer-warm.json"
_COMPILED = "*.nb[ic]"
_HAS_KERNELS = re.compile(rb"^(@\w*kernel|from numba|import numba)", re.MULTILINE)


def _folder_for(sources: Path) -> Path:
    """Where numba keeps the kernels of the modules in this folder."""
    root = os.environ.get("NUMBA_CACHE_DIR")
    if not root and _can_write(_PACKAGE / "__pycache__"):
        return sources / "__pycache__"
    from numba.core.caching import UserWideCacheLocator
    from numba.misc.appdirs import AppDirs

    root = root or AppDirs(appname="numba", appauthor=False).user_cache_dir
    return Path(root, UserWideCacheLocator.get_suitable_cache_subpath(str(sources / "any.py")))


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _source_folders() -> set[Path]:
    return {path.parent for path in _PACKAGE.rglob("*.py")}


def _fingerprint() -> dict[str, str]:
    """All that outdates the cache."""
    from llvmlite.binding import get_host_cpu_name

    everything, kernels = hashlib.sha256(), hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        everything.update(source)
        if _HAS_KERNELS.search(source):
            kernels.update(source)
    processor = os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name()
    return {
        "sources": everything.hexdigest(),
        "kernels": kernels.hexdigest(),
        "compiler": f"{sys.implementation.cache_tag} numba-{version('numba')} {processor}",
    }


def _stamped(folder: Path) -> dict[str, str]:
    try:
        return json.loads((folder / _STAMP).read_text())
    except (OSError, ValueError):
        return {}


def is_writable() -> bool:
    return _can_write(_folder_for(_PACKAGE))


def is_warm() -> bool:
    return _stamped(_folder_for(_PACKAGE)) == _fingerprint()


def mark_warm() -> None:
    with suppress(OSError):
        _folder_for(_PACKAGE).mkdir(parents=True, exist_ok=True)
        (_folder_for(_PACKAGE) / _STAMP).write_text(json.dumps(_fingerprint()))


def drop_if_stale() -> None:
    """After an upgrade, numba would keep a kernel that calls a changed one in another file."""
    before = _stamped(_folder_for(_PACKAGE))
    if before and before.get("kernels") != _fingerprint()["kernels"]:
        for folder in map(_folder_for, _source_folders()):
            for path in [*folder.glob(_COMPILED), folder / _STAMP]:
                with suppress(OSError):
                    path.unlink()


def adopt_installed() -> None:
    """Copy what the owner of a read-only install compiled: numba reads only where it can write."""
    installed = _PACKAGE / "__pycache__"
    if _folder_for(_PACKAGE) == installed or is_warm() or _stamped(installed) != _fingerprint():
        return
    with suppress(OSError):
        for sources in _source_folders():
            folder = _folder_for(sources)
            for path in (sources / "__pycache__").glob(_COMPILED):
                folder.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, folder / path.name)
        mark_warm()
