"""Notes on keys that do not do what they seem to."""

from collections.abc import Iterator, Sequence

from motiflab.config.schema import locate
from motiflab.config.variants import Resolution
from motiflab.sweep.subscripts import base_fields
from motiflab.sweep.variant import VARS


def remarks(resolutions: Sequence[Resolution]) -> Iterator[str]:
    referred = {key for resolution in resolutions for key in resolution.referred}
    for resolution in resolutions:
        for key in resolution.choice.given:
            if key.startswith(VARS) and key not in referred:
                yield f"{key} changes nothing: no key refers to ${{{key}}}."
            elif key not in referred:
                yield from _ignored(key, resolution)
        yield from _conventions(resolution)


def _ignored(key: str, resolution: Resolution) -> Iterator[str]:
    """A plugin lists in `ignores` the inherited fields that mean nothing to it."""
    if not (place := locate(key, resolution.choice.owners)):
        return
    owner, name = place
    ignores = getattr(owner, "ignores", ())
    if not isinstance(ignores, tuple) or not set(base_fields(owner, name)) <= set(ignores):
        return
    # A saved config lists every key, so only what was typed or swept is worth a word.
    setting, brought = resolution.choice.given[key], resolution.choice.defaults.get(key)
    usual = [each.default for each in [owner.fields.get(name)] if each]
    usual += [brought.value] if brought else []
    if not setting.origin or setting.swept or resolution.values.get(key) not in usual:
        own = ", ".join(each for each in owner.fields if each not in ignores)
        yield f"{key} has no effect on {owner.culprit()}. Its keys: {own}."


def _conventions(resolution: Resolution) -> Iterator[str]:
    choice, values = resolution.choice, resolution.values
    for name in (name for name, kind in choice.named.items() if kind == "noise"):
        key = f"{name}.convention"
        is_heeded = "convention" not in getattr(choice.owners[name], "ignores", ())
        is_apart = "noise.convention" in choice.given and key not in choice.given
        if is_heeded and is_apart and values.get("noise.convention") != values.get(key):
            yield f"noise.convention leaves {key} at {values.get(key)}. Set that too, to change it."
