"""The compiled engine and the NumPy integrator, step for step on the same noise."""

import numpy as np
import plain_integrator
import pytest
from batches import make_batch
from engine_tools import draw, recorded, start_normal

from motiflab import Coupling, Model, registry
from motiflab.engine.stepping.noise_source import mixing_bands
from motiflab.engine.tracing.system import System


class Pausing(Model):
    """Every optional method at once."""

    pause: float = 0.3
    start = {"v": 0.0, "w": 0.1}
    noisy = ("v", "w")

    def initial(self, normal):
        return {"v": 0.3 * normal() + self.pause, "w": normal() * normal()}

    def drift(self, s, drive):
        return 2 - s.v - np.tanh(s.w) + drive.v, -s.w

    def fires(self, s):
        return s.v > 1

    def reset(self, s):
        return 0.0, s.w + 0.1 * s.v

    def refractory(self):
        return self.pause

    def spike_top(self):
        return 3.0


class Pulsed(Coupling):
    tau: float = 0.5
    both_ways = True
    start = {"r": 0.2}

    def drift(self, s):
        return -s.r / self.tau

    def reset(self, s):
        return s.r + s.v

    def current(self, source, target, edge):
        pulse = np.where(edge.mirrored, 0, edge.strength * source.r)
        return pulse + 0.1 * edge.weight * (source.now.v - target.v)


IZH = {"noise.D": [3.0, 9.0], "sim.transient": 20.0, "sim.duration": 150.0, "model.bias": 6.0}
SHORT = {"sim.transient": 1.03, "sim.duration": 8.0}
CASES = {
    "izhikevich": (IZH | {"model.a_1": [0.03, 0.05]}, {"motif": "ffl_t2"}),
    "delays per edge": (
        IZH | {"coupling.delay": 2.0, "coupling.delay_2_3": 0.0, "coupling.g_1_3": [0.1, 1.0]},
        {"motif": "ffl_t4"},
    ),
    "heun with a delay": (IZH | {"sim.method": "heun", "coupling.delay": 0.1}, {}),
    "a delay past the end": (IZH | {"coupling.delay": 1e5}, {}),
    "swept stimulus on two nodes": (
        IZH | {"stimulus.amplitude": [2.0, 5.0], "stimulus.frequency_2": 40.0},
        {},
    ),
    "lambda_omega": (
        SHORT | {"noise.D_1": [0.1, 1.0], "coupling.g_2": 0.4},
        {"model": "lambda_omega", "motif": "ffl_t2"},
    ),
    "correlated small world": (
        {"motif.n": 11, "motif.k": 4, "sim.transient": 0.0, "sim.duration": 2.0, "noise.D": 0.05},
        {"model": "fitzhugh_nagumo", "motif": "watts_strogatz", "noise": "correlated"},
    ),
    "every hook": (SHORT | {"model.pause": [0.0, 0.3]}, {"model": Pausing, "coupling": Pulsed}),
    "every hook with heun": (
        SHORT | {"sim.method": "heun", "coupling.delay": 0.25},
        {"model": Pausing, "coupling": Pulsed},
    ),
}
FEW_STEPS = {"sim.dt": 0.01, "sim.transient": 0.5, "sim.duration": 3.0}
PLAIN = {
    "model": "double_well fitzhugh_nagumo hindmarsh_rose hodgkin_huxley izhikevich lambda_omega "
    "lif linear morris_lecar",
    "noise": "common correlated multiplicative ornstein_uhlenbeck white",
    "coupling": "chemical chemical_electrical diffusive electrical sine",
    "stimulus": "constant none sine step",
}
for kind, names in PLAIN.items():
    for name in names.split():
        CASES[f"{kind} {name}"] = (FEW_STEPS | {"sim.method": "heun"}, {kind: name})


@pytest.mark.parametrize("case", CASES)
def test_step_for_step(case):
    config, groups = CASES[case]
    system = System(make_batch(config, **groups))
    fires = system.fires is not None
    config = config | {"sim.trials": 3, "sim.seed": 5, "record.events": fires}
    batch = make_batch(config | {"record.variables": list(system.recordable)}, **groups)
    sim, nodes, point, trial = batch.sim, batch.network.size, batch.size - 1, 2
    outcome, traces = recorded(batch)

    bands = mixing_bands(system, batch.noise)
    sources = nodes if bands is None else max(nodes, bands.columns.max() + 1)
    normals = draw(5, [trial], sim.steps, len(system.populations[0].noisy) * sources)
    normals = normals.reshape(sim.steps, -1, sources)
    expected = plain_integrator.integrate(batch, point, normals, start_normal(batch, trial))

    # Mixed normals are float32.
    tolerance = 1e-8 if bands is None else 1e-3
    for name, trace in traces.items():
        measured = expected.traces[name][sim.transient_steps :].T
        np.testing.assert_allclose(trace[point, trial], measured, rtol=tolerance, atol=tolerance)
    for node in range(nodes * fires):
        steps = np.flatnonzero(expected.fired[:, node])
        times = outcome.event_times[point, trial, node]
        wanted = (steps[steps >= sim.transient_steps] + 1) * sim.dt
        np.testing.assert_allclose(times[~np.isnan(times)], wanted)
    assert not fires or case.split()[0] in registry.KINDS or expected.fired.any()
