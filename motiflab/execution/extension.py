"""Plans a finished sweep again, with more values or more trials."""

import json
import shlex
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from motiflab.config.grammar import spell
from motiflab.config.point_file import write_points
from motiflab.config.settings import is_chooser
from motiflab.errors import UserError
from motiflab.execution.legacy import Legacy
from motiflab.execution.origin import Origin, key_of
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.plan import Sweep

TRIALS = "sim.trials"
_FIXED = ("metrics", "experiment")
# So that a typed 0.3 is the 0.30000000000000004 of a NumPy grid.
_DIGITS = 14
OF_THE_COMMAND = ("output.dir", "output.plot", "sim.threads", "dry_run")


def extended(
    origin: Origin, dataset: xr.Dataset, overrides: Sequence[str], folder: Path
) -> tuple[Sweep, Legacy]:
    """The whole new sweep, and what it can take from the old one in `folder`."""
    old, recipe = origin.sweep, origin.recipe
    more = [each for each in overrides if key_of(each) in OF_THE_COMMAND]
    added = [each for each in overrides if each not in more]
    # The old folder's name may stand in a file or in the stored config.
    more += ["output.dir=null"] * (bool(old.output.dir) and "output.dir" not in map(key_of, more))
    if len(added) > len(set(map(key_of, added))):
        raise UserError("Give each key once, with all its new values: noise.D=1,2.")
    for override in added:
        _require_addable(override, old)
    given = recipe.plan(added)
    if not recipe.project and _choices(given) - _choices(old):
        raise UserError(
            "The sweep's command no longer runs as it did, and its stored config does not tell "
            "the keys that were set from defaults. Another plugin would get the old one's values. "
            "Put back the files that the command names, or run the whole sweep again."
        )
    swept: dict[str, list[Any]] = {}
    old_trials: np.ndarray | None = None
    of_new_plugins = []
    for override in added:
        key = key_of(override)
        if key == TRIALS and key not in old.by_key and key not in given.by_key:
            old_trials = _raised_trials(old, recipe.plan([override]), override)
            more.append(override)
        elif key == POINTS:
            more += _joined_table(old, given)
        elif values := _values_of(old, key):
            swept[key] = _merged(values, _values_of(given, key) or _refuse_key(override))
        else:
            of_new_plugins.append(override)
            if key in given.by_key:
                swept[key] = _values_of(given, key)
            else:
                more.append(override)
    new = recipe.plan(more, swept)
    _require_old_points_unchanged(old, new, of_new_plugins)
    # Its own command would name a temporary file.
    if not recipe.project:
        new = replace(new, command=shlex.join(["motiflab", "extend", str(folder), *overrides]))
    places = _places(old, new)
    if all((each >= 0).all() for each in places) and old_trials is None:
        raise UserError(
            f"{folder} holds all of that already. Give new values of a key, or a higher {TRIALS}."
        )
    return new, Legacy(dataset, places, old_trials, folder)


def _refuse_key(override: str) -> Any:
    raise UserError(
        f"{override}: that key had no one value in the old sweep, so none can be added to it. "
        "Extend a key that was swept or that all the points share."
    )


def _choices(sweep: Sweep) -> set[tuple[str, str]]:
    return {choice for variant in sweep.variants for choice in variant.choices.items()}


def _require_addable(override: str, old: Sweep) -> None:
    key = key_of(override)
    is_fixed = key.startswith(("output.", "record.", "metrics@")) or key in _FIXED
    if is_fixed and key not in old.by_key:
        raise UserError(
            f"{override}: extend adds values or raises {TRIALS}, and keeps what is measured "
            f"and stored. To change {key}, run the sweep again."
        )


def _require_old_points_unchanged(old: Sweep, new: Sweep, overrides: list[str]) -> None:
    """A key that had no value may only belong to the plugins that are added."""
    before = [variant.choices for variant in old.variants]
    kept = [variant for variant in new.variants if variant.choices in before]
    for override in overrides:
        key = key_of(override)
        is_owned = any(key in {*each.values, *each.formulas, *each.followed} for each in kept)
        if is_owned or is_chooser(key) or len(kept) == len(new.variants):
            _refuse_key(override)


