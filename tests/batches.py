"""Builds the engine's input directly, without Hydra."""

import numpy as np

from motiflab import registry
from motiflab.graphs.network import build_network
from motiflab.sweep.batch import Batch, Part, Record, Sim


def make_batch(config=None, **groups):
    """`make_batch({"noise.D": [1, 2]}, model="izhikevich", metrics=["rate"])`.

    A group is a registered name or a class. A list of numbers gives one value per point.
    """

    def find(kind, choice):
        return registry.lookup(kind, choice) if isinstance(choice, str) else choice

    model = find("model", groups.pop("model", "izhikevich"))
    fallback = {"motif": "ffl_t1", "coupling": "diffusive", "noise": "white", "stimulus": "none"}
    config = config or {}
    settings = fallback | {"metrics": []} | model.defaults | groups | config

    def section(prefix, plugin):
        found = {k[len(prefix) + 1 :]: v for k, v in settings.items() if k.startswith(f"{prefix}.")}
        return {k: v for k, v in found.items() if k in plugin.fields or f"{prefix}.{k}" in config}

    def part(kind, plugin):
        values = section(kind, plugin).items()
        numbers = {k: np.array(v, float) for k, v in values if np.ndim(v) and "target" not in k}
        return Part(plugin, dict(values) | numbers, name="" if kind == plugin.kind else kind)

    parts = {"model": part("model", model)}
    parts |= {kind: part(kind, find(kind, settings[kind])) for kind in list(fallback)[1:]}
    named = tuple(
        part(key.split("@")[1], find(key.split("@")[0], choice))
        for key, choice in settings.items()
        if "@" in key
    )
    motif = find("motif", settings["motif"])
    metrics = {}
    for metric in (find("metric", choice) for choice in settings["metrics"]):
        name = metric.plugin_name or metric.__name__
        metrics[name] = metric(**section(f"metrics.{name}", metric))
    return Batch(
        size=max(
            [
                1,
                *(
                    len(v)
                    for p in (*parts.values(), *named)
                    for v in p.values.values()
                    if isinstance(v, np.ndarray)
                ),
            ]
        ),
        named=named,
        network=build_network(motif(**section("motif", motif))),
        metrics=metrics,
        sim=Sim(**section("sim", Sim)),
        record=Record(**section("record", Record)),
        **parts,
    )
