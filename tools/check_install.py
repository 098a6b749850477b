"""Install the last commit in clean environments, and work its pages there.

    python -m tools.check_install [wheel] [git] [read-only] [binder] [hub]

Each check compiles the kernels at most once, which takes minutes. `read-only` must run as root,
to become the user `nobody`, who must be able to run --python. `hub` needs npm.
"""

import argparse
import hashlib
import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from tools.browser import PROJECTOR, Visitor, chromium
from tools.client import Client
from tools.jupyter_walk import walk_lab, walk_voila
from tools.serving import Served, free_port, serving, wait_until

CHECKS = ("wheel", "git", "read-only", "binder", "hub")
_COMPILING = "Compiling the numerical kernels"
_PATIENCE = 3600
_HUB_CONFIG = """
c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allow_all = True
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/{{username}}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{hub_port}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{api_port}"
c.ConfigurableHTTPProxy.command = ["{folder}/node_modules/.bin/configurable-http-proxy"]
c.Spawner.cmd = ["{bin}/jupyterhub-singleuser", "--allow-root"]
c.Spawner.http_timeout = 300
c.Spawner.default_url = "/voila"
c.Spawner.environment = {{"EXPLORER_THREADS": "1", "NUMBA_CACHE_DIR": lambda s: s.home_dir + "/nb"}}
"""
_STUDENT_CONFIG = """
from explorer.hosting import configure
configure(c, lessons="reliability-explorer")
"""


def run(*command: object, **options: Any) -> None:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{(done.stdout + done.stderr)[-3000:]}")


