"""`motiflab list [KIND]`: the plugins, their parameters and where they came from."""

import argparse
import json
import shutil
import textwrap
from dataclasses import replace
from typing import Any

from motiflab import registry
from motiflab.api.general import START, all_fields, general_fields
from motiflab.api.plugin import Field, Plugin

_CHOSEN_BY = {
    "metric": "metrics=[NAME,...]",
    "scheme": "sim.method=NAME",
    "study": "motiflab reproduce NAME",
}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="motiflab list",
        description="List the plugins. With a KIND, each parameter is explained too.",
    )
    parser.add_argument("kind", metavar="KIND", nargs="?", help=", ".join(registry.KINDS))
    chosen = parser.parse_args(argv).kind
    kinds = registry.KINDS if chosen is None else [registry.kind_named(chosen)]
    registry.refresh()
    print("\n\n".join(_section(kind, explained=chosen is not None) for kind in kinds))
    return 0


def _section(kind: str, explained: bool) -> str:
    plugins = registry.plugins(kind)
    lines = [_CHOSEN_BY.get(kind, f"{kind}=NAME")]
    shared = _shared_fields(list(plugins.values()))
    if shared:
        lines += [f"  Every {kind} has", *_parameters(shared, explained)]
    for name, plugin in plugins.items():
        lines.append(f"  {name} ({registry.origin(kind, name)}): {_summary(plugin)}")
        own = {key: field for key, field in plugin.fields.items() if shared.get(key) != field}
        lines += _parameters(own | _starts(plugin) if explained else own, explained)
        if explained and (defaults := getattr(plugin, "defaults", None)):
            lines += _wrapped(["brings:", *(f"{k}={_typed(v)}" for k, v in defaults.items())])
        if explained and kind == "study":
            lines += _experiments(name)
    return "\n".join([*lines, *registry.notes(plugins.values())])


def _shared_fields(plugins: list[type[Plugin]]) -> dict[str, Field]:
    """Those of the kind's base class, and the kind's general keys."""
    bases = (cls for plugin in plugins for cls in reversed(plugin.__mro__) if "kind" in vars(cls))
    return next((all_fields(base) for base in bases), {})


def _starts(plugin: type[Any]) -> dict[str, Field]:
    return {
        key: replace(field, default=plugin.start[key.removeprefix(START)])
        for key, field in general_fields(plugin).items()
        if key.startswith(START)
    }


def _experiments(study: str) -> list[str]:
    folder = registry.experiment_folders().get(study)
    names = sorted(path.stem for path in folder.glob("[!_.]*.y*ml")) if folder else []
    return _wrapped([f"experiment={study}/NAME:", *names]) if names else []


def _summary(plugin: type[Plugin]) -> str:
    return " ".join((plugin.__doc__ or "No description.").strip().split("\n\n")[0].split())


def _parameters(fields: dict[str, Field], explained: bool) -> list[str]:
    settings = [f"{key}={_typed(field.default)}" for key, field in fields.items()]
    if not explained:
        return _wrapped(settings)
    width = max(map(len, settings), default=0)
    return [
        f"      {setting:{width}}  {_explanation(field)}".rstrip()
        for setting, field in zip(settings, fields.values(), strict=True)
    ]


def _explanation(field: Field) -> str:
    bounds = {">=": field.at_least, ">": field.above, "<=": field.at_most}
    limits = [f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None]
    limits += map(_typed, field.choices or ())
    return f"{field.doc} ({', '.join(limits)})".lstrip() if limits else field.doc


def _typed(value: object) -> str:
    """As it would be typed on the command line."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_typed, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)


def _wrapped(words: list[str]) -> list[str]:
    width, indent = shutil.get_terminal_size((100, 24)).columns, " " * 6
    return textwrap.wrap(
        " ".join(words),
        max(width, 40),
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
