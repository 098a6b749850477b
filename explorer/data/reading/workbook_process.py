"""Reads one sheet of a workbook, as a process of its own.

The workbook library lays a sheet out as a full rectangle, and aborts the process if that does
not fit in memory. One stray cell in a far corner must not take the user's kernel with it.
So this file is run as a script: a request comes in on standard input, the reply goes out.
"""

import datetime
import io
import marshal
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

Sheet = Callable[[], tuple[int, int, Iterable[list[Any]]]]  # gives height, width and rows

_UNCALCULATED = re.compile(
    rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(rb'office:string-value=""(?=[^>]*value-type="error")')


class TooLarge(Exception):
    pass


def _unpacked(content: bytes, limit: int) -> io.BytesIO:
    """The archive with its error cells turned to text, since calamine reads them as empty."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        if sum(part.file_size for part in source.infolist()) > limit:
            raise TooLarge
        for part in source.infolist():
            with source.open(part) as stream:
                body = stream.read(part.file_size)
            if "worksheets/" in part.filename and part.filename.endswith(".xml"):
                body = body.replace(b' t="e"', b' t="str"')
                if b"<f" in body:
                    body = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED</v></c>', body)
            elif part.filename == "content.xml":
                body = _ODS_ERROR.sub(b"", body)
            target.writestr(part.filename, body)
    copy.seek(0)
    return copy


def _zipped_sheets(content: bytes, limit: int) -> Iterator[tuple[str, bool, Sheet]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_unpacked(content, limit))
    for about in book.sheets_metadata:

        def load(name: str = about.name) -> tuple[int, int, Iterable[list[Any]]]:
            sheet = book.get_sheet_by_name(name)
            if sheet.end is None:
                return 0, 0, []
            return sheet.end[0] + 1, sheet.width, sheet.iter_rows()

        if about.typ == SheetTypeEnum.WorkSheet:
            yield about.name, about.visible == SheetVisibleEnum.Visible, load


def _xls_sheets(content: bytes) -> Iterator[tuple[str, bool, Sheet]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value < 10_000:  # before 1927: a duration such as 1234:30:00
                return datetime.timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():

        def load(sheet: Any = sheet) -> tuple[int, int, Iterable[list[Any]]]:
            return sheet.nrows, sheet.ncols, (list(map(value, row)) for row in sheet.get_rows())

        yield sheet.name, not sheet.visibility, load


def plain(value: Any) -> str | float:
    """A number as it is, and anything else as the text that the reader expects."""
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return value
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        clock = f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:09.6f}"
        return clock.removesuffix(".000000")
    return str(value).removesuffix(" 00:00:00")


def _numeric_rows(rows: Iterable[list[Any]]) -> int:
    def is_numeric(cell: Any) -> bool:
        return not isinstance(cell, str) or cell.strip()[:1].isdigit()

    return sum(any(map(is_numeric, row)) for row in islice(filter(any, rows), 100))


def _read(content: bytes, wanted: str, unpacked: int, cells: int) -> dict[str, Any]:
    """The sheets' names, the chosen or only likely one, and its shape and rows."""
    zipped = content.startswith(b"PK")
    sheets = list(_zipped_sheets(content, unpacked) if zipped else _xls_sheets(content))
    loaders = {name: load for name, _, load in sheets}
    reply: dict[str, Any] = {"sheets": list(loaders), "sheet": None}
    likely = [name for name in loaders if name.strip().casefold() == wanted.strip().casefold()]
    if not likely and len(loaders) == 1:
        likely = list(loaders)
    if not likely:
        filled = {name: _numeric_rows(load()[2]) for name, visible, load in sheets if visible}
        enough = min(2, max(filled.values(), default=0))
        likely = [name for name, rows in filled.items() if rows >= enough]
    if len(likely) == 1:
        height, width, rows = loaders[likely[0]]()
        reply |= {"sheet": likely[0], "shape": (height, width), "rows": []}
        if height * width <= cells:
            reply["rows"] = [tuple(map(plain, row)) for row in rows]
    return reply


def main() -> None:
    content, wanted, unpacked, cells, memory = marshal.loads(sys.stdin.buffer.read())
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        reply = _read(content, wanted, unpacked, cells)
    except TooLarge:
        reply = {"problem": "unpacked"}
    except MemoryError:
        reply = {"problem": "memory"}
    except ImportError as error:
        reply = {"problem": "library", "library": error.name}
    except BaseException as error:  # a Rust panic is no Exception
        reply = {"problem": "memory" if "limit exceeded" in str(error) else "damaged"}
    sys.stdout.buffer.write(marshal.dumps(reply))


if __name__ == "__main__":
    main()
