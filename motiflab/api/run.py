"""What a metric knows of a run, and the compiled readings that it can ask for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from motiflab.api.events import Binning
from motiflab.api.metric import NotApplicable
from motiflab.api.plugin import State, Value
from motiflab.api.symbols import Symbol, as_written, lift, node, walk
from motiflab.errors import AuthorError, UserError, suggest

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array

Phase = Literal["auto", "events", "hilbert"]

READINGS = (
    *("events", "peaks", "trace", "mean", "first", "peak_height", "fourier", "histogram"),
    *("event_counts", "edge_values"),
)
"""What a metric can ask for: each is a method of `Run` and the operation of its symbol."""
_NO_SIGNALS = set(READINGS) - {"mean", "first", "peak_height"}


class Traced(Protocol):
    """What `Run` needs of a batch's traced equations."""

    @property
    def batch(self) -> Any: ...
    @property
    def time_scale(self) -> float: ...
    @property
    def model_variables(self) -> tuple[str, ...]: ...
    @property
    def recordable(self) -> dict[str, Symbol]: ...
    @property
    def smoothing(self) -> np.ndarray: ...
    @property
    def fires(self) -> Any: ...
    @property
    def frequencies(self) -> dict[str, float | None]: ...
    def phase_of(self, state: State) -> Symbol | None: ...
    def stimulus_signal(self, prefix: str) -> Symbol: ...
    def growth(self) -> Symbol: ...
    def edge_values(self, name: str) -> Symbol: ...


