"""Between flat settings and what files hold: nested or dotted keys, `_name_` and `sweep:`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from motiflab.config import grids, overrides
from motiflab.config.files import SearchPath
from motiflab.config.grammar import FUNCTIONS, Word, called_function, natural, spell
from motiflab.config.grids import Grid, as_list
from motiflab.config.settings import KIND, NAME, Setting, Settings, assign, named_part
from motiflab.errors import UserError

FOLDER_KEYS = ("output.dir", "hydra.run.dir", "hydra.sweep.dir")
"""Three names for one thing."""

_HYDRA_PARAMS = "hydra.sweeper.params"


class Shorthand:
    """Reads values and mappings. `glob` picks among the options that `search` has."""

    def __init__(self, search: SearchPath) -> None:
        self._search = search

    def parse(self, key: str, text: str) -> Any:
        """A value as on the command line."""
        try:
            value = overrides.parse(text, lambda: self._search.choices(key))
        except UserError as error:
            if key in FOLDER_KEYS:
                return overrides.word(text)
            raise UserError(f"{key}={text}: {error}") from None
        is_text = key in FOLDER_KEYS and not isinstance(value, str | Grid)
        return overrides.word(text) if is_text else value

    def swept(self, key: str, given: Any) -> Any:
        """An entry of a sweep section: some values, or text as on the command line."""
        if isinstance(given, str):
            return self.parse(key, given)
        if isinstance(given, range):
            return self.parse(key, f"range({given.start},{given.stop},{given.step})")
        if hasattr(given, "__array__"):
            given = given.__array__()
            if given.ndim == 1 and given.size and given.dtype.kind in "iuf":
                return grids.listed(given)
            given = given.tolist()
        if isinstance(given, str | dict) or not isinstance(given, Iterable):
            return given
        if not (values := list(given)):
            raise UserError(f"{key} is swept over nothing. Give it at least one value.")
        return grids.listed(values)

    def flatten(self, content: Mapping[str, Any], package: str, origin: str) -> Settings:
        """`package` is the prefix of the keys."""
        settings: Settings = {}
        # Within a file a sweep beats a single value, wherever the two stand.
        for key in sorted(content, key=lambda key: key.split(".")[0] in ("sweep", "hydra")):
            self.put(settings, f"{package}.{key}" if package else key, content[key], origin)
        return settings

    def put(self, settings: Settings, key: str, value: Any, origin: str = "") -> None:
        if key in ("sweep", _HYDRA_PARAMS):
            self._put_sweep(settings, value, origin)
        elif key != unprefixed(key):
            self._put_sweep(settings, {unprefixed(key): value}, origin)
        elif isinstance(value, dict) and (value or not key.startswith("metrics.")):
            if value.get(KIND, key) != key:
                key = f"{value[KIND]}@{key}"
            for name in value:
                if name != KIND:
                    self.put(settings, f"{key}.{name}", value[name], origin)
        else:
            key = key.removesuffix(f".{NAME}")
            part = named_part(key)
            assign(settings, part[1] if part and "." in part[1] else key, Setting(value, origin))

    def _put_sweep(self, settings: Settings, entries: Any, origin: str, prefix: str = "") -> None:
        if not isinstance(entries or {}, dict):
            raise UserError("`sweep` must map keys to their values, as in `noise.D: 1,2,3`.")
        for name, given in (entries or {}).items():
            key = prefix + name.lstrip("+")
            if isinstance(given, dict):
                self._put_sweep(settings, given, origin, f"{key}.")
            else:
                self.put(settings, key, self.swept(key, given), origin)


def unprefixed(key: str) -> str:
    """A swept key, without the section that it may have been addressed through."""
    return key.removeprefix(f"{_HYDRA_PARAMS}.").removeprefix("sweep.")


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys as Hydra holds them."""
    tree: dict[str, Any] = {}
    for key, value in sorted(values.items(), key=lambda item: item[0].count(".") > 1):
        branch = tree
        while "." in key and isinstance(branch.setdefault(key.partition(".")[0], {}), dict):
            branch, key = branch[key.partition(".")[0]], key.partition(".")[2]
        branch[key] = plain(value)
    return tree


def plain(value: Any) -> Any:
    """A value in the types that OmegaConf takes. A sweep becomes a call, such as `choice(1,2)`."""
    if isinstance(value, Grid):
        text = value.text or ",".join(map(spell, natural(as_list(value.build()))))
        return text if is_sweep(text) else f"choice({text})"
    if isinstance(value, list):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, Word) and re.match(r"0\d", value) else natural(value)


def is_sweep(value: Any) -> bool:
    return isinstance(value, str) and called_function(value) in FUNCTIONS
