"""The workloads of peers/workloads.py as motiflab's command lines, and a timer for the engine."""

from collections.abc import Callable, Sequence
from functools import partial

from timing import seconds

from motiflab.config.compose import plan
from motiflab.engine.outcome import Outcome
from motiflab.engine.simulate import simulate

WORKLOADS = {
    "izh": [
        *("model=izhikevich", "motif=ffl_t2", "noise.D=logspace(-1,1.5,16)"),
        *("sim.trials=64", "sim.transient=0"),
    ],
    "fhn": [
        *("model=fitzhugh_nagumo", "motif=watts_strogatz", "noise.D=logspace(-4,-1,16)"),
        *(f"coupling.g={10**-1.75}", "sim.trials=4", "sim.transient=0", "sim.duration=100"),
    ],
    "hopf": [
        *("model=lambda_omega", "motif=ffl_t1", "noise.D=0.01"),
        *("noise.D_1=logspace(-3,0.3,20)", "sim.trials=256"),
    ],
}
_SPIKING = "model=lif model.tau=20 model.bias=0 motif.inhibitory_fraction=0.2 stimulus=none"
_ONE_TRIAL = "sim.dt=0.1 sim.transient=200 sim.duration=800 sim.trials=1 metrics=[rate]"
_NETWORKS = {
    "cuba": f"""{_SPIKING} {_ONE_TRIAL} model.v_rest=-49 model.threshold=-50 model.v_reset=-60
        model.t_ref=5 model.start.v=uniform(-60,-50) motif=erdos_renyi motif.n=4000 motif.p=0.02
        coupling=exponential coupling.g=1.62 coupling.tau=5 coupling.g_I=9 coupling.tau_I=10
        noise.D=0""",
    "brunel": f"""{_SPIKING} {_ONE_TRIAL} model.v_rest=0 model.threshold=20 model.v_reset=10
        model.t_ref=2 motif=fixed_indegree motif.n=12500 motif.k=1250 coupling=delta
        coupling.g=0.1 coupling.g_I=0.5 coupling.delay=1.5 noise=poisson noise.rate=20000
        noise.size=0.1""",
    "kuramoto": """model=phase_oscillator model.omega=cauchy(0,0.5) motif=complete motif.n=1000000
        coupling.g=2 coupling.normalize=nodes noise.D=0 sim.dt=0.05 sim.transient=20
        sim.duration=5 sim.trials=1 metrics=[kuramoto]""",
}
NETWORKS = {name: text.split() for name, text in _NETWORKS.items()}
PEERS_METRIC = {
    "izh": ["metrics=[rate]"],
    "fhn": ["metrics=[coherence_factor]"],
    "hopf": ["metrics=[amplitude]", "model.smoothing=0"],
}


def engine(*overrides: str, threads: int = 2) -> Callable[[], Sequence[Outcome]]:
    """Everything from tracing the plugins to pooling the trials. The last value of a key wins."""
    last = {override.split("=")[0]: override for override in overrides}
    batches = [family.batch() for family in plan(["-m", *last.values()]).families]
    return partial(simulate, batches, threads=threads)


def warm_timer(*overrides: str, threads: int = 2) -> Callable[[], float]:
    run = engine(*overrides, threads=threads)
    run()
    return partial(seconds, run)
