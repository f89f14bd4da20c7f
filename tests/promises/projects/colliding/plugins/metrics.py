import numpy as np
from motiflab import Axis, Metric, register
from motiflab.plugins.metrics.fourier_response import FourierResponse
from motiflab.plugins.metrics.path_length import PathLength
from motiflab.plugins.metrics.rate import Rate
from motiflab.plugins.metrics.rms_deviation import RmsDeviation
from motiflab.plugins.metrics.snr import SignalToNoise


@register("mean")
class Fields(Metric):
    variable: str = "u"
    signal: str = "spikes"
    mean_field: bool = True

    def needs(self, run):
        return run.mean(getattr(run.state, self.variable)), run.mean(run.signal)

    def measure(self, run, chosen, first):
        return chosen - (first.mean(axis=1, keepdims=True) if self.mean_field else first)


@register("variance")
class Helpers(Metric):
    variable = "u"

    def signal(self, trace):
        return trace - self.mean_field(trace)

    def mean_field(self, trace):
        return trace.mean(axis=1, keepdims=True)

    def measure(self, run, trace):
        return self.signal(trace).var(axis=-1)


@register("autocorrelation")
class Lags(Metric):
    def axis(self, run):
        return Axis("lag", np.arange(1, 3) * run.dt, "{time}")

    def measure(self, run, x):
        return np.stack([(x[..., k:] * x[..., :-k]).mean(axis=-1) for k in (1, 2)], axis=-1)


@register("latency")
class Latency(Metric):
    def needs(self, run):
        return run.events()

    def measure(self, run, events):
        return events.apply(lambda t: t[0] if len(t) else np.nan) + events.total(events.time)


@register("unstable")
class Unstable(Metric):
    """The share of the time above rest."""

    def needs(self, run):
        return run.mean(run.signal > -60)


@register("synchrony")
class Corrected(RmsDeviation):
    ddof: int = 1

    def measure(self, run, deviation):
        return super().measure(run, deviation) * np.sqrt(run.nodes / (run.nodes - self.ddof))


@register("coherence")
class Decibels(SignalToNoise):
    decibel: bool = True
    stimulus: str = "weak"

    def combine(self, run, total, trials):
        ratio = super().combine(run, total, trials) + 1
        return 10 * np.log10(ratio) if self.decibel else ratio


@register("reliability")
class Gain(FourierResponse):
    stimulus: float = 2.0

    def measure(self, run, spectrum):
        return super().measure(run, spectrum) / self.stimulus


@register("psth")
class Late(Rate):
    def measure(self, run, events):
        return super().measure(run, events) + events.total(events.time > 100)


@register("correlation")
class Peaks(Rate):
    def needs(self, run):
        return run.peaks(run.signal + 65)


@register("lyapunov")
class Hops(PathLength):
    sources: int = 1

    def measure(self, run):
        return super().measure(run) * self.sources
