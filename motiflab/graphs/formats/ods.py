"""LibreOffice's spreadsheets."""

import datetime
from collections.abc import Iterator
from functools import partial
from typing import Any

from motiflab.graphs.contents.elements import Element, parse_xml
from motiflab.graphs.contents.sheets import MOST_COLUMNS, Sheet, too_many_cells
from motiflab.graphs.tables.faults import Fault, damaged


def ods_sheets(files: dict[str, bytes]) -> list[Sheet]:
    root = parse_xml(files["content.xml"].decode(errors="replace"))
    return [
        Sheet(table.attributes.get("table:name", ""), False, partial(_rows, table))
        for table in root.all("body", "spreadsheet", "table")
    ]


def _rows(table: Element) -> Iterator[tuple[int, list[Any]]]:
    number = 1
    with damaged("spreadsheet"):
        for row in _grouped_rows(table):
            values: list[Any] = []
            gap = 0
            for cell in row.children:
                count = int(cell.attributes.get("table:number-columns-repeated", 1))
                if (value := _value(cell, number)) == "":
                    gap += count
                elif len(values) + gap + count > MOST_COLUMNS:
                    raise too_many_cells()
                else:
                    values, gap = values + [None] * gap + [value] * count, 0
            count = int(row.attributes.get("table:number-rows-repeated", 1))
            if count * len(values) > 10**6:
                raise too_many_cells()
            yield from ((number + i, values) for i in range(count if values else 0))
            number += count


def _grouped_rows(parent: Element) -> Iterator[Element]:
    for child in parent.children:
        yield from [child] if child.tag == "table-row" else _grouped_rows(child)


def _value(cell: Element, row: int) -> Any:
    own = cell.attributes
    match "error" if own.get("calcext:value-type") == "error" else own.get("office:value-type"):
        case "error":
            return "#VALUE!"
        case "float" | "percentage" | "currency":
            return float(own["office:value"])
        case "boolean":
            return own["office:boolean-value"] == "true"
        case "date" | "time":
            return datetime.date.min
        case None if "table:formula" in own and not cell.children:
            raise Fault(row, "a formula was saved without its value. Open and save the file.")
    return " ".join(map(_text, cell.all("p")))


def _text(element: Element) -> str:
    within = "".join(_text(child) + child.tail for child in element.children)
    return " " if element.tag == "s" else element.text + within