class Run:
    """Signals are symbols over node and time: combine them with NumPy, then ask for a reading.

    Each reading's docstring gives what `Metric.measure` receives for it. The node axis is
    missing where the signal has none, as after `at` or `node_mean`.

    Each metric has a `Run` of its own, whose `signal` follows the metric's keys `variable` and
    `signal`. With `mean_field` the metric sees one node, which is the mean of all.
    """

    def __init__(
        self,
        system: Traced,
        variable: str | None = None,
        signal: str = "voltage",
        mean_field: bool = False,
        on_use: Callable[[str], None] = lambda key: None,
    ) -> None:
        """`on_use` is told of each of those three keys that has had a say."""
        self._system, self._on_use = system, on_use
        self._variable, self._of_spikes = variable or system.model_variables[0], signal == "spikes"
        sim, network = system.batch.sim, system.batch.network
        self.dt: float = sim.dt
        self.samples: int = sim.measured_steps
        """One per measured step."""
        self.duration: float = self.samples * self.dt
        self.transient: float = sim.transient_steps * self.dt
        """When the measured span begins, on the clock of a stimulus's t."""
        self.time_scale: float = system.time_scale
        """Seconds per time unit, or 1 without a unit: divide a rate by it to get Hz."""
        self.mean_field = mean_field
        self.nodes: int = 1 if mean_field else network.size
        self.input: int = 0 if mean_field else network.input
        """The input node's position on the node axis."""
        self.output: int = 0 if mean_field else network.output
        self.notes: list[str] = []
        """What `Metric.needs` appends here is shown to the user before the work."""

    @property
    def graph(self) -> "nx.DiGraph":
        """The wiring, with an undirected edge as two."""
        return self._system.batch.network.graph

    @property
    def edge_count(self) -> int:
        """Of `graph`, without building it."""
        return self._system.batch.network.edge_count

    @property
    def is_complete(self) -> bool:
        """Whether the motif is known to have every edge but self-connections, with no list."""
        return self._system.batch.network.is_complete

    @property
    def adjacency(self) -> "csr_array":
        """The weights over (source, target): far lighter than `graph` on a large network."""
        from scipy.sparse import csr_array

        network = self._system.batch.network
        ends = network.source.astype(np.int32), network.target.astype(np.int32)
        return csr_array((network.weight, ends), shape=(network.size, network.size))

    @property
    def frequency(self) -> float:
        """The unnamed stimulus's, in the unit of `stimulus.frequency`."""
        return self.frequency_of(None)

    def frequency_of(self, stimulus: str | None) -> float:
        """That of the stimulus with this name, or with None of the unnamed one."""
        if frequency := self._system.frequencies[self._prefix(stimulus)]:
            return frequency
        periodic = [name for name, found in self._system.frequencies.items() if found]
        hint = f"; set its option stimulus={periodic[0]}" if periodic else ""
        raise NotApplicable(f"it needs a periodic stimulus, with a frequency above 0{hint}")

    def _prefix(self, stimulus: str | None) -> str:
        if stimulus is not None and stimulus not in self._system.frequencies:
            raise UserError(
                f"A metric's option stimulus={stimulus} names no stimulus. "
                + suggest(stimulus, self._system.frequencies)
            )
        return stimulus or "stimulus"

    @property
    def raw(self) -> State:
        """The model's variables, as `run.raw.v`."""
        return State({name: self._seen(self._leaf(name)) for name in self._system.model_variables})

    @property
    def state(self) -> State:
        """The model's variables, smoothed as `model.smoothing` says."""
        names = self._system.model_variables
        return State({name: self._seen(self._smoothed(name)) for name in names})

    @property
    def signal(self) -> Value:
        """x: the first variable of `state`, unless the metric's keys choose another or `spikes`."""
        self._on_use("signal")
        return self.spikes if self._of_spikes else self._seen(self._chosen())

    @property
    def spikes(self) -> Value:
        """The events as pulses one step wide and of area 1, so that their time mean is the rate."""
        return self._seen(node("event_train", self._events())) * (1 / (self.dt * self.time_scale))

    def stimulus(self, name: str | None = None) -> Value:
        """What each node gets from the stimulus with this name, by default the unnamed one."""
        return self._seen(self._system.stimulus_signal(self._prefix(name)))

    def growth(self) -> Value:
        """How fast the logarithm of a small perturbation of the network grows, per time unit."""
        return node("at", self._system.growth(), value=0)

    def _leaf(self, name: str) -> Symbol:
        return self._system.recordable[name]

    def _smoothed(self, name: str) -> Value:
        return self.smooth(self._leaf(name), self._system.smoothing)

    def _chosen(self) -> Value:
        self._on_use("variable")
        return self._smoothed(self._variable)

    def _seen(self, signal: Symbol) -> Value:
        if not self.mean_field:
            return signal
        self._on_use("mean_field")
        mean = self.node_mean(signal)
        if len(self._system.batch.parts("model")) > 1:  # some may lack the variable
            known = signal == signal
            mean = self.node_mean(np.where(known, signal, 0)) / self.node_mean(known)
        return node("one_node", mean, value=0)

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
        """Reading: the mean over the times where it is not NaN, (trial, node). Also a signal."""
        return node("mean", _signal(signal))

    def first(self, signal: Value) -> Value:
        """Reading: the first measured sample, (trial, node). Also a signal.

        Unlike `mean` it is known at once, so taking it off a signal keeps no trace.
        """
        return node("first", _signal(signal))

    def trace(self, signal: Value = None) -> Value:
        """Reading: every sample, (trial, node, time). By default of `run.signal`."""
        return node("trace", self.signal if signal is None else _signal(signal))

    def events(self) -> Value:
        """Reading: the model's `Events`; for a model that does not fire, the peaks of x."""
        if self.mean_field and self._system.fires is None:
            return self.peaks(self._seen(self._chosen()))
        return self._events()

    def _events(self) -> Value:
        return self.peaks(self._chosen()) if self._system.fires is None else node("events")

    def event_counts(
        self, bins: int = 1, width: float | None = None, fold: bool = False, start: float = 0
    ) -> Value:
        """Reading: the events in each bin, (trial, node, bin), with no list of them kept.

        Sample k lies in bin ⌊(k − start)/width⌋, or with `fold` in that modulo `bins`. By default
        the bins share the measured span.
        """
        if bins < 1 or (width is not None and not width > 0):
            raise AuthorError("event_counts: it takes at least one bin, and a width above 0")
        if self.mean_field:
            self._on_use("mean_field")
        binning = int(bins), float(width or max(self.samples, 1) / bins), bool(fold), float(start)
        return node("event_counts", self._events(), value=Binning(*binning, self.mean_field))

    def peaks(
        self, signal: Value = None, prominence: float | None = None, above: float = 0
    ) -> Value:
        """Reading: `Events` at local maxima over `above`, of prominence `prominence`·mean|x|."""
        signal = self.signal if signal is None else _signal(signal)
        share = (
            self._system.batch.model.plugin.peak_prominence if prominence is None else prominence
        )
        return node("peaks", signal, self.mean(abs(signal)), value=(float(share), float(above)))

    def peak_height(
        self, signal: Value = None, prominence: float | None = None, above: float = 0
    ) -> Value:
        """Reading: the mean height of `peaks`, (trial, node). Also a signal."""
        return node("peak_height", self.peaks(signal, prominence, above))

    def fourier(self, signal: Value, bins: ArrayLike, samples: int | None = None) -> Value:
        """Reading: `np.fft.fft(x[:samples])[bins]`, (trial, node, bin), with no trace kept."""
        samples = self.samples if samples is None else int(samples)
        if not 0 < samples <= self.samples:
            raise AuthorError(f"fourier: samples must be from 1 to {self.samples}, not {samples}")
        return node("fourier", _signal(signal), value=(tuple(np.ravel(bins).tolist()), samples))

    def histogram(self, signal: Value, bins: int, low: float, high: float) -> Value:
        """Reading: counts in equal bins over [low, high], (trial, node, bin)."""
        if bins < 1 or not low < high:
            raise AuthorError("histogram: it takes at least one bin, and low below high")
        return node("histogram", _signal(signal), value=(int(bins), float(low), float(high)))

    def edge_values(self, name: str) -> Value:
        """Reading: a variable that a coupling keeps for each edge, at the end, (trial, edge)."""
        return self._system.edge_values(name)


def _signal(value: Value) -> Symbol:
    """`value` as a symbol, unless it is built on a reading that is no signal."""
    signal = lift(value)
    of_events = ("peak_height", "event_phase", "event_train")
    for part in walk([signal], stop=lambda part: part.op in of_events):
        if part.op in _NO_SIGNALS:
            raise AuthorError(f"run.{part.op}() is no signal: use its result in measure()")
    return as_written([signal.as_number()])[0]
