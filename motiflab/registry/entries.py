"""The uses of `register`, and which of several with one name counts."""

import os
from dataclasses import dataclass
from pathlib import Path

from motiflab.api.plugin import Plugin
from motiflab.registry import places
from motiflab.registry.names import is_reserved


@dataclass(frozen=True, eq=False)
class Entry:
    """One use of `register`."""

    name: str
    plugin: type[Plugin]
    module: str
    file: str
    line: int
    execution: object
    """The module's spec, which is new each time its file runs; None in a notebook or script."""
    found_by: str
    """The label of what discovery was importing, if it was."""
    doubts: tuple[str, ...]
    """What looks like a mistake in the class, but may be none."""

    @property
    def is_built_in(self) -> bool:
        return self.module.startswith(f"{places.BUILT_IN}.")

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}" + (" (built in)" if self.is_built_in else "")

    def redefines(self, other: "Entry") -> bool:
        """A cell or a file that runs again is no clash."""
        if self.execution is None and other.execution is None:
            return True
        again = self.execution is not other.execution or self.line == other.line
        return again and os.path.realpath(self.file) == os.path.realpath(other.file)


def contenders(rivals: list[Entry]) -> list[Entry]:
    """Those that do not give way. The last one counts, unless two of them clash."""
    if not rivals or is_reserved(rivals[0].plugin.kind, rivals[0].name):
        return rivals
    own = [entry for entry in rivals if not entry.is_built_in]
    # In a checkout, users add files among the built-ins, each of which is named after its plugin.
    return own or [entry for entry in rivals if Path(entry.file).stem != entry.name] or rivals


def clash(rivals: list[Entry]) -> str:
    """Why the name cannot be used, if it cannot."""
    rivals = contenders(rivals)
    for earlier in rivals[:-1]:
        if not (last := rivals[-1]).redefines(earlier):
            return (
                f"{last.place}: the {last.plugin.kind} name '{last.name}' is already taken by "
                f"{earlier.place}. Give it another name in @register."
            )
    return ""
