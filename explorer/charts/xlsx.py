"""A minimal writer of Excel workbooks (ECMA-376). It has no way to write a formula."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr


@dataclass(frozen=True)
class Bold:
    text: str


@dataclass(frozen=True)
class Shown:
    """A number, and the format that shows it, such as 0.0%."""

    value: float
    format: str


Cell = str | float | Bold | Shown
Rows = Sequence[Sequence[Cell]]

_ROOT = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_ROOT}/spreadsheetml/2006/main"'
_RELATION = f"{_ROOT}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
MEDIA_TYPE = f"{_TYPE}.sheet"
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TEXT, _LONGEST_NAME = 32767, 31
# The styles of text. Their quote prefix keeps it text even after the cell is edited.
_TEXT, _BOLD, _FIRST_FORMAT = 1, 2, 3


def workbook(sheets: Sequence[tuple[str, Rows]]) -> bytes:
    """The file's bytes, from each sheet's name and rows."""
    formats: dict[str, int] = {}
    parts = {f"sheet{i}": _sheet(rows, formats) for i, (_, rows) in enumerate(sheets, 1)}
    kinds = dict.fromkeys(parts, "worksheet") | {"styles": "styles"}
    listed = "".join(
        f'<sheet name={quoteattr(name)} sheetId="{i}" r:id="sheet{i}"/>'
        for i, name in enumerate(_names([name for name, _ in sheets]), 1)
    )
    parts["styles"] = _styles(formats)
    parts["workbook"] = (
        f'<workbook {_MAIN} xmlns:r="{_RELATION}"><sheets>{listed}</sheets></workbook>'
    )
    types = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPE}.{kind}+xml"/>'
        for part, kind in (kinds | {"workbook": "sheet.main"}).items()
    )
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_ROOT}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relations({"workbook": "officeDocument"}, "xl/"),
        "xl/_rels/workbook.xml.rels": _relations(kinds),
    } | {f"xl/{part}.xml": xml for part, xml in parts.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, xml in files.items():
            archive.writestr(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
    return buffer.getvalue()


def _relations(kinds: dict[str, str], folder: str = "") -> str:
    links = "".join(
        f'<Relationship Id="{part}" Type="{_RELATION}/{kind}" Target="{folder}{part}.xml"/>'
        for part, kind in kinds.items()
    )
    return f'<Relationships xmlns="{_ROOT}/package/2006/relationships">{links}</Relationships>'


def _names(wanted: Sequence[str]) -> list[str]:
    """Names that Excel accepts: short, different, and without certain signs."""
    names: list[str] = []
    for text in wanted:
        stem = " ".join(re.sub(r"[\[\]:*?/\\']", " ", _NOT_XML.sub(" ", text)).split()) or "Sheet"
        name, copy = stem[:_LONGEST_NAME], 1
        while name.lower() in ("history", *map(str.lower, names)):
            copy += 1
            name = f"{stem[: _LONGEST_NAME - 4]} {copy}"
        names.append(name)
    return names


def _sheet(rows: Rows, formats: dict[str, int]) -> str:
    widths: dict[int, int] = {}
    lines = []
    for number, row in enumerate(rows, 1):
        cells = []
        for column, cell in enumerate(row):
            cells.append(_cell(f"{_letters(column)}{number}", cell, formats))
            text = cell.text if isinstance(cell, Bold) else cell
            if isinstance(text, str) and column < len(row) - 1:  # The last may run on.
                widths[column] = max(widths.get(column, 0), len(text))
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    columns = "".join(
        f'<col min="{i + 1}" max="{i + 1}" width="{min(max(widths.get(i, 0) + 2, 14), 50)}" '
        'customWidth="1"/>'
        for i in range(max([1, *map(len, rows)]))
    )
    body = f"<cols>{columns}</cols><sheetData>{''.join(lines)}</sheetData>"
    return f"<worksheet {_MAIN}>{body}</worksheet>"


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _cell(place: str, cell: Cell, formats: dict[str, int]) -> str:
    if isinstance(cell, Bold | str):
        text, style = (cell.text, _BOLD) if isinstance(cell, Bold) else (cell, _TEXT)
        text = _NOT_XML.sub(" ", text[:_LONGEST_TEXT])
        # Excel reads _x0041_ as the letter A.
        text = escape(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
        inline = f'<is><t xml:space="preserve">{text}</t></is>'
        return text and f'<c r="{place}" s="{style}" t="inlineStr">{inline}</c>'
    value, style = cell, 0
    if isinstance(value, Shown):
        style = _FIRST_FORMAT + formats.setdefault(value.format, len(formats))
        value = value.value
    if not math.isfinite(value):
        return "" if math.isnan(value) else _cell(place, "∞" if value > 0 else "−∞", formats)
    return f'<c r="{place}" s="{style}"><v>{float(value)!r}</v></c>'


def _styles(formats: dict[str, int]) -> str:
    first_free = 164
    codes = "".join(
        f'<numFmt numFmtId="{first_free + i}" formatCode={quoteattr(code)}/>'
        for code, i in formats.items()
    )
    font = '<sz val="11"/><name val="Calibri"/>'
    styles = [
        'numFmtId="0" fontId="0"',
        'numFmtId="0" fontId="0" quotePrefix="1"',
        'numFmtId="0" fontId="1" quotePrefix="1" applyFont="1"',
        *(
            f'numFmtId="{first_free + i}" fontId="0" applyNumberFormat="1"'
            for i in formats.values()
        ),
    ]
    cells = "".join(f'<xf {style} fillId="0" borderId="0" xfId="0"/>' for style in styles)
    return (
        f"<styleSheet {_MAIN}>{codes and f'<numFmts>{codes}</numFmts>'}"
        f"<fonts><font>{font}</font><font><b/>{font}</font></fonts>"
        '<fills><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        "<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
        '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f"<cellXfs>{cells}</cellXfs>"
        '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )
