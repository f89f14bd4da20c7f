"""What the threads share of a batch with one wiring."""

from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping import lanes
from motiflab.engine.stepping.integrator import Integrator
from motiflab.engine.stepping.noise_source import mixing_bands
from motiflab.engine.stepping.tables import Tables


class Setup:
    """`tasks` are shares of the runs, for any thread's `integrator()` to take."""

    def __init__(self, observation: Observation, threads: int) -> None:
        system, batch = observation.system, observation.system.batch
        self.observation = observation
        self.geometry = lanes.geometry_of(observation, threads)
        self.tasks = lanes.tasks(batch.size, batch.trials, self.geometry, threads)
        records_gates = any(x.op == "gate" for x in observation.variables)
        self._tables = Tables(system, self.geometry.width, records_gates)
        self._bands = mixing_bands(batch)

    def integrator(self) -> Integrator:
        return Integrator(self.observation, self.geometry, self._tables, self._bands)
