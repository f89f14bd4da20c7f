"""Gives every key of a choice its value, or the dimension that it follows."""

from dataclasses import dataclass, field
from typing import Any

from motiflab import registry
from motiflab.api.hooks import is_map
from motiflab.api.plugin import Plugin
from motiflab.config.choices import Choice
from motiflab.config.links import escape, followed_key, has_reference, interpolate, joins_digits
from motiflab.config.schema import COMMAND_KEYS, all_keys, find_field, locate, typed
from motiflab.config.settings import Setting, Settings, found_in
from motiflab.errors import UserError, suggest
from motiflab.sweep.batch import varies_in_batch
from motiflab.sweep.plan import Variant


@dataclass
class Resolution:
    choice: Choice
    labels: dict[str, str] = field(default_factory=dict)
    """Further names for `${…}`."""

    def __post_init__(self) -> None:
        owners = self.choice.owners
        own = {
            f"{prefix}.{name}": Setting(escape(declared.default))
            for prefix, owner in owners.items()
            for name, declared in owner.fields.items()
        }
        model = registry.lookup("model", self.choice.plugins["model"])
        if is_map(model):
            own["sim.dt"] = Setting(1.0)
        self.settings: Settings = own | self.choice.defaults | self.choice.given
        self.values: dict[str, Any] = {}
        self.targets: dict[str, list[str]] = {}
        """By swept key, the keys that it sets here."""
        for key, setting in self.settings.items():
            if not locate(key, owners):
                continue
            with found_in(setting.origin):
                if swept := self._swept_key(key):
                    self.targets.setdefault(swept, []).append(key)
                else:
                    self.values[key] = self.value(key)

    def value(self, key: str, chain: tuple[str, ...] = ()) -> Any:
        """The single value of a key. `chain` are the keys that are waiting for it."""
        names = self.choice.options | self.labels
        if key in self.choice.at or (key in self.settings and self.settings[key].swept):
            raise UserError(
                f"{chain[-1]} cannot hold ${{{key}}}, which is swept. Only a key that could "
                "itself be swept may follow one, with no text around it. Give it a plain value."
            )
        if key in names:
            return names[key]
        if key in chain:
            raise UserError(f"{' → '.join((*chain, key))} goes in a circle. Give one a value.")
        if key not in self.settings and key in COMMAND_KEYS:
            return COMMAND_KEYS[key].default
        if key not in self.settings:
            known = [*all_keys([self.choice.owners]), *self.choice.given, *names]
            near = [other for other in known if other.split(".")[0] == key.split(".")[0]]
            raise UserError(
                f"{chain[-1]} refers to ${{{key}}}, which is not set. "
                + suggest(key, dict.fromkeys(near or known))
            )
        value = self.settings[key].value
        if has_reference(value):
            value = interpolate(key, value, lambda other: self.value(other, (*chain, key)))
        if key in COMMAND_KEYS:
            return typed(key, value, COMMAND_KEYS[key])
        # A key that only other options have can still be followed.
        owners = self.choice.owners
        if not locate(key, owners):
            return value
        value = typed(key, value, find_field(key, owners))
        if isinstance(value, int | float) and joins_digits(written := self.settings[key].value):
            raise UserError(
                f"{key}={written} would be {value:g}: ${{…}} is filled in as text, and there is "
                "no arithmetic. Write the number itself."
            )
        return value

    def variant(self) -> Variant:
        swept = [key for key in self.choice.given if key in self.targets]
        arrays = [key for key in swept if all(map(self._varies_in_batch, self.targets[key]))]
        split = [key for key in swept if key not in arrays]
        # Families on one graph come in a row, so that it is built once.
        split.sort(key=lambda key: not any(t.startswith("motif.") for t in self.targets[key]))
        return Variant(
            plugins=self.choice.plugins,
            metrics=self.choice.metrics,
            values=self.values,
            at=self.choice.at,
            split={key: self.targets[key] for key in split},
            arrays={key: self.targets[key] for key in arrays},
        )

    def _swept_key(self, key: str) -> str | None:
        """The swept key at the end of a chain of `${…}`, if there is one."""
        seen = set()
        while key in self.settings and key not in seen:
            seen.add(key)
            if self.settings[key].swept:
                return key
            key = followed_key(key, self.settings[key].value) or ""
        return None

    def _varies_in_batch(self, key: str) -> bool:
        place = locate(key, self.choice.owners)
        return place is not None and issubclass(place[0], Plugin) and varies_in_batch(*place)
