"""Lets OmegaConf evaluate `${oc.env:…}` and its like.

A plain `${key}` stays, since that key may be swept or stand in a formula.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from omegaconf import AnyNode, DictConfig, OmegaConf, grammar_parser
from omegaconf.grammar_visitor import GrammarVisitor

from motiflab.config import grids
from motiflab.config.grammar import Word, natural, spell
from motiflab.config.grids import Grid
from motiflab.config.links import escape
from motiflab.config.settings import EXPERIMENT, Settings, as_user_error, found_in, is_chooser
from motiflab.config.shorthand import nest
from motiflab.errors import UserError, blame

_PLAIN = re.compile(r"(?<!\\)\$\{(?!\.|hydra\.)[^${}:]+\}")
_BLIND = ("oc.env", "now", "hydra", "python_version")
"""They read nothing of the config, so none is built for them."""


class _Reference(str):
    __slots__ = ()


class Resolver:
    """`values` has the keys that may be referred to, and `hydra` gives Hydra's own node.

    Before the plugins are chosen, `values` lacks their defaults: it is not `complete`.
    """

    def __init__(
        self,
        values: Callable[[], Mapping[str, Any]],
        hydra: Callable[[], DictConfig],
        complete: bool = True,
    ) -> None:
        self._get_values, self._hydra, self._complete = values, hydra, complete
        self._waiting: list[str] = []

    def settings(self, settings: Settings) -> Settings:
        resolved = {}
        for key, setting in settings.items():
            with found_in(setting.origin):
                value = self._resolve(key, setting.value)
            resolved[key] = setting if value is setting.value else replace(setting, value=value)
        return resolved

    def _resolve(self, key: str, value: Any) -> Any:
        if isinstance(value, Grid) and _has_more(value.text):
            return grids.listed(self._resolve(key, grids.as_list(value.build())))
        if isinstance(value, list) and _has_more(str(value)):
            return [self._resolve(key, item) for item in value]
        if not isinstance(value, str) or not _has_more(value):
            return value
        pieces = self._pieces(key, value)
        if len(pieces) == 1 and not isinstance(pieces[0], str):
            return pieces[0]
        return Word("".join(each if isinstance(each, str) else spell(each) for each in pieces))

    def _pieces(self, key: str, text: str) -> list[Any]:
        visitor = GrammarVisitor(
            lambda name, _: self._reference(key, name),
            lambda name, args, args_str: self._call(key, name, args, args_str),
            memo=None,
        )
        pieces = []
        with as_user_error(f"{key}={text} cannot be filled in"):
            for child in grammar_parser.parse(str(text)).getChild(0).getChildren():
                if not child.getChildCount():
                    pieces.append(child.getText())
                elif isinstance(found := visitor.visit(child), _Reference):
                    pieces.append(str(found))
                else:
                    pieces.append(escape(_unwrapped(found)))
        return pieces

    def _reference(self, key: str, written: str) -> Any:
        name = written.lstrip(".")
        if levels := len(written) - len(name):
            name = ".".join([*key.split(".")[:-levels], name])
        if name.startswith("hydra."):
            return self._call(key, "hydra", (name.removeprefix("hydra."),), ())
        return _Reference(f"${{{name.removesuffix('._name_')}}}")

    def _call(self, key: str, name: str, args: tuple[Any, ...], spelt: tuple[str, ...]) -> Any:
        if name == "oc.select" and args:
            found = self._reference(key, str(self._filled(key, args[0])))
            if not isinstance(found, _Reference) or found[2:-1] in self._values:
                return found
            if not self._complete and not found.startswith("${vars."):
                raise UserError(
                    f"{key} is swept or chooses a plugin, so it is read before {found} has its "
                    "default. Give that key a value."
                )
            if not any(other.startswith(f"{found[2:-1]}.") for other in self._values):
                default = args[1] if args[1:] else None
                return _Reference(default) if _PLAIN.search(str(default)) else default
        args = tuple(self._filled(key, arg) for arg in args)
        if name == "hydra" and len(args) == 1 and not HydraConfig.initialized():
            group = str(args[0]).removeprefix("runtime.choices.")
            if group != args[0] and (is_chooser(group) or group == EXPERIMENT):
                return _Reference(f"${{{group}}}")
            if (found := OmegaConf.select(self._hydra(), args[0], default=...)) is ...:
                raise UserError(f"{key}: Hydra has no {args[0]}. See motiflab --cfg hydra.")
            return found
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        root = self._empty if name in _BLIND else self._tree
        with blame(f"{key}: ${{{name}:…}} cannot be filled in"):
            return root._evaluate_custom_resolver(key, AnyNode(parent=root), name, args, spelt)

    def _filled(self, key: str, argument: Any) -> Any:
        """A resolver needs the values themselves."""
        if isinstance(argument, list):
            return [self._filled(key, item) for item in argument]
        if not isinstance(argument, str):
            return argument
        if _PLAIN.fullmatch(argument):
            return self._value(key, argument[2:-1])
        return _PLAIN.sub(lambda match: str(self._value(key, match[0][2:-1])), argument)

    def _value(self, key: str, other: str) -> Any:
        if other in self._waiting:
            raise UserError(f"{' → '.join([*self._waiting, other])} goes in a circle.")
        if other not in self._values or isinstance(self._values[other], Grid):
            state = "swept" if other in self._values else "not set"
            raise UserError(f"{key} hands ${{{other}}}, which is {state}, to a resolver.")
        self._waiting.append(other)
        value = self._filled(other, natural(self._resolve(other, self._values[other])))
        self._waiting.pop()
        return value

    @cached_property
    def _values(self) -> Mapping[str, Any]:
        return self._get_values()

    @cached_property
    def _empty(self) -> DictConfig:
        return OmegaConf.create({})

    @cached_property
    def _tree(self) -> DictConfig:
        values = {f"{k}._name_" if is_chooser(k) else k: v for k, v in self._values.items()}
        unswept = {k: "???" if isinstance(v, Grid) else v for k, v in values.items()}
        return OmegaConf.create(nest(unswept))


def _has_more(text: str) -> bool:
    return "${" in text and bool(re.search(r"(?<!\\)(\\\\)*\$\{", _PLAIN.sub("", text)))


def _unwrapped(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
