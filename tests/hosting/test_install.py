"""The wheel, the kernel cache and Binder's pins. tools/check_install.py has the slow checks."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from explorer.hosting import cache, warm
from tools import pin_binder
from tools.client import Client
from tools.serving import serving

ROOT = Path(__file__).parents[2]


def test_the_wheel_has_every_file_and_serves_the_pages_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(site := tmp_path / "site")
    sources = {path.relative_to(ROOT) for path in (ROOT / "explorer").rglob("*.*")}
    expected = {path.as_posix() for path in sources if "__pycache__" not in path.parts}
    expected |= {f"explorer/notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")}
    assert packed == expected

    for path in sources:
        if path.suffix in (".nbi", ".nbc"):  # Saves compiling them again.
            (site / path).parent.mkdir(exist_ok=True)
            shutil.copy(ROOT / path, site / path)
    code = "from explorer.hosting.server import serve; serve({port}, False)"
    environment = os.environ | {"PYTHONPATH": str(site)}
    with serving([sys.executable, "-c", code], cwd=tmp_path, env=environment) as server:
        client = Client(server.url)
        assert "competing-risks.ipynb" in client.fetch("").text
        with client.open("competing-risks") as tab:
            assert "10% of units fail" in tab.frame["view"]["headline"]
            folders = {child.cwd() for child in server.process.children(recursive=True)}
            assert str(site / "explorer/notebooks") in folders


def test_binders_pins_are_plain_and_satisfy_the_project():
    lines = [line for line in pin_binder.PINS.read_text().splitlines() if not line.startswith("#")]
    pins = dict(line.split("==") for line in lines)
    assert not any("/" in line or " " in line for line in lines)
    for need in map(Requirement, pin_binder.wanted()):
        pinned = pins.get(canonicalize_name(need.name))
        assert pinned and pinned in need.specifier, f"{need}: run python -m tools.pin_binder"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A stand-in for the package, with one kernel, whose compiling is only noted."""
    (folder := tmp_path / "package").mkdir()
    source = "import numba\nkernel = numba.njit(cache=True)\n@kernel\ndef twice(x): return 2 * x"
    (folder / "sums.py").write_text(source)
    (folder / "words.py").write_text("")
    monkeypatch.setattr(cache, "_PACKAGE", folder)
    monkeypatch.setattr(warm, "_compile", lambda _: "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return folder


def test_only_the_first_start_compiles_until_the_source_changes(package, capsys):
    def compiles():
        assert warm.warm_up(only_if_cold=True)
        return "Compiling" in capsys.readouterr().out

    assert compiles() and not compiles()
    (kept := package / "__pycache__/sums.twice.nbc").touch()
    (package / "words.py").write_text("# edited")
    assert compiles() and kept.exists()
    (package / "callee.py").write_text("@vector_kernel\ndef half(x): ...")
    assert compiles() and not kept.exists()


def test_a_failed_compile_is_reported_and_tried_again(package, capsys, monkeypatch):
    monkeypatch.setattr(warm, "_compile", lambda slug: "no memory" * (slug == "your-data"))
    assert not warm.warm_up()
    assert "Your data failed: no memory" in capsys.readouterr().out and not cache.is_warm()


def test_numba_finds_the_kernels_adopted_from_an_install(package, tmp_path, monkeypatch):
    def cache_hits():
        code = "from sums import twice; twice(1); print(len(twice.stats.cache_hits))"
        return int(subprocess.check_output([sys.executable, "-c", code], cwd=package))

    assert cache_hits() == 0
    cache.mark_warm()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "students"))
    assert not cache.is_warm()
    cache.adopt_installed()
    assert cache.is_warm() and cache_hits() == 1
