"""What a batch will yield and cost, without compiling or running it."""

from motiflab import limits
from motiflab.api.symbols import digest, walk
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.outcome import Description
from motiflab.engine.tracing.parameters import longest_delay
from motiflab.engine.tracing.system import System
from motiflab.errors import UserError, blame
from motiflab.sweep.batch import Batch

# Rough costs on one core of a server of the 2020s.
_SECONDS_PER_OPERATION = 2e-11
_SECONDS_PER_NORMAL = 2e-10
_SECONDS_PER_KEPT_SAMPLE = 1e-9
_SECONDS_PER_RUN = 1e-6
_POOLED_STATISTICS = 4
_COPIES_WHILE_POOLING = 3


def describe(batch: Batch) -> Description:
    system = System(batch)
    observation = Observation(system)
    _check_size(observation)
    with blame(system.noise.culprit()):
        formula = batch.noise.plugin(**_plain(batch)).formula()
    fingerprints = system.fingerprints
    return Description(
        metrics=observation.metrics,
        skipped=observation.skipped,
        variables={name: system.model.units.get(name, "") for name in system.recordable},
        recorded_samples=batch.sim.measured_steps // batch.record.every,
        time_unit=system.model.time_unit,
        noise_formula=formula,
        seconds_per_point=batch.sim.trials * seconds_per_run(observation),
        bytes_per_point=_COPIES_WHILE_POOLING * batch.sim.trials * _result_bytes(observation),
        fingerprints=fingerprints | {"metrics": digest(observation.blocks)},
    )


def _plain(batch: Batch) -> dict[str, object]:
    noise = batch.noise
    return {key: value for key, value in noise.values.items() if key in noise.plugin.fields}


def seconds_per_run(observation: Observation) -> float:
    system = observation.system
    batch, equations = system.batch, system.equations
    network, sim = batch.network, batch.sim
    operations = network.size * len(walk(equations.of_node))
    operations += len(network.source) * len(walk(equations.of_edge))
    step = operations * _SECONDS_PER_OPERATION * (2 if sim.method == "heun" else 1)
    step += network.size * len(system.noisy) * _SECONDS_PER_NORMAL
    return (
        sim.steps * step
        + trace_bytes(observation) / 8 * _SECONDS_PER_KEPT_SAMPLE
        + _SECONDS_PER_RUN
    )


def trace_bytes(observation: Observation) -> int:
    """Of one run's whole traces."""
    batch = observation.system.batch
    return 8 * observation.whole_traces * batch.network.size * batch.sim.measured_steps


def state_bytes(system: System) -> int:
    """Of one run's variables, with their history for delays."""
    return 8 * system.batch.network.size * (len(system.start) + longest_delay(system.batch) + 2)


def _result_bytes(observation: Observation) -> int:
    """Of what one trial leaves until it is pooled."""
    batch, numbers = observation.system.batch, 1
    for name, info in observation.metrics.items():
        length = len(info.axis.values) if info.axis else 1
        if batch.metrics[name].pooled and not info.axis:
            spectral = any(need.op == "trace" for need in observation.needs[name])
            length = batch.sim.measured_steps // 2 if spectral else _POOLED_STATISTICS
        numbers += length * (batch.network.size if info.over == "node" else 1)
    return 8 * numbers


def _check_size(observation: Observation) -> None:
    batch = observation.system.batch
    sim, most = batch.sim, f"The limit is {limits.RUN_BYTES / 1e9:g} GB"
    if sim.measured_steps < 1:
        raise UserError(f"sim.duration={sim.duration:g} is shorter than a step, sim.dt={sim.dt:g}.")
    if (size := state_bytes(observation.system)) > limits.RUN_BYTES:
        raise UserError(
            f"coupling.delay: one run's history would take {size / 1e9:,.0f} GB. {most}: "
            "shorten the delay or raise sim.dt."
        )
    if (size := trace_bytes(observation)) > limits.RUN_BYTES:
        raise UserError(
            f"sim.duration={sim.duration:g}: the metrics need whole traces, {size / 1e9:,.0f} GB "
            f"for one run. {most}: shorten it and raise sim.trials."
        )
    if (size := sim.trials * _result_bytes(observation)) > limits.RUN_BYTES:
        raise UserError(
            f"sim.trials={sim.trials}: one point's results would take {size / 1e9:,.0f} GB before "
            f"they are pooled. {most}: take fewer trials, or fewer nodes or bins."
        )
