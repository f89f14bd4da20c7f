"""`points=FILE`: from a table's cells to branches, and to the dimension `point`."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from motiflab import limits
from motiflab.api.plugin import Field
from motiflab.config.branching import distinct_fields
from motiflab.config.choices import Choice
from motiflab.config.dimensions import as_labels
from motiflab.config.grammar import natural, spell
from motiflab.config.grids import listed
from motiflab.config.point_file import PointFile, cell_value, read_points, write_points
from motiflab.config.request import Request
from motiflab.config.schema import (
    COMMAND_KEYS,
    is_hydra,
    stands_alone,
    takes_formulas,
    typed,
)
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in, is_chooser, named_part
from motiflab.config.unknown import explain_unknown
from motiflab.config.variants import Narrowed, Resolution
from motiflab.errors import UserError
from motiflab.graphs.tables.faults import Fault, faults_of, quoted
from motiflab.graphs.tables.numbers import is_number, parse_numbers
from motiflab.sweep.dimension import POINTS, Dimension

Choose = Callable[[Mapping[str, Any]], list[Choice]]
"""The choices of the same command, with these groups set as if they were typed last."""

_TRUTHS = {"1": True, "0": False}
_WHOLE = re.compile(r"-?[0-9]{1,30}")
_PLAIN = re.compile(r"-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?")
# A date, an accountant's negative or a spreadsheet's error must not pass for arithmetic.
_NO_FORMULA = re.compile(r"(?i)\d+([-/])\d+\1\d+|\([\d.,]+\)|#.*|n/a")


def point_table(
    request: Request, choices: Sequence[Choice], given: Settings
) -> "PointTable | None":
    """The command's table, if it has one. What its columns replace is taken out of `given`."""
    setting, *others = (_one_table(choice) for choice in choices)
    with found_in(setting.origin):
        if any(other.value != setting.value for other in others):
            raise UserError("The experiments differ in points. Give one table, or run each alone.")
        if natural(setting.value) is None:
            given.pop(POINTS, None)
            return None
        notes: list[str] = []
        file = read_points(setting.value, notes)
    given[POINTS] = setting
    for note in notes:
        request.note(f"{file.name}: {note}.")
    width = len(file.cells)
    for key in list(file.cells):
        if key in (*COMMAND_KEYS, EXPERIMENT, POINTS) or is_hydra(key):
            raise UserError(f"{file.name}: {key} holds for the whole command. Take its column out.")
        if key not in given:
            continue
        if given[key].origin == setting.origin:
            raise UserError(f"{key} is a column of {file.name}, and is set beside it. Keep one.")
        if given[key].origin:
            del given[key]
        else:
            request.note(f"The command line's {key} replaces that column of {file.name}.")
            del file.cells[key]
    if not file.cells:
        raise UserError(f"No column of {file.name} is left. Add points=null to do without it.")
    return PointTable(file, len(file.cells) == width)


def _one_table(choice: Choice) -> Setting:
    """Under `sweep:` it is a list of one."""
    setting = choice.given.get(POINTS, Setting(None))
    if not setting.swept:
        return setting
    if setting.value.count > 1:
        raise UserError("points takes one table. Write a comma in its path as \\,")
    return Setting(setting.value.build()[0], setting.origin)


