"""Whether a folder holds this very sweep: the same keys, wiring, equations and plugin code."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import motiflab
from motiflab import registry
from motiflab.api.general import all_fields
from motiflab.errors import UserError
from motiflab.graphs.network import Network
from motiflab.results.writing import FORMAT_VERSION
from motiflab.sweep.batch import Record, Sim
from motiflab.sweep.plan import Sweep

Identity = dict[str, str]
"""Text by name. Names that end in `CODE` hold digests of what cannot be shown."""

CODE = " (digest)"
WIRING = f"the wiring{CODE}"
_LONGEST_VALUE = 100
_MOST_SHOWN = 8


class OtherSweep(UserError):
    """The output folder is taken by a sweep that would give other numbers."""

    folder = Path()
    differences: Sequence[str] = ()

    @classmethod
    def because(cls, differences: Sequence[str], folder: Path, state: str) -> "OtherSweep":
        lines = list(differences)
        if len(lines) > _MOST_SHOWN:
            lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
        error = cls(
            f"output.dir={folder} holds {state} sweep that differs from this one:\n  "
            + "\n  ".join(lines)
            + "\nGive another output.dir, or undo the change."
        )
        error.folder, error.differences = folder, lines
        return error


def digest(*parts: Any) -> str:
    whole = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode()
        whole.update(len(data).to_bytes(8, "little") + data)
    return whole.hexdigest()[:16]


def plugins_used(sweep: Sweep) -> list[tuple[str, str]]:
    """By kind and name."""
    used = {(kind, name) for variant in sweep.variants for _, kind, name in variant.parts_used()}
    methods = {variant.values.get("sim.method") for variant in sweep.variants}
    for swept in {variant.followed.get("sim.method") for variant in sweep.variants}:
        methods.update(sweep.coordinate(swept, "sim.method").values.tolist() if swept else ())
    schemes = (name for name in methods if name in registry.plugins("scheme"))
    return sorted(used | {("scheme", str(name)) for name in schemes})


def keys_of(sweep: Sweep) -> Identity:
    keys = sweep.identity(graphs=False) | {"output.trials": sweep.output.trials}
    return {key: as_text(value) for key, value in keys.items()}


def code_of(sweep: Sweep, built_ins: bool = True) -> Identity:
    plugins = [registry.lookup(*pair) for pair in plugins_used(sweep)]
    found = registry.source_digests(plugins, built_ins=built_ins)
    return {f"the code of {name}{CODE}": value for name, value in found.items()}


def comparable(
    stored: Identity, given: Identity, sweep: Sweep, format_version: int, release: str
) -> tuple[Identity, Identity]:
    """Both identities, cut to what can be compared if another release has stored the first.

    That release lacked some keys, which pass at their defaults, and had other built-in code.
    """
    if (format_version, release) == (FORMAT_VERSION, motiflab.__version__):
        return stored, given
    new = _at_defaults(sweep) - stored.keys()
    keys = {key: text for key, text in given.items() if not key.endswith(CODE) and key not in new}
    given = keys | {WIRING: given[WIRING]} | code_of(sweep, built_ins=False)
    if format_version == 1:
        graphs = (_digest_of_format_1(family.network) for family in sweep.families)
        given[WIRING] = digest(list(dict.fromkeys(graphs)))
    return {k: text for k, text in stored.items() if k in given or not k.endswith(CODE)}, given


def _at_defaults(sweep: Sweep) -> set[str]:
    verdicts: dict[str, bool] = {}
    for variant in sweep.variants:
        owners = {p: registry.lookup(kind, name) for p, kind, name in variant.parts_used()}
        for prefix, owner in (owners | {"sim": Sim, "record": Record}).items():
            for name, field in all_fields(owner).items():
                key = f"{prefix}.{name}"
                is_default = variant.values.get(key, field.default) == field.default
                is_fixed = key not in variant.followed and key not in variant.formulas
                verdicts[key] = verdicts.get(key, True) and is_default and is_fixed
    return {key for key, verdict in verdicts.items() if verdict}


def _digest_of_format_1(network: Network) -> str:
    arrays = (network.inhibitory, network.source, network.target, network.weight)
    ends = [network.labels, int(network.input), int(network.output)]
    return digest(ends, *(np.asarray(array, "<f8").tobytes() for array in arrays))


def as_text(value: Any) -> str:
    """A config value; a long one is cut, with a digest of the whole."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:40]} … {text[-20:]} #{digest(text)}"


def changed(name: str) -> str:
    """That a part of an identity which stands for code or wiring differs."""
    verb = "have" if name.startswith("the equations") else "has"
    return f"{name.removesuffix(CODE)} {verb} changed"


def require_same(stored: Identity, given: Identity, folder: Path, state: str) -> None:
    """Refuse, with what differs, unless the two are one sweep."""
    names = [name for name in {**stored, **given} if stored.get(name) != given.get(name)]
    if not names:
        return
    # Other keys bring other graphs and equations with them, which would only distract.
    keys = [name for name in names if not name.endswith(CODE)]
    keys.sort(key=lambda name: (name not in stored or name not in given, "." in name))
    lines = [
        f"{key}: {stored.get(key, 'not set')} there, {given.get(key, 'not set')} here"
        for key in keys
    ] or [changed(name) for name in names]
    raise OtherSweep.because(lines, folder, state)
