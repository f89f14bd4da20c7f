"""What a run's summary should say of a sweep, gathered family by family."""

import numpy as np

from motiflab import registry
from motiflab.engine.describe import describe
from motiflab.engine.notes import POINTS_TRIED
from motiflab.engine.outcome import Description
from motiflab.errors import UserError
from motiflab.execution.identity import plugins_used
from motiflab.results.layout import Layout, Member
from motiflab.sweep.batch import Batch
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.plan import Family, Sweep

_MOST_FROM_THE_ENGINE = 6
# Later families are judged by their first point, which is described anyway.
_MOST_FAMILIES_SPANNED = 24
_SHARED_NOISE = (
    "The graphs along motif.seed share their noise, so the error of a mean over them comes out "
    "too small. For that, use motif.seed=trial."
)


class Notes:
    """`add` each family, then ask for the `sentences`."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._skipped: dict[str, str] = {}
        self._from_engine: dict[str, None] = {}
        self._matters: dict[str, bool] = {}
        """By swept key."""
        self._graphs: set[object] = set()
        self._seeds: set[int] = set()
        self._motif_keys: set[str] = set()
        self._spanned = 0

    def add(self, family: Family, batch: Batch, description: Description) -> None:
        self._skipped = description.skipped | self._skipped
        notes = description.notes
        if family.size > 1 and self._spanned < _MOST_FAMILIES_SPANNED:
            self._spanned += 1
            notes = describe(family.batch(_spanning(family))).notes
        self._from_engine |= dict.fromkeys(notes)
        self._graphs.add(object() if family.has_graph_per_trial else batch.network.digest)
        self._seeds.add(batch.sim.seed)
        for key in family.variant.choices.keys() & self._sweep.by_key.keys():
            if key.partition("@")[0] == "coupling":
                self._matters[key] = self._matters.get(key) or batch.network.edge_count > 0
        for key, fields in family.variant.swept_fields.items():
            of_motif = {name for name in fields if name.startswith("motif.")}
            if of_motif:
                self._motif_keys.add(key)
            if fields:
                read = fields - of_motif - description.unread_keys
                self._matters[key] = self._matters.get(key, False) or bool(read)

    def sentences(self, members: list[Member], layout: Layout, drawn: list[str]) -> list[str]:
        """Raises UserError if a metric that was asked for can mean nothing anywhere."""
        sweep, from_engine = self._sweep, list(self._from_engine)
        if (more := len(from_engine) - _MOST_FROM_THE_ENGINE) > 1:
            from_engine[_MOST_FROM_THE_ENGINE:] = [f"Other set-ups have {more:,} more such notes."]
        return [
            *registry.notes(registry.lookup(*pair) for pair in plugins_used(sweep)),
            *_skipped_notes(sweep, self._skipped, members),
            *_unmeasured_notes(sweep),
            *from_engine,
            *self._idle_keys(),
            *[_SHARED_NOISE] * self._graphs_share_noise(),
            *([layout.fixed.attrs["wiring"]] if "wiring" in layout.fixed.attrs else []),
            *(
                f"The values drawn for {key} are not stored, as they are too many. They depend "
                "only on sim.seed, the trial and the key, so a run with fewer trials stores theirs."
                for key in drawn
                if key not in layout.drawn
            ),
        ]

    def _graphs_share_noise(self) -> bool:
        swept = self._sweep.by_key
        seed_follows = len(self._seeds) > 1 and "sim.seed" not in swept
        return "motif.seed" in swept and len(self._graphs) > 1 and not seed_follows

    def _idle_keys(self) -> list[str]:
        sweep, rewired = self._sweep, self._motif_keys if len(self._graphs) > 1 else set()
        columns = {k: each for d in sweep.dimensions for k, each in d.columns.items()}
        coordinates = sweep.by_key | columns
        return [
            f"{key} is swept, but cannot change any result here: "
            + ("the graph is the same." if key in self._motif_keys else "nothing reads it.")
            for key, matters in self._matters.items()
            if not matters and key not in rewired and key in coordinates
            if (coordinates[key].values != coordinates[key].values[0]).any()
        ]


def _spanning(family: Family) -> np.ndarray:
    """A few points that take each key from its least value to its greatest."""
    indices = []
    for key, size in zip(family.variant.arrays, family.shape, strict=True):
        order = np.arange(size) if key == POINTS else family.sweep.by_key[key].values.argsort()
        # The least is often 0, which nothing rounds away.
        ranks = [0, *np.linspace(1, size - 1, POINTS_TRIED - 1).astype(int).clip(max=size - 1)]
        indices.append(order[ranks])
    return np.unique(np.ravel_multi_index(indices, family.shape))


def _skipped_notes(sweep: Sweep, skipped: dict[str, str], members: list[Member]) -> list[str]:
    notes = []
    for name, reason in skipped.items():
        reason = reason.rstrip(".")
        if any(name in member.metrics for member in members):
            notes.append(f"Metric '{name}' is NaN at some points: {reason}.")
        elif name in sweep.named_metrics:
            raise UserError(
                f"metrics: '{name}' can mean nothing here: {reason}.\n"
                "Change that, or take the metric out of the list."
            )
        else:
            notes.append(f"Metric '{name}' is left out: {reason}.")
    return notes


def _unmeasured_notes(sweep: Sweep) -> list[str]:
    """Swept models bring their own metrics, and a gap would pass for an undefined value."""
    every = dict.fromkeys(name for variant in sweep.variants for name in variant.metrics)
    lacking = {
        variant.plugins["model"]: names
        for variant in sweep.variants
        if (names := [n for n in every if n not in (*variant.metrics, *sweep.named_metrics)])
    }
    return [
        f"model={model} measures its own default metrics, which leaves NaN in {', '.join(names)}. "
        "Give metrics=[…] to measure the same for all."
        for model, names in lacking.items()
    ]
