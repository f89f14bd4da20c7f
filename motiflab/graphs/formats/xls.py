"""Workbooks of Excel 97 to 2003."""

import datetime
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from motiflab.graphs.contents.sheets import Sheet
from motiflab.graphs.tables.faults import damaged, extra_library


def xls_sheets(data: bytes) -> list[Sheet]:
    xlrd = extra_library("xlrd", "an old Excel workbook", "save it as .xlsx")
    with damaged("workbook, or it has a password"):
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    stand_ins = {xlrd.XL_CELL_ERROR: "#VALUE!", xlrd.XL_CELL_DATE: datetime.date.min}
    return [
        Sheet(page.name, bool(page.visibility), partial(_rows, page, stand_ins))
        for page in book.sheets()
    ]


def _rows(page: Any, stand_ins: dict[int, Any]) -> Iterator[tuple[int, list[Any]]]:
    for number, cells in enumerate(page.get_rows(), 1):
        yield number, [stand_ins.get(cell.ctype, cell.value) for cell in cells]
