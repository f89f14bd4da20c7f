"""Plugins by kind and name: built in, installed, in ./plugins, or defined in a notebook."""

from motiflab.registry.catalogue import (
    _entries,  # noqa: F401
    experiment_folders,
    lookup,
    notes,
    origin,
    plugins,
    refresh,
    register,
    source_digests,
)
from motiflab.registry.names import KINDS, check_name, kind_named

__all__ = [
    "KINDS",
    "check_name",
    "experiment_folders",
    "kind_named",
    "lookup",
    "notes",
    "origin",
    "plugins",
    "refresh",
    "register",
    "source_digests",
]
