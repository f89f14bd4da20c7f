"""Named parts, schemes and synapses: the kernel against the reference, in every layout."""

import numpy as np
import pytest
from engine_tools import batch_of, by_reference, recorded

from motiflab import Model, Noise, Synapse, draw
from motiflab.engine.stepping import lanes
from motiflab.engine.tracing.system import System


class Spring(Model):
    start = {"x": 0.5, "y": 0.0}
    coupled = noisy = ("x", "y")
    bounds = {"y": (-0.05, None)}

    def drift(self, s, drive):
        return -0.5 * s.x - s.y + drive.x, s.x - 0.5 * s.y + drive.y

    def diffusion(self, s):
        return 0.0, 0.3 * s.x


class Shots(Noise):
    start = {"held": 0.0}

    def kick(self, s, z, dt):
        return dt * s.held + 0.01 * draw.poisson(3 * draw.uniform(name="u"))

    def advance(self, s, z, dt):
        return draw.uniform(name="u") + draw.normal()


class Depressing(Synapse):
    """An alpha-shaped current, resources that recover, and a jump that reads v."""

    recovery: float = 30.0
    start = {"rise": 0.0, "open": 0.0, "left": 1.0}

    def drift(self, s):
        return -s.rise / 2, (s.rise - s.open) / 3, (1 - s.left) / self.recovery

    def on_arrival(self, s, edge):
        return {"rise": s.rise + edge.strength * s.left, "left": s.left / 2, "v": 0.999 * s.v}

    def on_event(self, s, edge):
        return {"open": s.open - 0.1}

    def current(self, source, target, edge):
        return source.open * np.where(edge.inhibitory, -1, 1)


@pytest.fixture(autouse=True)
def _plugins(registered):
    registered(spring=Spring, shots=Shots, depressing=Depressing)


SPARSE = "motif=erdos_renyi motif.n=70 motif.p=0.08 motif.inhibitory_fraction=0.3"
LIF = f"model=lif model.bias=25 model.start.v=uniform(-60,-50) sim.dt=0.1 noise.D=0.5,2 {SPARSE}"
IZH = "model=izhikevich model.bias=12 noise.D=1,4"
ALL = "motif=complete motif.n=67 coupling.normalize=in_degree"
CASES = {
    "two of each, on a motif": f"{IZH} motif=ffl_t2 stimulus@b=sine b.target=2 b.variable=u "
    "noise@n=shots n.target=[1,3] coupling@gap=electrical gap.source=1 coupling.order=after",
    "rk4 with delays": f"{IZH} {SPARSE} sim.method=rk4 coupling.delay=0.7 coupling.delay_I=0 "
    "coupling.g=0.05 coupling@gap=electrical gap.g=uniform(0,0.02) gap.normalize=in_degree",
    "exponential euler": f"model=hodgkin_huxley model.bias=10 noise.D=1,2 {SPARSE} "
    "sim.method=exponential_euler sim.dt=0.05 stimulus.target=I stimulus.amplitude=normal(1,1)",
    "milstein": f"model=linear model.start.x=1 noise=multiplicative noise.D=0.1,0.2 {SPARSE} "
    "sim.method=milstein sim.dt=0.05",
    "two models": f"model=lambda_omega model@b=spring b.target=[2,3,30,31,70] {SPARSE} "
    "noise.D=0.1,0.2 sim.method=heun sim.dt=0.05 model@c=linear c.target=[input]",
    "two spiking models": f"{IZH} motif=ffl_t1 model@relay=lif relay.target=2 relay.bias=30 "
    "coupling.release=0.5",
    "delta": f"{LIF} coupling=delta coupling.g=1 coupling.g_I=2 coupling.delay=1.5",
    "exponential": f"{LIF} coupling=exponential coupling.tau_I=9 coupling.conductance=true "
    "coupling.delay_E_I=0.4 coupling.g=uniform(0,0.2)",
    "a time constant for each edge": f"{LIF} coupling=exponential coupling.tau=uniform(2,9)",
    "stdp beside delta": f"{LIF} coupling=stdp coupling.source=E coupling.g=2 coupling.delay=0.3 "
    "coupling@inh=delta inh.source=I",
    "a user's synapse": f"{LIF} coupling=depressing coupling.g=3",
    "synapses on a motif": "model=lif model.bias=25 model.bias_2=40 sim.dt=0.1 noise.D=0.5,2 "
    "motif=ffl_t2 coupling=stdp coupling.g=4 coupling.delay_1_3=2",
    "mean field of sines": f"model=linear model.start.x=normal(0,2) noise.D=0.1,0.2 {ALL} "
    "coupling=sine coupling.lag=0.4 coupling.g=2 sim.dt=0.05 sim.method=heun",
    "mean field of gates": f"{IZH} {ALL} motif.types={'EI' * 33}E coupling.g_I=0.6",
}


def timed(command, steps=200):
    dt = batch_of(command).sim.dt
    return f"{command} sim.transient=0 sim.duration={steps * dt} metrics=[mean]"


def record_all(command):
    system = System(batch_of(command))
    return f"record.variables=[{','.join([*system.recordable, *system.edge_variables])}]"


@pytest.mark.parametrize("case", CASES)
def test_the_kernel_follows_the_reference_in_both_layouts(case, monkeypatch):
    command = timed(CASES[case])
    batch = batch_of(f"{command} sim.trials=3 {record_all(command)}")
    expected = by_reference(batch, 1, 2)
    traces = recorded(batch, threads=2)[1]
    for name, trace in expected.traces.items():
        np.testing.assert_allclose(traces[name][1, 2], trace.T, rtol=1e-7, atol=1e-8, err_msg=name)
    for (_, variable), values in expected.on_edges.items():
        if variable.value in traces.keys() - expected.traces.keys():
            last = traces[variable.value][1, 2, :, -1]
            np.testing.assert_allclose(last[~np.isnan(last)], values, atol=1e-12)
    assert expected.fired.any() or "lif" not in command

    if batch.network.size > 3 and not batch.network.is_complete:
        monkeypatch.setattr(lanes, "MANY_NODES", 10**9)
        for name, trace in recorded(batch)[1].items():
            np.testing.assert_array_equal(trace, traces[name], err_msg=name)


@pytest.mark.parametrize("case", [name for name in CASES if "mean field" in name])
def test_a_mean_field_is_the_sum_over_the_edges(case, monkeypatch):
    command = timed(CASES[case])
    command += f" sim.trials=1 {record_all(command)}"
    summed = recorded(batch_of(command))[1]
    monkeypatch.setattr("motiflab.engine.tracing.mean_field.LEAST_NODES", 10**9)
    for name, trace in recorded(batch_of(command))[1].items():
        np.testing.assert_allclose(summed[name], trace, rtol=1e-7, atol=1e-8)
