"""Keys that none of the chosen plugins has."""

from collections.abc import Sequence
from typing import Any

from motiflab import registry
from motiflab.api.general import all_fields
from motiflab.config.choices import Choice
from motiflab.config.request import Request
from motiflab.config.schema import COMMAND_KEYS, all_keys, find_field, is_hydra, locate
from motiflab.config.settings import (
    CHOOSERS,
    EXPERIMENT,
    GROUPS,
    Setting,
    Settings,
    found_in,
    is_chooser,
)
from motiflab.errors import UserError, suggest
from motiflab.sweep.dimension import POINTS


def settle_unknown(request: Request, choices: Sequence[Choice], given: Settings) -> None:
    """Refuse them, or drop those that a file set for an option that the command line replaced."""
    typed = (key for key in given if is_chooser(key) and not given[key].origin)
    replaced = {key.rpartition("@")[2] for key in typed}
    for key, setting in {k: v for choice in choices for k, v in choice.given.items()}.items():
        if key == "model.target" and any("target" not in c.owners["model"].fields for c in choices):
            with found_in(setting.origin):
                raise UserError(
                    "model.target: the unnamed model has every node that no other takes. Add "
                    "another with model@NAME=MODEL NAME.target=NODES."
                )
        is_known = key in (*COMMAND_KEYS, POINTS) or is_hydra(key)
        if is_known or any(_has(choice, key, setting) for choice in choices):
            continue
        group = key.partition(".")[0]
        # A model brings its own coupling, stimulus and metrics.
        if not (setting.origin and replaced & {group, "model"} and _plugins_with(key, choices)):
            with found_in(setting.origin):
                raise UserError(explain_unknown(key, choices))
        if setting.value != {}:
            request.note(f"{key} of {setting.origin} is left out: nothing here has that key.")
        for settings in (given, *(choice.given for choice in choices)):
            settings.pop(key, None)


def _has(choice: Choice, key: str, setting: Setting) -> bool:
    is_empty_section = setting.value in ({}, None) and key in (*choice.owners, "output", "vars")
    return is_empty_section or find_field(key, choice.owners) is not None


def _kind(prefix: str, choices: Sequence[Choice]) -> str | None:
    """That of the plugin which a group or a named part chooses."""
    named = (choice.named[prefix] for choice in choices if prefix in choice.named)
    return prefix if prefix in GROUPS else next(named, None)


def _plugins_with(key: str, choices: Sequence[Choice]) -> list[str]:
    prefix = key.partition(".")[0]
    if kind := _kind(prefix, choices):
        return [name for name, cls in registry.plugins(kind).items() if locate(key, {prefix: cls})]
    return [
        name
        for name, cls in registry.plugins("metric").items()
        if key == f"metrics.{name}" or locate(key, {f"metrics.{name}": cls})
    ]


def explain_unknown(key: str, choices: Sequence[Choice]) -> str:
    """Why none of the choices has the key, and what may have been meant."""
    if key.partition(".")[0] == "vars":
        return f"{key}: name a number of your own with letters, digits and _, as in vars.q=1."
    known = all_keys(choice.owners for choice in choices)
    head, _, name = key.partition(".")
    if head == EXPERIMENT:
        return f"{key}: choose experiments on the command line, or in a file's `defaults` list."
    if head == "metrics":
        metric, _, name = name.partition(".")
        head = f"metrics.{metric}"
        if not any(head in choice.owners for choice in choices):
            if metric not in (metrics := registry.plugins("metric")):
                return f"{key}: there is no metric '{metric}'. {suggest(metric, metrics)}"
            wanted = ",".join([*choices[0].options["metrics"], metric])
            return f"{key}: '{metric}' is not measured. Add it: metrics=[{wanted}]"
    names = [other.removeprefix(f"{head}.") for other in known if other.startswith(f"{head}.")]
    if not names and not head.startswith("metrics."):
        return _explain_stray(key, known)
    if not name:
        return f"{key} takes no value itself. Set one of its keys: {', '.join(names) or 'none'}"
    # Nearness is judged without the prefix, which all the choices share.
    moved = [other for other in known if other.endswith(f".{name}")]
    nearest = _question(name.partition("_")[0] if _is_subscript(name) else name, names)
    hint = nearest.replace("'", f"'{head}.", 1)
    if moved and name.lower() not in map(str.lower, names):
        hint = _question(moved[0], moved)
    hint += f"Choices: {', '.join(names) or 'none'}"
    if not (kind := _kind(head, choices)):
        return f"There is no key '{key}'. {hint}"
    owners: list[Any] = [choice.owners[head] for choice in choices if head in choice.owners]
    chooser = head if head in GROUPS else f"{'metrics' if kind == 'metric' else kind}@{head}"
    base = name.rpartition("_")[0]
    if key == "motif.seed":
        hint += "\n  Its graph is not random, so there is no seed to set."
    elif any(isinstance(getattr(owner, name, None), int | float) for owner in owners):
        hint += f"\n  Its class has that constant. To make it a key, write `{name}: float = …`."
    elif any(base in all_fields(owner) for owner in owners):
        hint += f"\n  {head}.{base} takes no subscript."
    elif others := _plugins_with(key, choices):
        hint += f"\n  {chooser}={others[0]} has that key."
    elif name == "name":
        hint += f"\n  Choose the {kind} with {chooser}=NAME."
    chosen = "', '".join(dict.fromkeys(c.plugins[head] for c in choices if head in c.plugins))
    return f"{key}: {kind} '{chosen}' has no key '{name}'. {hint}"


def _explain_stray(key: str, known: list[str]) -> str:
    heads = (other.split(".")[0] for other in known)
    tops = list(dict.fromkeys([*CHOOSERS, EXPERIMENT, POINTS, "vars", *heads]))
    same = [other for other in known if other.replace(".", "_") == key or other.endswith(f".{key}")]
    hint = _question(key, known if "." in key else tops)
    if same:
        hint = _question(same[0], same)
    head, dot, _ = key.partition(".")
    added = f"\n  A part of that name is added with KIND@{head}=PLUGIN." if dot and not hint else ""
    return f"There is no key '{key}'. {hint}Keys start with: {', '.join(tops)}{added}"


def _is_subscript(name: str) -> bool:
    place = name.partition("_")[2]
    return place in ("E", "I") or place.replace("_", "").isdigit()


def _question(given: str, choices: list[str]) -> str:
    """A suggestion without its list of choices."""
    return suggest(given, choices).partition("Choices: ")[0]
