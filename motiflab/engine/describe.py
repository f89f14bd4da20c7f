"""What a batch will yield and cost, without compiling or running it."""

from typing import Any

from motiflab import limits
from motiflab.api.symbols import digest
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.notes import notes_on, unread_keys
from motiflab.engine.outcome import Description
from motiflab.engine.stepping import lanes
from motiflab.engine.stepping.costs import Costs
from motiflab.engine.tracing.system import System
from motiflab.errors import UserError, blame
from motiflab.sweep.batch import Batch, Part

_POOLED_STATISTICS = 4
_COPIES_WHILE_POOLING = 3


def describe(batch: Batch) -> Description:
    system = System(batch)
    observation = Observation(system)
    costs = Costs(observation)
    _check_size(observation, costs)
    units = {
        x.value: each.model.units.get(name, "")
        for each in reversed(system.populations)
        for name, x in each.variables.items()
    }
    return Description(
        metrics=observation.metrics,
        skipped=observation.skipped,
        variables={
            name: units.get(name, "") for name in (*system.recordable, *system.edge_variables)
        },
        recorded_samples=batch.sim.measured_steps // batch.record.every,
        time_unit=system.model.time_unit,
        noise_formula=_noise_formula(system),
        seconds_per_point=batch.sim.trials * costs.seconds,
        bytes_per_point=_COPIES_WHILE_POOLING * batch.sim.trials * _result_bytes(observation),
        fingerprints=system.fingerprints | {"metrics": digest(observation.readings)},
        notes=(*notes_on(system), *observation.notes),
        unread_keys=unread_keys(system, costs.arrangement.step),
        edge_variables=frozenset(system.edge_variables),
        lanes=1 if lanes.goes_across_nodes(costs, batch.network.size) else lanes.WIDTHS[0],
    )


def _noise_formula(system: System) -> str:
    def formula(part: Part[Any]) -> str:
        with blame(part.plugin.culprit()):
            return f"{part.name}: " * bool(part.name) + system.on_numbers(part).formula()

    own = dict.fromkeys(kick.culprit for kick in system.equations.kicks if kick.is_diffusion)
    formulas = [*map(formula, system.batch.parts("noise")), *(f"{each} (Ito)" for each in own)]
    return "; and ".join(formulas)


def _result_bytes(observation: Observation) -> int:
    """Of what one trial leaves until it is pooled."""
    batch, numbers = observation.system.batch, 1
    for name, info in observation.metrics.items():
        length = len(info.axis.values) if info.axis else 1
        if batch.metrics[name].pooled and not info.axis:
            spectral = any(need.op == "trace" for need in observation.needs[name])
            guess = batch.sim.measured_steps // 2 if spectral else _POOLED_STATISTICS
            length = observation.gauges[name].statistics() or guess
        numbers += length * (batch.network.size if info.over == "node" else 1)
    return 8 * numbers


def _check_size(observation: Observation, costs: Costs) -> None:
    batch = observation.system.batch
    sim, most = batch.sim, f"The limit is {limits.RUN_BYTES / 1e9:g} GB"
    if sim.measured_steps < 1:
        raise UserError(f"sim.duration={sim.duration:g} is shorter than a step, sim.dt={sim.dt:g}.")
    if (size := costs.state_bytes + costs.flight_bytes) > limits.RUN_BYTES:
        raise UserError(
            f"coupling.delay: one run's history would take {size / 1e9:,.0f} GB. {most}: "
            "shorten the delay or raise sim.dt."
        )
    if (size := costs.edge_bytes) > 4 * limits.RUN_BYTES:
        raise UserError(
            f"The edges' own variables and parameters would take {size / 1e9:,.0f} GB for one run. "
            f"The limit is {4 * limits.RUN_BYTES / 1e9:g} GB: take fewer edges."
        )
    if (size := costs.trace_bytes) > limits.RUN_BYTES:
        raise UserError(
            f"sim.duration={sim.duration:g}: the metrics need whole traces, {size / 1e9:,.0f} GB "
            f"for one run. {most}: shorten it and raise sim.trials."
        )
    if (size := sim.trials * _result_bytes(observation)) > limits.RUN_BYTES:
        raise UserError(
            f"sim.trials={sim.trials}: one point's results would take {size / 1e9:,.0f} GB before "
            f"they are pooled. {most}: take fewer trials, or fewer nodes or bins."
        )
