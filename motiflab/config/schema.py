"""Which keys there are, and what their values mean."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from motiflab import registry
from motiflab.api.general import all_fields
from motiflab.api.plugin import Configurable, Field, param
from motiflab.config.grammar import FUNCTIONS, Word, called_function, natural, spell
from motiflab.config.links import has_reference
from motiflab.errors import UserError
from motiflab.sweep.batch import Record, Sim
from motiflab.sweep.bounds import computed
from motiflab.sweep.formulas import parse_formula
from motiflab.sweep.subscripts import base_fields, field_of
from motiflab.sweep.variant import TRIAL, VARS

Owners = Mapping[str, type[Configurable]]
"""By prefix, such as `sim` or `metrics.NAME`, the class whose fields are its keys."""

SECTIONS: Owners = {"sim": Sim, "record": Record}

NUMBER = Field(0.0, "a number of the user's own", types=(float,))

_FORMULA_SIGN = re.compile(r"[*/(^]|\$\{|.[-+]|^[-+]?pi$")
_YES_NO = {"yes": True, "on": True, "no": False, "off": False}


class _Command(Configurable):
    threads: int | None = param(None, "all the cores if null", at_least=1, at_most=4096)
    dir: str | None = param(None, "outputs/<date>/<time> if null")
    plot: bool = param(True, "save a picture of each metric")
    trials: bool = param(False, "store each trial's value of each metric")
    dry_run: bool = param(False, "say what would be computed, and stop")


COMMAND_KEYS = {
    key: _Command.fields[key.rpartition(".")[2]]
    for key in ("sim.threads", "output.dir", "output.plot", "output.trials", "dry_run")
}
"""They hold for a whole command, so they cannot be swept."""


def is_hydra(key: str) -> bool:
    return key == "hydra" or key.startswith(("hydra.", "hydra/"))


def locate(key: str, owners: Owners) -> tuple[type[Any], str] | None:
    """The class that has this key, and the key's name there, which may have a subscript."""
    prefix = next((prefix for prefix in owners if key.startswith(f"{prefix}.")), None)
    if prefix is None:
        return None
    owner, name = owners[prefix], key[len(prefix) + 1 :]
    return (owner, name) if name in owner.fields or base_fields(owner, name) else None


def find_field(key: str, owners: Owners) -> Field | None:
    """The field that checks a key, if these owners have the key or it is the user's own."""
    if key.startswith(VARS) and key.removeprefix(VARS).isidentifier():
        return NUMBER
    place = locate(key, owners)
    return field_of(*place) if place else None


def takes_formulas(field: Field) -> bool:
    """Whether it takes numbers and no text."""
    return str not in field.types and not {int, float}.isdisjoint(field.types)


def is_formula(value: Any, field: Field) -> bool:
    """Whether the value is meant as one, which it may yet fail to be."""
    if not isinstance(value, str) or not takes_formulas(field):
        return False
    is_text = isinstance(natural(Word(value)), str) and called_function(value) not in FUNCTIONS
    return is_text and bool(_FORMULA_SIGN.search(value))


def stands_alone(key: str, value: Any, field: Field) -> bool:
    """Whether one of a swept key's values is no plain value, and needs a variant of its own."""
    if not isinstance(value, str):
        return False
    if has_reference(value) or _is_trial(key, value, field):
        return True
    return is_formula(value, field) and parse_formula(key, value).is_scattered


def _is_trial(key: str, value: Any, field: Field) -> bool:
    return key == "motif.seed" and int in field.types and isinstance(value, str) and value == TRIAL


def all_keys(owners: Iterable[Owners]) -> list[str]:
    keys = (
        f"{p}.{name}" for each in owners for p, owner in each.items() for name in all_fields(owner)
    )
    return list(dict.fromkeys([*keys, *COMMAND_KEYS]))


def typed(key: str, value: Any, field: Field) -> Any:
    """The value as the field holds it, or a UserError that names the key."""
    if _is_trial(key, value, field):
        return TRIAL
    if is_formula(value, field):
        formula = parse_formula(key, value)
        if formula.is_scattered or formula.leaves("key"):
            raise UserError(f"{key}={value}: give a number, or a formula of numbers alone.")
        value = computed(formula, field, {})
    meant = _meaning(value, field)
    if isinstance(meant, str) and str not in field.types:
        _refuse_unread_sweep(key, meant, isinstance(value, Word))
        if not isinstance(natural(Word(meant)), str):
            raise UserError(f"{key}='{meant}' is text. Leave out its quotes.")
    if isinstance(meant, list) and list not in field.types:
        raise UserError(
            f"{key} takes one value, not a list. To sweep it, write {key}=a,b,c without brackets, "
            "or in a file put it under `sweep:`."
        )
    checked = field.check(key, meant)
    if field is Sim.fields["method"]:
        _check_scheme(checked)
    if field is not Record.fields["variables"]:
        return checked
    if not all(isinstance(name, str) for name in checked):
        raise UserError(f"{key}={spell(checked)}: give a list of names, as in {key}=[a,b].")
    return list(dict.fromkeys(checked))


def _check_scheme(name: str) -> None:
    try:
        registry.lookup("scheme", name)
    except UserError as error:
        raise UserError(f"sim.method={name}: {error}") from None


def _meaning(value: Any, field: Field) -> Any:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    meant = natural(value)
    if isinstance(value, Word):
        if bool in field.types:
            meant = _YES_NO.get(value.lower(), meant)
        fits = type(meant) in field.types or (type(meant) is int and float in field.types)
        # Where text will do, `007` and `1e3` stay as they were typed.
        if str in field.types and (not fits or (type(meant) is int and str(meant) != value)):
            meant = str(value)
    if set(field.types) - {type(None)} == {list} and not isinstance(meant, list | None):
        return [meant]
    return meant


def _refuse_unread_sweep(key: str, text: str, unquoted: bool) -> None:
    function = called_function(text)
    if function in FUNCTIONS or (not function and "," in text):
        raise UserError(
            f"{key}={text} is not a single value. To sweep it, "
            + ("put it under `sweep:`." if unquoted else "leave out the inner quotes.")
        )
