"""A Jupyter Server extension: it puts the lessons within reach, and `/voila` leads to them."""

import shutil
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.utils import url_escape, url_path_join

from explorer.hosting import cache
from explorer.hosting.settings import notebooks_folder


class _ToLessons(JupyterHandler):
    @allow_unauthenticated
    def get(self) -> None:
        config: Any = self.config
        folder = url_escape(config.ReliabilityExplorer.lessons)
        query = f"?{self.request.query}" * bool(self.request.query)
        self.redirect(url_path_join(self.base_url, "voila/tree", folder) + query)


def _copy_missing_lessons(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for notebook in notebooks_folder().glob("*.ipynb"):
        if not (folder / notebook.name).exists():
            shutil.copyfile(notebook, folder / notebook.name)


def _load_jupyter_server_extension(server: Any) -> None:
    lessons = server.config.ReliabilityExplorer.lessons
    if lessons:
        # Extensions load in alphabetical order, so this route comes before Voila's own.
        route = url_path_join(server.base_url, "voila") + "(?:/tree)?/?"
        server.web_app.add_handlers(".*$", [(route, _ToLessons)])
    try:
        _copy_missing_lessons(Path(server.root_dir, lessons))
    except OSError as error:
        server.log.warning("Reliability Explorer could not copy its lessons: %s", error)
    cache.drop_if_stale()
    cache.adopt_installed()


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
