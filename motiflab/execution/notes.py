"""What a run's summary should say of a sweep, gathered family by family."""

from motiflab import registry
from motiflab.engine.outcome import Description
from motiflab.errors import UserError
from motiflab.execution.identity import plugins_used
from motiflab.results.layout import Layout, Member
from motiflab.sweep.batch import Batch
from motiflab.sweep.plan import Family, Sweep

_MOST_FROM_THE_ENGINE = 6


class Notes:
    """`add` each family, then ask for the `sentences`."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._skipped: dict[str, str] = {}
        self._from_engine: dict[str, None] = {}
        self._matters: dict[str, bool] = {}
        """By swept key."""
        self._graphs: set[object] = set()
        self._motif_keys: set[str] = set()

    def add(self, family: Family, batch: Batch, description: Description) -> None:
        self._skipped = description.skipped | self._skipped
        self._from_engine |= dict.fromkeys(description.notes)
        self._graphs.add(object() if family.has_graph_per_trial else batch.network.digest)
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
            *([layout.fixed.attrs["wiring"]] if "wiring" in layout.fixed.attrs else []),
            *(
                f"The values drawn for {key} are not stored, as they are too many. They depend "
                "only on sim.seed, the trial and the key, so a run with fewer trials stores theirs."
                for key in drawn
                if key not in layout.drawn
            ),
        ]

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
