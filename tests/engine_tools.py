"""Ways into the engine that several test files share."""

import numpy as np

from motiflab import Metric
from motiflab.engine.compiler.kernel import Program
from motiflab.engine.simulate import simulate
from motiflab.engine.stepping import seeds
from motiflab.engine.stepping.noise_source import NoiseSource


def draw(seed, trials, steps, rows):
    """The engine's normals over (step, row, trial)."""
    kept = 32 * -(-steps // 32)
    source = NoiseSource(rows, 1, None, len(trials), 32, kept)
    source.restart(seed, np.asarray(trials))
    Program(source.calls, [], 32).run(1, 0, steps)
    return source.normals[0, :steps, 0].astype(float)


def start_normal(batch, trial):
    nodes = batch.network.size
    return lambda key: seeds.start_normals(batch.sim.seed, np.array([trial]), nodes, key)[:, 0]


def recorded(batch, threads=1):
    """The outcome, and each recorded variable over (point, trial, node, sample)."""
    samples = batch.sim.measured_steps // batch.record.every
    shape = batch.size, batch.sim.trials, batch.network.size, samples
    traces = {name: np.full(shape, -123.0) for name in batch.record.variables}

    def keep(piece):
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
