"""Every cache that is keyed on data is a `data_cache`, and no page shows another file's notes."""

import ast
import re

import explorer as ex
from explorer import apps
from tests.support import ROOT


def test_no_plain_cache_takes_data():
    plain = [
        f"{path.name}: {node.name}"
        for path in (ROOT / "explorer").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.FunctionDef)
        and re.search("(Life|Paired|Autopsy)Data", ast.unparse(node.args))
        and any(re.match(r"(lru_)?cache\b", ast.unparse(d)) for d in node.decorator_list)
    ]
    assert not plain


def test_a_page_shows_the_notes_of_its_own_file():
    data = ex.LifeData([310, 420, 530, 760, 1190], [600, 1500])
    for note in ("From the first file.", "From the second file."):
        assert note in apps.view("your-data", {}, data.replace(notes=[note])).notes
