"""What stands between the cells of a text file, whatever its name says."""

import csv
import re
from collections import Counter
from itertools import pairwise

from motiflab.graphs.tables.headings import role
from motiflab.graphs.tables.numbers import is_number

SPACES = " "
"""Any run of spaces and tabs."""

_MARKS = ("\t", ";", "|", ",")
_SAMPLED_LINES = 40
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*"')
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def cut(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = re.sub(r"\s#\s.*", "", line) if "#" in line else line
        if '"' not in line:
            return line.split()
        return [b or a.replace('""', '"').strip() for a, b in _SPACED_CELL.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


class _Trial:
    """Some lines, cut at one separator."""

    def __init__(self, separator: str, lines: list[str]) -> None:
        self.separator = separator
        self.rows = [cut(line, separator) for line in lines]
        self.is_cut = [len(cells) > 1 for cells in self.rows]
        widths = Counter(len(cells) for cells in reversed(self.rows) if len(cells) > 1)
        self.width = max(widths, key=widths.__getitem__, default=0)
        self.score = widths[self.width]
        self.cells = [cell for cells in self.rows if len(cells) == self.width for cell in cells]
        self.is_likely = any(self.is_cut[-1:]) or 2 * sum(self.is_cut) > len(lines)

    def reveals_header(self, lines: list[str]) -> bool:
        rows = (cut(line, self.separator) for line in lines)
        headers = (cells for cells in rows if {"source", "target"} <= set(map(role, cells)))
        return any(
            len(cells) == self.width and not any(re.search("[,;|]$", cell) for cell in cells)
            for cells in headers
        )

    @property
    def has_decimal_commas(self) -> bool:
        commas = [cell for cell in self.cells if "," in cell]
        return self.is_likely and bool(commas) and all(map(is_number, commas))


def find_separator(numbered: list[tuple[int, str]]) -> str:
    """The one that reveals a header, or else cuts the most lines into equally many cells."""
    top = [_without_quoted(line) for _, line in numbered[:_SAMPLED_LINES]]
    # What stands above an early empty line may be a title.
    gaps = (i for i, (a, b) in enumerate(pairwise(numbered[:4]), 1) if b[0] > a[0] + 1)
    start = min(next(gaps, 0), len(numbered) // 2)
    lines = [_without_quoted(line) for _, line in numbered[start:][-_SAMPLED_LINES:]]
    trials = {each: _Trial(each, lines) for each in (*_MARKS, SPACES)}
    spaces = trials[SPACES]
    best = next((trial for trial in trials.values() if trial.reveals_header(top)), None)
    if best is None:
        likely = [trials[mark] for mark in _MARKS if trials[mark].is_likely]
        if all(re.search(r"[,;]\s*\t|\t[,;]", line) for line in lines[-2:]):
            likely = [trial for trial in likely if trial.separator != "\t"]
        if any(trial.has_decimal_commas for each, trial in trials.items() if each != ","):
            likely = [trial for trial in likely if trial.separator != ","]
        best = max(likely, key=lambda trial: trial.score, default=spaces)
        if best.separator in ";|," and _is_part_of_names(best, spaces):
            return SPACES
    return SPACES if best.separator == "\t" and _only_aligns(best, spaces) else best.separator


def _without_quoted(line: str) -> str:
    """With whatever stands in quotes unable to pass for a separator."""
    return _QUOTED.sub(lambda match: re.sub(r"[\s,;|]", "_", match[0]), line)


def _is_part_of_names(mark: _Trial, spaces: _Trial) -> bool:
    """Whether lines below the first that has the mark do without it."""
    is_sporadic = not all(mark.is_cut[mark.is_cut.index(True) :])
    ends_cells = any(cell.endswith(mark.separator) for cell in spaces.cells)
    return is_sporadic and not ends_cells and spaces.score > mark.score


def _only_aligns(tabs: _Trial, spaces: _Trial) -> bool:
    """Whether tabs come in runs, or mixed with spaces, rather than one between two cells."""
    if spaces.score != tabs.score:
        return spaces.score > tabs.score
    gaps = {tuple(map(bool, cells)) for cells in tabs.rows}
    if len(gaps) == 1 and "" in tabs.rows[0][1:-1] and spaces.width <= 3:
        return True
    return spaces.width > tabs.width and all(map(is_number, spaces.cells))