def compiled(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nbc")}


@contextmanager
def new_visitor() -> Iterator[Visitor]:
    with chromium() as browser:
        visitor = Visitor(browser.new_page(viewport=PROJECTOR))
        yield visitor


class Installs:
    def __init__(self, source: Path, python: str, folder: Path) -> None:
        self.python, self.folder, self.clone = python, folder, folder / "clone"
        run("git", "clone", source, self.clone)
        self.slugs = sorted(path.stem for path in (self.clone / "notebooks").glob("*.ipynb"))

    def environment(self, name: str, python: str) -> Path:
        run(python, "-m", "venv", "--without-pip", self.folder / name)
        return self.folder / name

    def pip(self, venv: Path, *arguments: object) -> None:
        run(sys.executable, "-m", "pip", "--python", venv / "bin/python", *arguments)

    def variables(self, venv: Path, home: str) -> dict[str, str]:
        (self.folder / home).mkdir(exist_ok=True)
        path = f"{venv / 'bin'}:{os.environ['PATH']}"
        return {"PATH": path, "HOME": str(self.folder / home), "LANG": "C.UTF-8"}

    @cached_property
    def installed(self) -> Path:
        """An environment with the built wheel."""
        run(sys.executable, "-m", "build", "--outdir", self.folder / "dist", self.clone)
        venv = self.environment("wheel", self.python)
        self.pip(venv, "install", *(self.folder / "dist").glob("*.whl"))
        return venv

    @cached_property
    def warmed(self) -> Path:
        if not compiled(self.installed):
            run(self.installed / "bin/explorer", "warm", env=self.variables(self.installed, "home"))
        return self.installed

    def start(self, home: str, **options: Any) -> str:
        """Run `explorer` outside the checkout, open every page, and return what it printed."""
        command = [self.installed / "bin/explorer", "--no-browser", "--port", "{port}"]
        log = self.folder / "log"
        options |= {"env": self.variables(self.installed, home), "cwd": "/", "patience": _PATIENCE}
        with serving(command, log_file=log, **options) as server:
            self.open_every_page(server)
        said = log.read_text()
        assert said.endswith("Press Ctrl+C to stop.\nStopped.\n") and "failed:" not in said, said
        return said

    def open_every_page(self, server: Served) -> None:
        client = Client(server.url)
        for slug in self.slugs:
            if slug == "papers-recomputed":
                shown = client.fetch(f"voila/render/{slug}.ipynb").text.partition("</template>")[2]
                assert shown and "could not start" not in shown
                continue
            with client.open(slug) as tab:
                assert tab.frame["view"] and not tab.frame["errors"], (slug, tab.frame["errors"])
        with client.open("competing-risks") as tab:
            assert "error" not in tab.ask(type="export", what="report", kind="pdf")

    def wheel(self) -> None:
        assert _COMPILING in self.start("home")
        cache = compiled(self.installed)
        assert cache and _COMPILING not in self.start("home")
        assert compiled(self.installed) == cache

    def git(self) -> None:
        def contents() -> dict[Path, bytes]:
            files = self.warmed.glob("lib/*/site-packages/explorer/**/*.*")
            kept = (path for path in files if "__pycache__" not in path.parts)
            return {path: hashlib.sha256(path.read_bytes()).digest() for path in kept}

        from_wheel = contents()
        self.pip(self.warmed, "uninstall", "--yes", "reliability-explorer")
        assert not contents()
        self.pip(self.warmed, "install", f"git+{self.clone.as_uri()}")
        assert contents() == from_wheel
        self.start("home")

    def read_only(self) -> None:
        nobody, cache = pwd.getpwnam("nobody"), compiled(self.warmed)
        become = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        for home in ("own-home", "cold-home"):
            (self.folder / home).mkdir()
            os.chown(self.folder / home, nobody.pw_uid, nobody.pw_gid)
        assert _COMPILING not in self.start("own-home", **become)
        assert len(compiled(self.folder / "own-home")) == len(cache)
        said = self.start("closed-home", **become)
        assert "NUMBA_CACHE_DIR" in said and _COMPILING not in said
        # As if the install's owner had never run `explorer warm`.
        (stamp,) = self.warmed.rglob("explorer-warm.json")
        hidden = stamp.rename(stamp.with_suffix(".hidden"))
        assert _COMPILING in self.start("cold-home", **become)
        assert _COMPILING not in self.start("cold-home", **become)
        hidden.rename(stamp)
        assert compiled(self.warmed) == cache

    def binder(self) -> None:
        """repo2docker's steps, without the container."""
        venv = self.environment("binder", sys.executable)
        self.pip(venv, "install", "pip", "-r", self.clone / "binder/requirements.txt")
        variables = self.variables(venv, "binder-home")
        run("binder/postBuild", cwd=self.clone, env=os.environ | variables)
        self.pip(venv, "check")
        cache, prefix = compiled(self.clone), "binder/user/someone/"
        command = ["binder/start", "jupyter", "lab", "--no-browser", "--allow-root"]
        command += ["--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token=t"]
        command += [f"--ServerApp.base_url=/{prefix}", "--LabApp.news_url=None"]
        options = {"path": prefix, "cwd": self.clone, "env": variables}
        with (
            serving(command, log_file=self.folder / "binder.log", **options) as server,
            new_visitor() as visitor,
        ):
            walk_voila(visitor, server, f"{server.url}voila?token=t", "notebooks")
            assert cache and compiled(self.clone) == cache
            walk_lab(visitor, server.url, "notebooks")

    def hub(self) -> None:
        venv, folder = self.warmed, self.folder / "hub"
        folder.mkdir()
        self.pip(venv, "install", "jupyterhub", "jupyterlab")
        run("npm", "install", "--prefix", folder, "configurable-http-proxy")
        ports = {"hub_port": free_port(), "api_port": free_port()}
        config = _HUB_CONFIG.format(folder=folder, bin=venv / "bin", **ports)
        (folder / "jupyterhub_config.py").write_text(config)
        (venv / "etc/jupyter/jupyter_server_config.py").write_text(_STUDENT_CONFIG)
        command = ["jupyterhub", "--JupyterHub.bind_url=http://127.0.0.1:{port}"]
        options = {"path": "hub/login", "cwd": folder, "env": self.variables(venv, "hub")}
        with serving(command, log_file=self.folder / "hub.log", **options) as server:
            root = server.url.removesuffix("hub/login")
            wait_until(lambda: Client(root).fetch("hub/login").status == 200, 120)
            for student in ("ada", "bo"):
                with new_visitor() as visitor:
                    visitor.page.goto(server.url)
                    visitor.page.fill("[name=username]", student)
                    visitor.page.fill("[name=password]", "any")
                    visitor.page.click("#login_submit")
                    visitor.page.wait_for_url(f"**/user/{student}/voila/tree/**")
                    walk_voila(visitor, server, f"{root}user/{student}/", "reliability-explorer")
                    assert len(compiled(folder / student)) == len(compiled(venv))
                    if student == "bo":
                        walk_lab(visitor, f"{root}user/bo/", "reliability-explorer")
                        before = server.kernels()
                        others = "user/ada/voila/render/reliability-explorer/competing-risks.ipynb"
                        reply = visitor.page.goto(root + others)
                        assert reply and reply.status == 403 and server.kernels() == before


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("checks", nargs="*", help="default: all")
    parser.add_argument(
        "--python", default=sys.executable, help="the Python to install the wheel for"
    )
    parser.add_argument("--source", type=Path, default=Path(__file__).parent.parent)
    arguments = parser.parse_args()
    if unknown := set(arguments.checks) - set(CHECKS):
        parser.error(f"there is no check {min(unknown)!r}")
    folder = Path(tempfile.mkdtemp(prefix="explorer-install-"))
    folder.chmod(0o755)
    print(f"Working in {folder}, which stays if a check fails.", flush=True)
    installs = Installs(arguments.source.resolve(), arguments.python, folder)
    for name in CHECKS:
        if name in (arguments.checks or CHECKS):
            getattr(installs, name.replace("-", "_"))()
            print(f"{name}: passed", flush=True)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
