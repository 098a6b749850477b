"""A widget of folded chapters, each computed and drawn with matplotlib when it is opened."""

from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import traitlets

from explorer.charts.view import View
from explorer.widgets import assets
from explorer.widgets.session import explain
from explorer.widgets.worker import Worker


class Chapters(anywidget.AnyWidget):
    _esm = assets.script("chapters.js")
    _css = assets.stylesheet("chapters.css")
    titles = traitlets.List(traitlets.Unicode(), read_only=True).tag(sync=True)

    def __init__(self, chapters: Mapping[str, Callable[[], Mapping[str, View]]]) -> None:
        self._chapters = list(chapters.values())
        self._worker = Worker(lambda *_: None)
        super().__init__()
        self.set_trait("titles", list(chapters))
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        self._worker.run(lambda: self._send_chapter(message["index"]))

    def _send_chapter(self, index: int) -> None:
        from explorer.charts.report_html import view_html

        try:
            for heading, view in self._chapters[index]().items():
                self.send({"index": index, "heading": heading, "html": view_html(view)})
        except Exception as error:
            self.send({"index": index, "end": explain(error)})
        else:
            self.send({"index": index, "end": ""})
