"""A batch's plugins, called once on symbols and joined into one description."""

from functools import cached_property
from typing import Any

import numpy as np

from motiflab import registry
from motiflab.api.metric import NotApplicable
from motiflab.api.plugin import State
from motiflab.api.symbols import Symbol, digest, node, substitute
from motiflab.api.synapse import Synapse
from motiflab.engine.tracing.couplings import add_coupling
from motiflab.engine.tracing.draft import Draft
from motiflab.engine.tracing.equations import HELD_UNTIL, ZERO, Equations
from motiflab.engine.tracing.inputs import add_noise, add_stimulus, tabulated
from motiflab.engine.tracing.invocation import Subject
from motiflab.engine.tracing.populations import Populations
from motiflab.engine.tracing.step import Step, step_of
from motiflab.engine.tracing.synapses import add_synapse
from motiflab.engine.tracing.tangent import GROWTH, refuse_jumps, with_tangent
from motiflab.errors import UserError, blame, suggest
from motiflab.sweep.batch import Batch, Part


class System:
    """`equations` hold the terms, `parameters` their values, and `start` the first state."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self._draft = batch, Draft(batch)
        draft = self._draft
        self.populations = populations = Populations(draft)
        for part in batch.parts("coupling"):
            add = add_synapse if issubclass(part.plugin, Synapse) else add_coupling
            add(draft, populations, part)
        self.stimuli = {
            p.prefix: add_stimulus(draft, populations, p) for p in batch.parts("stimulus")
        }
        for part in batch.parts("noise"):
            add_noise(draft, populations, part)
        slopes, updates, is_map = populations.right_sides()
        self.equations = Equations(
            slopes=slopes + tuple(draft.gates.items()),
            late=tuple(draft.late),
            updates=updates,
            is_map=is_map,
            kicks=tuple(draft.kicks),
            memory=tuple(draft.memory.items()),
            inboxes=tuple(draft.inboxes),
            bounds=populations.bounds(),
            is_held=populations.is_held,
            firing=populations.firing(draft.resets),
            transmissions=tuple(draft.transmissions),
            in_use=tuple(draft.in_use.items()),
        )
        self.start = draft.start | ({} if populations.pause is None else {HELD_UNTIL: ZERO})
        self.parameters, self.callers, self.notes = draft.parameters, draft.callers, draft.notes
        self.recordable, self.edge_variables = draft.recordable, draft.edge_variables
        self.time_scale, self.model = draft.time_scale, populations[0].model
        self.model_variables = tuple(populations.variables)
        self.fires = None if self.equations.firing is None else self.equations.firing.fires
        self._shown: dict[Symbol, Symbol] = {}
        if updates:
            self._check_map()

    def _check_map(self) -> None:
        sim, culprit = self.batch.sim, next(p for p in self.populations if p.is_map).model.culprit()
        if sim.method != "euler":
            raise UserError(f"sim.method={sim.method}: {culprit} is a map, which takes no scheme.")
        if sim.dt != 1:
            raise UserError(f"sim.dt={sim.dt:g}: {culprit} is a map, so its step is 1.")

    @cached_property
    def scheme(self) -> Any:
        return registry.lookup("scheme", self.batch.sim.method)

    def step(self, observed: tuple[Symbol, ...] = ()) -> Step:
        """One step under the batch's scheme, which also yields the `observed` leaves."""
        seen = set(observed)
        sums = tuple((x, tuple(parts)) for x, parts in self._draft.derived.items() if x in seen)
        step = step_of(
            self.equations, self.scheme, tuple(x for x in observed if x.op == "gate"), sums
        )
        step = step._replace(
            shown=step.shown + tuple(p for p in self._shown.items() if p[0] in seen)
        )
        return with_tangent(step, self.equations) if GROWTH in seen else step

    def stimulus_signal(self, prefix: str) -> Symbol:
        """A leaf for what a stimulus gives the nodes that it drives, during each step."""
        if self.stimuli[prefix] is ZERO:
            raise NotApplicable("it needs a stimulus")
        leaf = node("variable", value=f"#{prefix}")
        self._shown[leaf] = tabulated(self.stimuli[prefix])
        return leaf

    def growth(self) -> Symbol:
        """A leaf for the growth rate of a small perturbation of the whole network."""
        refuse_jumps(self.equations, self.parameters, self.start)
        return GROWTH

    def edge_values(self, name: str) -> Symbol:
        """The reading of a variable on each of its coupling's edges, at the end of a run."""
        if name not in self.edge_variables:
            choices = f". {suggest(name, self.edge_variables)}" if self.edge_variables else ""
            raise NotApplicable(f"no coupling keeps a variable '{name}' for each edge{choices}")
        return node("edge_values", value=name)

    def phase_of(self, state: State) -> Symbol | None:
        if (phase := self.populations.phase) is None:
            return None
        seen = {x: getattr(state, name) for name, x in self.populations.variables.items()}
        return substitute([phase], seen)[0]

    def per_node(self, prefix: str, field: str, nodes: np.ndarray) -> np.ndarray:
        """A field's values at the batch's first point."""
        symbol = node("parameter", value=(prefix, field))
        values = self.parameters.on_nodes([symbol], nodes, self.parameters.first_run)[symbol]
        return np.broadcast_to(values[:, 0], len(nodes))

    def on_numbers(self, part: Part[Any], nodes: np.ndarray | None = None) -> Any:
        """The plugin at the first point: each float is an array over `nodes`, or a number."""
        subject = Subject(
            part.plugin, part.prefix, self.parameters.fields(part), self._draft.context(part)
        )
        with blame(part.plugin.culprit()):
            return subject.on(
                {
                    name: float(samples[0])
                    if nodes is None
                    else np.array(self.per_node(part.prefix, name, nodes))
                    for name, samples in subject.samples.items()
                }
            )

    @cached_property
    def smoothing(self) -> np.ndarray:
        """One width for all nodes, or one for each."""
        widths = np.empty(self.batch.network.size)
        for each in self.populations:
            nodes = np.flatnonzero(each.nodes)
            widths[nodes] = self.per_node(each.part.prefix, "smoothing", nodes)
        return widths[:1] if (widths == widths[0]).all() else widths

    @cached_property
    def frequencies(self) -> dict[str, float | None]:
        """Each stimulus's on the input node, if it is periodic."""
        first = np.array([self.batch.network.input])
        return {
            part.prefix: float(np.nan_to_num(self.per_node(part.prefix, "frequency", first)[0]))
            if "frequency" in part.plugin.fields
            else None
            for part in self.batch.parts("stimulus")
        }

    @property
    def fingerprints(self) -> dict[str, str]:
        """By part, a hash of what its methods returned."""
        _ = self.populations.phase  # so that it makes no difference whether a metric has read it
        return {prefix: digest(caller.traced) for prefix, caller in self.callers.items()}
