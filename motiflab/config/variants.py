"""Gives every key of a choice its value, its formula, or the dimension that it follows."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from motiflab.api.plugin import Field, Plugin
from motiflab.config.choices import Choice
from motiflab.config.grammar import natural, spell
from motiflab.config.links import (
    escape,
    followed_key,
    has_reference,
    interpolate,
    joins_digits,
)
from motiflab.config.schema import (
    COMMAND_KEYS,
    NUMBER,
    all_keys,
    find_field,
    is_formula,
    locate,
    typed,
)
from motiflab.config.settings import EXPERIMENT, GROUPS, Setting, Settings, found_in
from motiflab.errors import UserError, suggest
from motiflab.sweep.batch import varies_in_batch
from motiflab.sweep.bounds import computed
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.formulas import link, parse_formula
from motiflab.sweep.plan import Variant, rewires
from motiflab.sweep.variant import VARS

_LONGEST_CHAIN = 50


@dataclass(frozen=True)
class Narrowed:
    """A choice, narrowed until each key is one value, one formula, or swept over plain values."""

    choice: Choice
    picked: frozenset[str] = frozenset()
    """Keys that are swept or in the table, and that have a single value here."""
    columns: frozenset[str] = frozenset()
    """Keys that vary along the table here."""
    rows: list[int] = field(default_factory=list)
    """Those of the table that it covers."""


class _Follows(NamedTuple):
    swept: str


class _Computed(NamedTuple):
    text: str


class Resolution:
    """What each key of a branch is. `labels` are further names for `${…}`."""

    def __init__(self, branch: Narrowed, labels: dict[str, str]) -> None:
        self.branch, self.choice = branch, branch.choice
        self._names = self.choice.options | labels
        self.settings: Settings = _own_defaults(self.choice) | self.choice.defaults
        self.settings |= self.choice.given
        self.values: dict[str, Any] = {}
        self.formulas: dict[str, str] = {}
        self.targets: dict[str, list[str]] = {}
        """By swept key or column, the keys that take its values as they are."""
        self.referred: set[str] = set()
        self._meanings: dict[str, Any] = {}
        self._entered: set[str] = set()
        for key, setting in self.settings.items():
            if self.field(key):
                with found_in(setting.origin):
                    self._enter(key)

    def field(self, key: str) -> Field | None:
        return find_field(key, self.choice.owners)

    def value(self, key: str, chain: tuple[str, ...] = ()) -> Any:
        """The single value of a key. `chain` are the keys that are waiting for it."""
        meaning = self._meaning(key, chain)
        if isinstance(meaning, _Follows | _Computed):
            raise _cannot_hold(chain[-1] if chain else key, key if chain else None, meaning)
        return meaning

    def variant(self, table: Dimension | None = None) -> Variant:
        inputs = {key: link(key, self.formulas).leaves("key") for key in self.formulas}
        reached = {
            swept: [*keys, *(key for key in inputs if not set(keys).isdisjoint(inputs[key]))]
            for swept in self.choice.given
            if (keys := self.targets.get(swept))
        }
        split: dict[str, list[str]] = {}
        arrays: dict[str, list[str]] = {}
        dividing = []
        for swept, keys in reached.items():
            varies = all(map(self._varies_in_batch, keys))
            if swept in self.branch.columns:
                (arrays if varies else split).setdefault(POINTS, []).extend(keys)
                dividing += [] if varies else [swept]
            elif not all(key.startswith(VARS) for key in keys):
                (arrays if varies else split)[swept] = keys
        rows: dict[str, list[int]] = {}
        if table:
            for each in (split, arrays):
                each[POINTS] = list(dict.fromkeys(each.get(POINTS, [])))
            for row in self.branch.rows:
                shared = repr([table.columns[key].value(row) for key in dividing])
                rows.setdefault(shared, []).append(row)
        return Variant(
            plugins={kind: self.choice.plugins[kind] for kind in GROUPS},
            metrics=self.choice.metrics,
            values=self.values,
            at=self.choice.at,
            # Families on one graph come in a row, so that it is built once.
            split=dict(sorted(split.items(), key=lambda item: not rewires(item[1]))),
            arrays=arrays,
            named={n: [kind, self.choice.plugins[n]] for n, kind in self.choice.named.items()},
            formulas=self.formulas | self._following_columns(),
            rows=list(rows.values()),
        )

    def _following_columns(self) -> dict[str, str]:
        return {
            key: f"${{{column}}}"
            for column in self.targets
            for key in self.targets[column]
            if column in self.branch.columns and key != column
        }

    def _enter(self, key: str) -> None:
        """Put a key into the variant, with all that its formula reads."""
        if key in self._entered:
            return
        self._entered.add(key)
        meaning = self._meaning(key, ())
        if isinstance(meaning, _Follows):
            self.targets.setdefault(meaning.swept, []).append(key)
            if meaning.swept in self.branch.columns:
                self._enter(meaning.swept)
        elif isinstance(meaning, _Computed):
            self.formulas[key] = meaning.text
            for other in parse_formula(key, meaning.text).leaves("key"):
                self._enter(other)
        else:
            self.values[key] = meaning

    def _meaning(self, key: str, chain: tuple[str, ...]) -> Any:
        if chain:
            self.referred.add(key)
            is_group = key in self._names or key == EXPERIMENT
            if key in self.branch.picked and (is_group or chain[0] in COMMAND_KEYS):
                raise _cannot_hold(chain[-1], key)
        if key in self._names:
            return self._names[key]
        if key in chain:
            circle = " → ".join((*chain[chain.index(key) :], key))
            raise UserError(f"{circle} goes in a circle. Give one a value.")
        if len(chain) > _LONGEST_CHAIN:
            raise UserError(
                f"{chain[0]} is reached through more than {_LONGEST_CHAIN} references. Use fewer."
            )
        if key not in self.settings and key in COMMAND_KEYS:
            return COMMAND_KEYS[key].default
        if key not in self.settings:
            raise self._not_set(chain[-1], key)
        # A command's key looks afresh, so that it meets any swept key on its way.
        if key not in self._meanings or (chain and chain[0] in COMMAND_KEYS):
            self._meanings[key] = self._read(key, (*chain, key))
        return self._meanings[key]

    def _read(self, key: str, chain: tuple[str, ...]) -> Any:
        if self.settings[key].swept:
            return _Follows(key)
        written = self.settings[key].value
        # A key that only other options have can still be followed.
        declared = COMMAND_KEYS.get(key) or self.field(key)
        if other := followed_key(written):
            value = self._meaning(other, chain)
            if isinstance(value, _Follows | _Computed):
                return value if isinstance(value, _Follows) else _Computed(f"${{{other}}}")
        elif is_formula(written, declared or NUMBER):
            try:
                parse_formula(key, written)
            except UserError:
                if not declared or self._spells_a_number(key, chain):
                    return self._filled_in(key, chain, declared)
                raise
            return self._formula(key, str(written), chain, declared or NUMBER)
        else:
            return self._filled_in(key, chain, declared)
        return typed(key, value, declared) if declared else value

    def _spells_a_number(self, key: str, chain: tuple[str, ...]) -> bool:
        """As `1e-${vars.digits}` does."""
        try:
            return isinstance(self._filled_in(key, chain, None), int | float)
        except UserError:
            return False

    def _filled_in(self, key: str, chain: tuple[str, ...], declared: Field | None) -> Any:
        written = self.settings[key].value
        value = interpolate(written, lambda other: self._for_text(other, chain))
        if not declared:
            return natural(value) if has_reference(written) else value
        value = typed(key, value, declared)
        if isinstance(value, int | float) and joins_digits(written):
            raise UserError(
                f"{key}={written} would be {value:g}, as ${{…}} is filled in as text here. "
                "Write a product with *."
            )
        return value

    def _for_text(self, key: str, chain: tuple[str, ...]) -> Any:
        value = self.value(key, chain)
        return int(value) if key.startswith(VARS) and value.is_integer() else value

    def _formula(self, key: str, text: str, chain: tuple[str, ...], declared: Field) -> Any:
        formula = parse_formula(key, text)
        leaves = {other: natural(self._meaning(other, chain)) for other in formula.leaves("key")}
        varying = [k for k in leaves if isinstance(self._meanings.get(k), _Follows | _Computed)]
        for other in leaves.keys() - varying:
            if type(leaves[other]) not in (int, float):
                raise UserError(
                    f"{key}={text}: ${{{other}}} is {spell(leaves[other])}, and a formula needs "
                    "a number. Give it one."
                )
        if varying or formula.is_scattered:
            return _Computed(text)
        numbers = {other: float(value) for other, value in leaves.items()}
        return declared.check(key, computed(formula, declared, numbers))

    def _not_set(self, asking: str, key: str) -> UserError:
        known = [*self.settings, *all_keys([self.choice.owners]), *self._names]
        near = [other for other in known if other.split(".")[0] == key.split(".")[0]]
        if key.startswith(VARS) and not near:
            hint = f"Give it a value, as in {key}=1."
        else:
            hint = suggest(key, dict.fromkeys(other for other in near or known if other != key))
        return UserError(f"{asking} refers to ${{{key}}}, which is not set. {hint}")

    def _varies_in_batch(self, key: str) -> bool:
        """A key that no plugin here has only feeds formulas, which answer for themselves."""
        place = locate(key, self.choice.owners)
        return place is None or (issubclass(place[0], Plugin) and varies_in_batch(*place))


def _own_defaults(choice: Choice) -> Settings:
    defaults = {
        f"{prefix}.{name}": Setting(escape(declared.default))
        for prefix, owner in choice.owners.items()
        for name, declared in owner.fields.items()
    }
    model: Any = choice.owners["model"]
    if convention := model.defaults.get("noise.convention"):
        noises = (name for name, kind in choice.named.items() if kind == "noise")
        defaults |= {f"{name}.convention": Setting(convention) for name in noises}
    return defaults


def _cannot_hold(key: str, other: str | None, meaning: Any = None) -> UserError:
    if isinstance(meaning, _Follows):
        other = meaning.swept
    what = f"${{{other}}}" if other else "a formula"
    return UserError(
        f"{key} cannot hold {what}, which is swept or drawn. Text may follow a swept key only as "
        "a whole, and a key of the whole command not at all. Give it a plain value."
    )
