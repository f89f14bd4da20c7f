"""The network's right-hand side, from the plugins' own methods on NumPy arrays.

A state is an array over (variable, node, column): the model's variables, then the coupling's.
Columns are independent of each other. A batch of several points has one column per point.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from motiflab.api.coupling import Edge
from motiflab.api.plugin import Plugin, State, Value
from motiflab.engine.tracing.parameters import driven_nodes, spread, time_scale, wire
from motiflab.errors import AuthorError, blame
from motiflab.sweep.batch import Batch, Part

P = TypeVar("P", bound=Plugin)


def stacked(values: Value, names: Sequence[str], shape: tuple[int, ...]) -> np.ndarray:
    """What a method returned for each variable, as one array over (variable, *shape)."""
    values = values if isinstance(values, tuple | list) else (values,)
    if len(values) != len(names):
        raise AuthorError(f"expected one value for each of {', '.join(names)}, not {len(values)}")
    result = np.empty((len(names), *shape))
    for row, value in zip(result, values, strict=True):
        row[...] = value
    return result


class VectorField:
    """The deterministic equations of a batch's network."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.nodes = np.arange(batch.network.size)
        self.wiring = wiring = wire(batch)
        self.model = self.on_nodes(batch.model)
        self.stimulus = self.on_nodes(batch.stimulus)
        vars(self.stimulus)["time_scale"] = time_scale(batch)
        self.driven = driven_nodes(batch)[:, None]
        self.at_sources = self.on_nodes(batch.coupling)
        self.on_edges = batch.coupling.plugin(
            **spread(batch.coupling, batch.network, *wiring.as_given)
        )
        self.edge = Edge(
            strength=self.on_edges.g * wiring.weight[:, None],
            weight=wiring.weight[:, None],
            inhibitory=wiring.inhibitory[:, None],
            mirrored=wiring.mirrored[:, None],
        )
        self.model_variables = list(self.model.start)
        self.coupling_variables = list(self.on_edges.start)
        self.variables = self.model_variables + self.coupling_variables
        coupled = self.model.coupled or self.model_variables[:1]
        acted_on = coupled if self.on_edges.every_variable else coupled[:1]
        self.coupled = [self.model_variables.index(name) for name in acted_on]

    def on_nodes(self, part: Part[P]) -> P:
        """The plugin with its float fields as arrays over (node, point)."""
        return part.plugin(**spread(part, self.batch.network, self.nodes))

    def start(self, normal: Callable[[], Value]) -> np.ndarray:
        """The state at t = 0, with one column per point."""
        with blame(self.model.culprit()):
            values = [*(self.model.start | self.model.initial(normal)).values()]
            values += self.on_edges.start.values()
            return stacked(values, self.variables, (len(self.nodes), self.batch.size))

    def model_state(self, state: np.ndarray) -> State:
        return State(dict(zip(self.model_variables, state, strict=False)))

    def __call__(
        self, state: np.ndarray, t: float = 0.0, delayed: np.ndarray | None = None
    ) -> np.ndarray:
        """The time derivative of `state`.

        `delayed` is each edge's source one delay ago, over (variable, edge, column).
        """
        shape = state.shape[1:]
        drive = self._currents(state, delayed)
        with blame(self.stimulus.culprit()):
            drive[0] += np.where(self.driven, self.stimulus.signal(t), 0.0)
        with blame(self.model.culprit()):
            rates = self.model.drift(self.model_state(state), self.model_state(drive))
            of_model = stacked(rates, self.model_variables, shape)
        if not self.coupling_variables:
            return of_model
        with blame(self.at_sources.culprit()):
            rates = self.at_sources.drift(State(self._seen_by_coupling(state, self.coupled[0])))
            return np.concatenate([of_model, stacked(rates, self.coupling_variables, shape)])

    def gates_after_event(self, state: np.ndarray) -> np.ndarray:
        """The coupling's variables, had every node just fired."""
        values = self.at_sources.reset(State(self._seen_by_coupling(state, self.coupled[0])))
        if values is None:
            return state[len(self.model_variables) :]
        return stacked(values, self.coupling_variables, state.shape[1:])

    def _seen_by_coupling(self, state: np.ndarray, variable: int) -> Mapping[str, Any]:
        own = state[len(self.model_variables) :]
        return {"v": state[variable], **dict(zip(self.coupling_variables, own, strict=True))}

    def _currents(self, state: np.ndarray, delayed: np.ndarray | None) -> np.ndarray:
        drive = np.zeros((len(self.model_variables), *state.shape[1:]))
        if not len(self.wiring.source):
            return drive
        now = state[:, self.wiring.source]
        delayed = now if delayed is None else delayed
        for variable in self.coupled:
            present = State(self._seen_by_coupling(now, variable))
            source = State({**self._seen_by_coupling(delayed, variable), "now": present})
            target = State({"v": state[variable, self.wiring.target]})
            with blame(self.on_edges.culprit()):
                currents = stacked(
                    self.on_edges.current(source, target, self.edge), ["the current"], now.shape[1:]
                )
            np.add.at(drive[variable], self.wiring.target, currents[0])
        return drive
