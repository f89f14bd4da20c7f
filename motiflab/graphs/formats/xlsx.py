"""Excel's workbooks. A formula gives the value that was saved with it, and no macro is read."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from motiflab.graphs.contents.elements import NO_ENTITIES
from motiflab.graphs.contents.sheets import Sheet
from motiflab.graphs.tables.faults import Fault, damaged


def xlsx_sheets(files: dict[str, bytes]) -> list[Sheet]:
    from openpyxl import load_workbook

    # Packed again from what was unpacked within the limit, since openpyxl sets none.
    with damaged("workbook"), zipfile.ZipFile(checked := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            if b"<!ENTITY" in data.replace(b"\0", b""):
                raise Fault(None, NO_ENTITIES)
            archive.writestr(name, data)
    has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", data) for data in files.values())
    load = partial(load_workbook, checked, read_only=True, keep_links=False)
    with damaged("workbook"):
        book, written = load(data_only=True), load() if has_formulas else None
        return [
            Sheet(page.title, page.sheet_state != "visible", partial(_rows, page, written))
            for page in book.worksheets
        ]


def _rows(page: Any, written: Any) -> Iterator[tuple[int, list[Any]]]:
    with damaged("workbook"):
        # Some programs state a sheet's size wrongly.
        page.reset_dimensions()
        if written:
            written[page.title].reset_dimensions()
        sources = written[page.title].iter_rows() if written else None
        # XlsxWriter saves 0 for each formula, and asks Excel to compute them.
        is_stale = written and written.calculation and written.calculation.fullCalcOnLoad
        results: list[tuple[int, Any]] = []
        for number, cells in enumerate(page.iter_rows(), 1):
            for cell, source in zip(cells, next(sources) if sources else (), strict=False):
                if source.data_type == "f":
                    if cell.value is None and cell.data_type == "n":
                        raise _not_computed(number)
                    results.append((number, cell.value))
            yield number, [cell.value for cell in cells]
        if is_stale and results and all(value == 0 for _, value in results):
            raise _not_computed(results[0][0])


def _not_computed(row: int) -> Fault:
    return Fault(
        row, "a formula was saved without its value, and none is run. Open and save the workbook."
    )
