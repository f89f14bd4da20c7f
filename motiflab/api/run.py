"""What a metric knows of a run, and the compiled building blocks that it can ask for."""

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from motiflab.api.metric import NotApplicable
from motiflab.api.plugin import State, Value
from motiflab.api.symbols import Symbol, lift, node, walk
from motiflab.errors import AuthorError

if TYPE_CHECKING:
    import networkx as nx

    from motiflab.engine.tracing.system import System

Phase = Literal["auto", "events", "hilbert"]


class Run:
    """Signals are symbols over node and time: combine them with NumPy, then ask for a block.

    Each block's docstring gives what `Metric.measure` receives for it. The node axis is
    missing where the signal has none, as after `at` or `node_mean`.
    """

    def __init__(self, system: "System") -> None:
        self._system = system
        batch = system.batch
        self.dt: float = batch.sim.dt
        self.samples: int = batch.sim.measured_steps
        """One per measured step."""
        self.duration: float = self.samples * self.dt
        self.time_scale: float = system.time_scale
        """Seconds per time unit, or 1 without a unit: divide a rate by it to get Hz."""
        self.nodes: int = batch.network.size
        self.input: int = batch.network.input
        """The input node's position on the node axis."""
        self.output: int = batch.network.output

    @property
    def graph(self) -> "nx.DiGraph":
        """The wiring, with an undirected edge as two."""
        return self._system.batch.network.graph

    @property
    def frequency(self) -> float:
        """The stimulus's, in the unit of `stimulus.frequency`."""
        if not self._system.frequency:
            raise NotApplicable("it needs a periodic stimulus, with a frequency above 0")
        return self._system.frequency

    @property
    def raw(self) -> State:
        """The model's variables, as `run.raw.v`."""
        return State({name: node("variable", value=name) for name in self._system.model_variables})

    @property
    def state(self) -> State:
        """The model's variables, smoothed as `model.smoothing` says."""
        width = self._system.smoothing
        return State({name: self.smooth(x, width) for name, x in vars(self.raw).items()})

    @property
    def signal(self) -> Value:
        """The first variable of `state`."""
        return next(iter(self.state))

    def phase(self, source: Phase = "auto") -> Value:
        """Radians in [−π, π]; NaN where undefined, as before the first event and after the last.

        `auto` is the model's own phase, or else linear between events if the model fires, or
        else that of the Hilbert transform of the signal less its mean.
        """
        if source == "auto":
            if (natural := self._system.phase_of(self.state)) is not None:
                return natural
            source = "hilbert" if self._system.fires is None else "events"
        if source == "events":
            return node("event_phase", self.events())
        return node("hilbert_phase", self.signal)

    def phase_difference(self, source: Phase = "auto") -> Value:
        """The input node's phase less the output node's, wrapped to (−π, π]."""
        phase = self.phase(source)
        difference = self.at(phase, self.input) - self.at(phase, self.output)
        turn = np.where(
            difference > np.pi, -2 * np.pi, np.where(difference <= -np.pi, 2 * np.pi, 0)
        )
        return difference + turn

    def smooth(self, signal: Value, width: ArrayLike) -> Value:
        """The signal through a Gaussian of standard deviation `width`, cut at 2.5 widths."""
        in_steps = tuple((np.atleast_1d(width) / self.dt).tolist())
        if not any(in_steps):
            return signal
        return node("smooth", _signal(signal), value=in_steps)

    def at(self, signal: Value, position: int) -> Value:
        """The signal of one node, such as `run.output`."""
        return node("at", _signal(signal), value=range(self.nodes)[position])

    def node_mean(self, signal: Value) -> Value:
        """The mean over the nodes, at each time."""
        return node("node_mean", _signal(signal))

    def mean(self, signal: Value) -> Value:
        """Block: the mean over the times where it is not NaN, (trial, node). Also a signal."""
        return node("mean", _signal(signal))

    def trace(self, signal: Value = None) -> Value:
        """Block: every sample, (trial, node, time). By default of `run.signal`."""
        return node("trace", self.signal if signal is None else _signal(signal))

    def events(self) -> Value:
        """Block: the model's `Events`."""
        if self._system.fires is None:
            return self.peaks()
        return node("events")

    def peaks(self, signal: Value = None, prominence: float | None = None) -> Value:
        """Block: `Events` at local maxima above 0 with a prominence of `prominence`·mean|x|."""
        signal = self.signal if signal is None else _signal(signal)
        share = (
            self._system.batch.model.plugin.peak_prominence if prominence is None else prominence
        )
        return node("peaks", signal, self.mean(abs(signal)), value=float(share))

    def peak_height(self, signal: Value = None, prominence: float | None = None) -> Value:
        """Block: the mean height of `peaks`, (trial, node). Also a signal."""
        return node("peak_height", self.peaks(signal, prominence))

    def fourier(self, signal: Value, bins: ArrayLike, samples: int | None = None) -> Value:
        """Block: `np.fft.fft(x[:samples])[bins]`, (trial, node, bin), with no trace kept."""
        samples = self.samples if samples is None else int(samples)
        if not 0 < samples <= self.samples:
            raise AuthorError(f"fourier: samples must be from 1 to {self.samples}, not {samples}")
        return node("fourier", _signal(signal), value=(tuple(np.ravel(bins).tolist()), samples))

    def histogram(self, signal: Value, bins: int, low: float, high: float) -> Value:
        """Block: counts in equal bins over [low, high], (trial, node, bin)."""
        if bins < 1 or not low < high:
            raise AuthorError("histogram: it takes at least one bin, and low below high")
        return node("histogram", _signal(signal), value=(int(bins), float(low), float(high)))


def _signal(value: Value) -> Symbol:
    """`value` as a symbol, unless it is built on a block that is no signal."""
    signal = lift(value)
    for part in walk([signal], stop=lambda part: part.op in ("peak_height", "event_phase")):
        if part.op in ("events", "peaks", "trace", "fourier", "histogram"):
            raise AuthorError(f"run.{part.op}() is no signal: use its result in measure()")
    return signal.as_number()
