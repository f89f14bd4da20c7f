"""What the user asked for, as dotted keys with the place where each was set."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from motiflab.config.grids import Grid
from motiflab.errors import UserError

GROUPS = ("model", "motif", "coupling", "noise", "stimulus")
CHOOSERS = (*GROUPS, "metrics")
"""The keys whose values are plugins."""
EXPERIMENT = "experiment"
NAME = "_name_"
"""Names the option inside its group's mapping. No plugin can have a field that is called so."""
KIND = "_group_"
"""Beside it in a composed config, the group: a named part's key does not tell."""


@dataclass(frozen=True)
class Setting:
    """A key's value, and where it was given."""

    value: Any
    """A Grid if the key is swept."""
    origin: str = ""
    """The file that it stands in; empty for the command line."""

    @property
    def swept(self) -> bool:
        return isinstance(self.value, Grid)


Settings = dict[str, Setting]


def assign(settings: Settings, key: str, setting: Setting) -> None:
    """Dimensions come in the order in which their keys were first swept."""
    if key in settings and setting.swept and not settings[key].swept:
        del settings[key]
    settings[key] = setting


def named_part(key: str) -> tuple[str, str] | None:
    """The group and the name of a key such as `stimulus@fast`."""
    group, at, name = key.partition("@")
    return (group, name) if at and group in CHOOSERS else None


def is_chooser(key: str) -> bool:
    return key.partition("@")[0] in CHOOSERS


def plugin_kind(group: str) -> str:
    return "metric" if group == "metrics" else group


@contextmanager
def found_in(origin: str) -> Iterator[None]:
    """Say which file a mistake stands in."""
    try:
        yield
    except UserError as error:
        if not origin or origin in str(error):
            raise
        raise UserError(f"{error}\n  (set in {origin})") from None


@contextmanager
def as_user_error(culprit: str) -> Iterator[None]:
    """Report what Hydra or OmegaConf refuses."""
    try:
        yield
    except UserError:
        raise
    except (HydraException, OmegaConfBaseException, ValueError, OSError, YAMLError) as error:
        cause = str(error).strip() or str(error.__cause__)
        lines = cause.splitlines()[: 1 if isinstance(error, OmegaConfBaseException) else 4]
        raise UserError(f"{culprit}: " + "\n  ".join(lines)) from None