def _raised_trials(old: Sweep, new: Sweep, override: str) -> np.ndarray | None:
    """The old count at each flat position of the old grid; None if nothing is added."""
    was, now = (sweep.identity(graphs=False) for sweep in (old, new))
    if tied := [key for key in now if key != TRIALS and now[key] != was.get(key)]:
        raise UserError(f"{override} would change {tied[0]} too. Run the sweep again instead.")
    counts, total = np.zeros(old.size, np.int64), new.families[0].sim.trials
    for family in old.families:
        counts[family.positions()] = family.sim.trials
    if total < counts.max():
        raise UserError(
            f"{override}: the sweep has {counts.max():,} trials, and extend only adds. Give the "
            "new total."
        )
    return None if counts.min() == total else counts


def _values_of(sweep: Sweep, key: str) -> list[Any]:
    """A swept key's values, or else the one that all points have; empty if there is none."""
    if dimension := sweep.by_key.get(key):
        return dimension.mixed or dimension.values.tolist()
    found = []
    for variant in sweep.variants:
        if key in variant.followed:
            return []
        values = variant.choices | variant.values | variant.formulas
        found += [values[key]] if key in values else []
    return found[:1] if found and found.count(found[0]) == len(found) else []


def _merged(old: list[Any], given: list[Any]) -> list[Any]:
    """Numbers that were in order stay so."""
    known = {_text(value, _DIGITS) for value in old}
    values = old + [value for value in given if _text(value, _DIGITS) not in known]
    if all(type(value) in (int, float) for value in values):
        for reverse in (False, True):
            if old == sorted(old, reverse=reverse):
                return sorted(values, reverse=reverse)
    return values


def _text(value: Any, digits: int = 17) -> str:
    """Equal for one value, whether or not it was written as a whole number."""
    if isinstance(value, float):
        value = float(f"{value:.{digits}g}")
        value = int(value) if value.is_integer() else value
    return json.dumps(value)


def _rows(table: Dimension, keys: Sequence[str]) -> list[str]:
    columns = (table.columns[key].mixed or table.columns[key].values.tolist() for key in keys)
    return [json.dumps(list(map(_text, row))) for row in zip(*columns, strict=True)]


def _joined_table(old: Sweep, new: Sweep) -> list[str]:
    """Overrides for a table with the old rows and the new."""
    if POINTS not in old.by_key or POINTS not in new.by_key or not new.table:
        raise UserError(f"{POINTS}: only a sweep that was made from a table takes more rows.")
    before, given = old.by_key[POINTS], new.by_key[POINTS]
    if (keys := list(before.columns)) and set(keys) != given.columns.keys():
        raise UserError(f"{POINTS}={new.table.path}: give it the old columns, {', '.join(keys)}.")
    known, rows = set(_rows(before, keys)), _rows(given, keys)
    if not any(is_new := [row not in known for row in rows]):
        return []
    columns = {
        key: [*_cells(before.columns[key]), *compress(_cells(given.columns[key]), is_new)]
        for key in keys
    }
    return [f"{POINTS}={spell(write_points(columns))}"]


def _cells(column: Dimension) -> list[Any]:
    return [None if value != value else value for value in column.values.tolist()]


def _places(old: Sweep, new: Sweep) -> list[np.ndarray]:
    """For each dimension of the new sweep, its values' offsets in the old grid, or −1."""
    strides = np.cumprod([1, *old.shape[::-1]])[-2::-1]
    stride_of = dict(zip(old.by_key, strides.tolist(), strict=False))
    places = []
    for key, dimension in new.by_key.items():
        if key == POINTS:
            keys = list(dimension.columns)
            before, now = _rows(old.by_key[key], keys), _rows(dimension, keys)
        else:
            before, now = (list(map(_text, _values_of(sweep, key))) for sweep in (old, new))
        index = {text: i * stride_of.get(key, 0) for i, text in enumerate(before)}
        # The old points repeat along a key that only new plugins have.
        places.append(np.array([index.get(text, -1) if before else 0 for text in now]))
    return places
