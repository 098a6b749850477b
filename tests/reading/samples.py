"""Small workbooks and checks that the reader's tests share."""

import datetime
import io

import pytest

from explorer import InputError, read_life_data
from explorer.data.reading import inspect


def read(text, **options):
    return read_life_data(text.encode(), **options)


def refusal(text, reader=read_life_data, **options):
    with pytest.raises(InputError) as caught:
        reader(text.encode() if isinstance(text, str) else text, **options)
    return caught.value


def questions(text, kind="life", **answers):
    reading = inspect(text.encode() if isinstance(text, str) else text, kind, answers)
    return {question.name: question for question in reading.questions}


def xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(sheets):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(r).set_cell_error(c, 0x2A)
                elif isinstance(value, datetime.date):
                    sheet.write(r, c, value, dated)
                elif value is not None:
                    sheet.write(r, c, value)
    return saved(book)


def ods(sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for value in row or [None]:
                if value is None:
                    cell = TableCell()
                elif value == "#N/A":  # as LibreOffice writes it
                    cell = TableCell(valuetype="string", stringvalue="")
                    calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
                    cell.setAttrNS(calc, "value-type", "error")
                elif isinstance(value, str):
                    cell = TableCell(valuetype="string")
                elif isinstance(value, datetime.date):
                    cell = TableCell(valuetype="date", datevalue=value.isoformat())
                else:
                    cell = TableCell(valuetype="float", value=value)
                if value is not None:
                    cell.addElement(P(text=str(value)))
                line.addElement(cell)
            table.addElement(line)
        book.spreadsheet.addElement(table)
    return saved(book)


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