class PointTable:
    """The cells of a table, as they become values. It is whole unless a column was replaced."""

    def __init__(self, file: PointFile, is_whole: bool) -> None:
        self.file, self.size, self.is_whole = file, len(file.lines), is_whole
        self._cells = {key: list(map(cell_value, each)) for key, each in file.cells.items()}
        self._values: dict[str, list[Any]] = {}

    @property
    def keys(self) -> list[str]:
        return list(self._cells)

    def branches(self, choices: Sequence[Choice], choose: Choose) -> list[Narrowed]:
        """One for each choice and set of rows with the same groups and formulas."""
        groups = {key: cells for key, cells in self.file.cells.items() if is_chooser(key)}
        chosen: list[tuple[Choice, list[int]]] = []
        for rows in _alike(range(self.size), groups):
            with self._in_row(rows[0]):
                fixed = {key: self._option(key, rows[0]) for key in groups}
                chosen += [(choice, rows) for choice in (choose(fixed) if fixed else choices)]
        every = [choice for choice, _ in chosen]
        fields = {key: distinct_fields(key, every) for key in self._cells if key not in groups}
        for key in (key for key in fields if not fields[key]):
            raise UserError(f"{self.file.name}: {explain_unknown(key, every)}")
        self._read_numbers([key for key in fields if all(map(takes_formulas, fields[key]))])
        for key in (key for key in fields if all(bool in f.types for f in fields[key])):
            self._cells[key] = list(map(_TRUTHS.get, self.file.cells[key], self._cells[key]))
        formulas = {key: self._formulas(key, fields[key]) for key in fields}
        sets = [(choice, some) for choice, rows in chosen for some in _alike(rows, formulas)]
        if len(sets) > limits.SETUPS:
            raise UserError(
                f"{self.file.name} makes {len(sets):,} set-ups, as each distinct formula is one, "
                f"and the limit is {limits.SETUPS:,}. Put the numbers in a column such as vars.x, "
                "and give the formula once."
            )
        return [self._branch(choice, rows, list(groups), formulas) for choice, rows in sets]

    def dimension(self, resolutions: Sequence[Resolution]) -> Dimension:
        """Checks each cell against the keys that take it."""
        for key, cells in self._cells.items():
            values = self._values[key] = [None if cell == "" else natural(cell) for cell in cells]
            for resolution in (each for each in resolutions if key in each.branch.columns):
                self._type_column(key, resolution, values)
        columns = {key: _column(key, values) for key, values in self._values.items()}
        return Dimension(POINTS, np.arange(self.size), "point", columns=columns)

    def text(self) -> str:
        """The table as CSV with plain numbers."""
        return write_points(
            {
                key: [cell if isinstance(cell, str) else spell(cell) for cell in cells]
                for key, cells in self._cells.items()
            }
        )

    def _type_column(self, key: str, resolution: Resolution, values: list[Any]) -> None:
        takers = sorted(resolution.targets.get(key, ()), key=lambda taker: taker != key)
        fields = [(taker, field) for taker in takers if (field := resolution.field(taker))]
        known: dict[str, Any] = {}
        for row in resolution.branch.rows if fields else ():
            if (text := self.file.cells[key][row]) not in known:
                with self._in_row(row):
                    if not text:
                        raise UserError(f"{key} is empty, though this point needs it. Fill it in.")
                    checked = [typed(name, self._cells[key][row], field) for name, field in fields]
                known[text] = checked[0]
            values[row] = known[text]

    def _formulas(self, key: str, fields: list[Field]) -> list[str]:
        """The cells that are no plain values, with the others left empty."""
        found = [""] * self.size
        for row, cell in enumerate(self._cells[key]):
            if isinstance(cell, str):
                with self._in_row(row):
                    found[row] = cell if any(stands_alone(key, cell, f) for f in fields) else ""
        return found

    def _option(self, key: str, row: int) -> Any:
        cell = self._cells[key][row]
        if cell == "" and not named_part(key):
            raise UserError(f"{key} is empty. Fill it in.")
        if key == "metrics" and isinstance(cell, str):
            cell = self._cells[key][row] = cell_value(f"[{cell}]")
        return None if cell == "" else cell

    def _read_numbers(self, keys: list[str]) -> None:
        """With decimal commas and thousands' marks. Plain digits stay whole, to be exact."""
        lines = {
            text: line
            for key in keys
            for line, text in zip(self.file.lines[::-1], self.file.cells[key][::-1], strict=True)
        }
        numbers: dict[str, float] = {text: int(text) for text in filter(_WHOLE.fullmatch, lines)}
        others = [text for text in lines if text not in numbers]
        with faults_of(self.file.name):
            for text in filter(_NO_FORMULA.fullmatch, others):
                raise Fault(
                    lines[text],
                    f"{quoted(text)} is not a number. Format its column as plain numbers.",
                )
            if self.file.usual_decimal == "." and all(map(_PLAIN.fullmatch, others)):
                numbers |= {text: float(text) for text in others}
            else:
                cells = sorted((lines[text], text) for text in others if is_number(text))
                numbers |= parse_numbers(cells, None, self.file.usual_decimal, prefix=None)
        for key in keys:
            self._cells[key] = list(map(numbers.get, self.file.cells[key], self._cells[key]))

    def _branch(
        self, choice: Choice, rows: list[int], groups: list[str], formulas: dict[str, list[str]]
    ) -> Narrowed:
        own = [key for key, cells in formulas.items() if cells[rows[0]]]
        columns = [key for key in formulas if key not in own]
        line = f"{self.file.name}, line {self.file.lines[rows[0]]}"
        given = {key: setting for key, setting in choice.given.items() if key not in formulas}
        given |= {key: Setting(self._cells[key][rows[0]], line) for key in own}
        given |= dict.fromkeys(columns, Setting(listed([]), self.file.name))
        picked = frozenset([*choice.at, *groups, *own])
        return Narrowed(replace(choice, given=given), picked, frozenset(columns), rows)

    @contextmanager
    def _in_row(self, row: int) -> Iterator[None]:
        try:
            yield
        except UserError as error:
            raise UserError(f"{self.file.name}, line {self.file.lines[row]}: {error}") from None


def _alike(rows: Sequence[int], columns: Mapping[str, list[str]]) -> list[list[int]]:
    """The rows, in sets that agree in these columns."""
    sets: dict[tuple[str, ...], list[int]] = {}
    for row in rows:
        sets.setdefault(tuple(cells[row] for cells in columns.values()), []).append(row)
    return list(sets.values())


def _column(key: str, values: list[Any]) -> Dimension:
    """An empty cell is None, and becomes NaN or empty text."""
    kinds = set(map(type, values))
    if kinds in ({bool}, {str}) or (kinds == {int} and max(map(abs, values)) < 2**63):
        return Dimension(key, np.array(values), key)
    is_exact = all(type(value) is not int or abs(value) < 2**53 for value in values)
    if kinds <= {int, float, type(None)} and is_exact:
        numbers = np.array([math.nan if value is None else value for value in values], float)
        # Null is a value of its own to a key that takes it.
        return Dimension(key, numbers + 0.0, key, values if type(None) in kinds else None)
    labels = as_labels(key, ["" if value is None else value for value in values]).values
    return Dimension(key, labels, key, values)
