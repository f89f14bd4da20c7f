"""What the threads share of a batch with one wiring."""

from typing import TYPE_CHECKING

from motiflab.api.symbols import walk
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping import lanes
from motiflab.engine.stepping.blueprint import Blueprint, StreamKey, stream_of
from motiflab.engine.stepping.costs import Costs
from motiflab.engine.stepping.noise_source import Stream, mixing_bands
from motiflab.engine.stepping.synapse_tables import SynapseTables
from motiflab.engine.stepping.tables import Tables

if TYPE_CHECKING:
    from motiflab.engine.stepping.integrator import Integrator


class Setup:
    """`tasks` are shares of the runs, for any thread's `integrator()` to take."""

    def __init__(self, observation: Observation, threads: int) -> None:
        self.observation, self.system = observation, observation.system
        batch, parameters, costs = self.system.batch, self.system.parameters, Costs(observation)
        self.geometry = geometry = lanes.geometry_of(observation, costs, threads)
        self.tasks = lanes.tasks(batch.size, batch.trials, geometry, threads)
        self.slots, arrangement = costs.longest_delay + 2, costs.arrangement
        self.synapses = {
            t.prefix: SynapseTables(parameters, t) for t in arrangement.step.transmissions
        }
        self.noise_width = 1 if len(batch.trials) == 1 and lanes.SHARE_NOISE else geometry.width
        self.blueprint = Blueprint(
            arrangement,
            lanes.NODE_LANES if geometry.across_nodes else geometry.width,
            geometry.across_nodes,
            observation.variables,
            costs.scattered,
            tuple(each.by_source for each in self.synapses.values()),
            lanes.NODE_LANES if geometry.across_nodes else self.noise_width,
        )
        self.tables = Tables(parameters, self.blueprint, geometry.segment)
        self.streams = [self._stream(*item) for item in arrangement.streams.items()]
        if batch.network.size >= lanes.MANY_NODES:
            # Worth a compilation for each choice of swept keys.
            silent = tuple(stream.key for stream in self.streams if stream.is_silent)
            self.blueprint = self.blueprint._replace(common=self.tables.common(), silent=silent)

    def _stream(self, key: StreamKey, copies: int) -> Stream:
        system, equations = self.system, self.system.equations
        heard = [kick.size for kick in equations.kicks if not kick.is_silent]
        heard += [value for _, value in equations.memory]
        for part in system.batch.parts("noise"):
            if key == ("normal", part.prefix):
                is_silent = all(stream_of(s)[0] != key for s in walk(heard) if s.op == "normal")
                bands = mixing_bands(system, part)
                return Stream(key, copies, bands, system.batch.draws_per_step, is_silent)
        return Stream(key, copies, None, system.batch.draws_per_step)

    def integrator(self) -> "Integrator":
        from motiflab.engine.stepping.integrator import Integrator

        return Integrator(self)
