"""What one run costs, in time and in memory."""

from functools import cache

from motiflab.api.operations import COSTLY
from motiflab.api.symbols import Symbol, walk
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping.blueprint import Storage, arrangement_of
from motiflab.engine.stepping.synapse_tables import flight_bytes
from motiflab.engine.tracing.equations import at_nodes, is_end
from motiflab.engine.tracing.stiffness import screen

# Rough costs on one core of a server of the 2020s.
_SECONDS_PER_OPERATION = 2e-11
_OPERATIONS_PER_COSTLY = 12
_SECONDS_PER_DRAW = 2e-10
_SECONDS_PER_KEPT_SAMPLE = 1e-9
_SECONDS_PER_RUN = 1e-6
_SECONDS_PER_SYNAPSE = 2e-12
"""For each step, if one source in 500 has an event."""


class Costs:
    """A rough guess at the time, the same on every machine, and the bytes."""

    def __init__(self, observation: Observation) -> None:
        system = observation.system
        parameters, sim, nodes = system.parameters, system.batch.sim, system.batch.network.size
        step = system.step(observation.variables)
        self.arrangement = arrangement = arrangement_of(
            step, screen(system.equations, system.scheme)
        )
        self.longest_delay = max(map(parameters.longest_delay, arrangement.delayed), default=0)
        self.scattered = tuple(filter(parameters.is_scattered, arrangement.node_parameters))
        self.edges = sum(parameters.wirings[key].count for key in arrangement.edge_parameters)
        """Those that are summed over at every step."""

        self.trace_bytes = 8 * observation.kept_samples * nodes
        rows = len(arrangement.local) + len(self.scattered)
        self.state_bytes = 8 * nodes * (rows + len(arrangement.ring) * (self.longest_delay + 2))
        self.flight_bytes = sum(flight_bytes(parameters, t.prefix) for t in step.transmissions)
        self.edge_bytes = 0
        """Of the variables and parameters that each edge has for itself."""
        for prefix, symbols in arrangement.edge_parameters.items():
            if not parameters.follows_source(prefix, symbols):
                self.edge_bytes += 8 * len(symbols) * parameters.wirings[prefix].count
        synapses = 0
        for each in step.transmissions:
            synapses += (count := parameters.wirings[each.prefix].count)
            own = len(each.start) + (not parameters.follows_source(each.prefix, each.roots))
            self.edge_bytes += 8 * count * (own + bool(own))

        of_node, of_edges = _operations(arrangement)
        operations = nodes * of_node + sum(parameters.wirings[k].count * n for k, n in of_edges)
        per_step = operations * _SECONDS_PER_OPERATION + synapses * _SECONDS_PER_SYNAPSE
        per_step += nodes * sum(arrangement.streams.values()) * _SECONDS_PER_DRAW
        measuring = self.trace_bytes / 8 * _SECONDS_PER_KEPT_SAMPLE
        self.seconds = sim.steps * per_step + measuring + _SECONDS_PER_RUN

    @property
    def run_bytes(self) -> int:
        return self.state_bytes + self.edge_bytes + self.trace_bytes


@cache
def _operations(arrangement: Storage) -> tuple[int, list[tuple[str, int]]]:
    """Of a step at one node, and of each sum's term on one edge."""

    def count(symbols: list[Symbol]) -> int:
        return sum(_OPERATIONS_PER_COSTLY if s.op in COSTLY else 2 for s in symbols if s.varies)

    rounds = [*(each.roots for each in arrangement.rounds), arrangement.last]
    nodal = [symbol for roots in rounds for symbol in at_nodes(roots)]
    terms = [symbol for symbol in nodal if symbol.op == "gathered"]
    return count(nodal), [(total.value, count(walk(total.args, is_end))) for total in terms]
