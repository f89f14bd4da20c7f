"""General keys: those that every plugin of a kind takes, and that the framework acts on.

They are no attributes of the base classes and never reach a plugin's instance. So a plugin with a
field of the same name keeps that field's meaning, and merely goes without the general key.
"""

from typing import Any

from motiflab.api.plugin import Field

START = "start."
"""`model.start.v` is the general key `start.v`."""

_NONE = type(None)
_NODES = "all, input, output, a label, a type, a group, or a list of those"


def _nodes(doc: str) -> Field:
    return Field(None, f"{doc}: {_NODES}", types=(str, int, list, _NONE))


def _variable(doc: str) -> Field:
    return Field(None, doc, types=(str, _NONE))


def _choice(doc: str, *choices: str) -> Field:
    return Field(choices[0], doc, choices=choices, types=(str,))


_BY_KIND: dict[str, dict[str, Field]] = {
    "model": {"target": _nodes("the nodes of a named model")},
    "stimulus": {"variable": _variable("the variable that is driven; the first if null")},
    "noise": {
        "target": _nodes("the nodes that get the noise, all if null"),
        "variable": _variable("the variable that it enters; the model's `noisy` ones if null"),
    },
    "coupling": {
        "source": _nodes("only the edges from these nodes"),
        "target": _nodes("only the edges into these nodes"),
        "where": Field(None, "only the edges with this attribute", types=(str, list, _NONE)),
        "variable": _variable("the variable that it acts on; the model's `coupled` one if null"),
        "normalize": _choice("what each strength is divided by", "none", "in_degree", "nodes"),
        "order": _choice(
            "whether its variables advance with the model's, or from the model's new values",
            "together",
            "after",
        ),
    },
    "metric": {
        "variable": _variable("the variable that is measured; the first if null"),
        "signal": _choice("measure the variable, or the train of events", "voltage", "spikes"),
        "mean_field": Field(False, "measure the mean of the nodes, once", types=(bool,)),
    },
}


def general_fields(plugin: type[Any]) -> dict[str, Field]:
    """The general keys that `plugin` takes. One that is absent or null has no effect."""
    kind = getattr(plugin, "kind", "")
    fields = dict(_BY_KIND.get(kind, {}))
    if kind == "model":
        starts = {name: Field(None, "starting value", types=(float,)) for name in plugin.start}
        fields |= {START + name: field for name, field in starts.items()}
    return {name: field for name, field in fields.items() if name not in plugin.fields}


def all_fields(plugin: type[Any]) -> dict[str, Field]:
    """Every key that `plugin` takes: its own, then the general ones."""
    return plugin.fields | general_fields(plugin)
