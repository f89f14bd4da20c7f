"""Ways into the engine that several test files share."""

import numpy as np

from motiflab import Metric
from motiflab.api.symbols import node
from motiflab.config.compose import plan
from motiflab.engine.compiler.kernel import Program
from motiflab.engine.reference import integrate
from motiflab.engine.simulate import simulate
from motiflab.engine.stepping import seeds
from motiflab.engine.stepping.blueprint import arrangement_of, stream_of
from motiflab.engine.stepping.noise_source import NoiseSource, Stream
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.system import System


def batch_of(command):
    (family,) = plan(command.split()).families
    return family.batch()


def draw(seed, trials, steps, rows, key=("normal", "noise"), segment=32):
    """The engine's random numbers over (step, row, trial)."""
    source = NoiseSource(Stream(key), rows, len(trials), segment, segment * -(-steps // segment))
    source.restart(seed, np.asarray(trials))
    Program(source.calls, [], segment).run(1, 0, steps)
    return source.numbers[0, :steps, 0].astype(float)


def start_normal(batch, trial):
    return lambda key: at_start(batch, trial)(node("start_normal", value=key))


def at_start(batch, trial):
    nodes = batch.network.size
    return lambda leaf: seeds.start_numbers(batch.sim.seed, np.array([trial]), nodes, leaf)[:, 0]


def by_reference(batch, point, trial):
    """One run of the NumPy reference on the engine's numbers; its traces go by their names."""
    system, sim, nodes = System(batch), batch.sim, batch.network.size
    observed = tuple(system.recordable.values())
    copies = arrangement_of(system.step(observed), None).streams

    def in_steps(leaf):
        key, copy = stream_of(leaf)
        numbers = draw(sim.seed, [trial], sim.steps, copies[key] * nodes, key)
        return numbers.reshape(sim.steps, -1, nodes)[:, copy]

    run = Runs(np.array([point]), np.array([trial]))
    found = integrate(system, run, at_start(batch, trial), in_steps, observed)
    return found._replace(traces={n: found.traces[x] for n, x in system.recordable.items()})


def recorded(batch, threads=1):
    """The outcome, and each recorded variable over (point, trial, node, sample)."""
    samples = batch.sim.measured_steps // batch.record.every
    traces = {}

    def keep(piece):
        shape = batch.size, batch.sim.trials, piece.values.shape[1], samples
        traces.setdefault(piece.variable, np.full(shape, -123.0))
        span = slice(piece.first_sample, piece.first_sample + piece.values.shape[-1])
        traces[piece.variable][piece.points, piece.trials, :, span] = piece.values

    (outcome,) = simulate([batch], threads=threads, keep_trials=True, recorder=keep)
    return outcome, traces


def spy(needs):
    """A metric class that asks for `needs(run)`, and the list of what it is then given."""
    seen = []

    class Spy(Metric):
        over = "network"

        def needs(self, run):
            return needs(run)

        def measure(self, run, *data):
            seen.append(data)
            return np.zeros(len(getattr(data[0], "count", data[0])))

    return Spy, seen
