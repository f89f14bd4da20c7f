"""Leaky integrate-and-fire neurons under white noise, and the pair rule of plasticity."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid, quad, trapezoid
from scipy.optimize import brentq
from scipy.special import erfcx, zeta


@dataclass(frozen=True)
class Integrator:
    """tau·v' = −v + mean + sigma·√tau·ξ, in ms and in mV above rest. Rates are in Hz."""

    tau: float
    threshold: float
    reset: float
    refractory: float

    def stepped(self, sigma: float, dt: float) -> "Integrator":
        """Steps miss the crossings between them, as if the threshold were this much higher."""
        shift = -zeta(0.5) / np.sqrt(2 * np.pi) * sigma * np.sqrt(dt / self.tau)
        return replace(self, threshold=self.threshold + shift)

    def _limits(self, mean: float, sigma: float) -> tuple[float, float]:
        return (self.reset - mean) / sigma, (self.threshold - mean) / sigma

    def rate(self, mean: float, sigma: float) -> float:
        """Siegert's formula."""
        integral = quad(lambda u: erfcx(-u), *self._limits(mean, sigma))[0]
        return 1000 / (self.refractory + self.tau * np.sqrt(np.pi) * integral)

    def cv(self, mean: float, sigma: float) -> float:
        """From the second moment of the same passage time."""
        low, high = self._limits(mean, sigma)
        u = np.linspace(min(low, 0) - 3, high, 20_001)
        inner = cumulative_trapezoid(erfcx(-u) ** 2 * np.exp(-(u**2)), u, initial=0)
        way = np.linspace(low, high, 4001)
        outer = trapezoid(np.interp(way, u, inner * np.exp(u**2)), way)
        return np.sqrt(2 * np.pi * outer) * self.tau * self.rate(mean, sigma) / 1000

    def information_rate(self, mean: float, sigma: float, signal: float, cutoff: float) -> float:
        """In bit/s, about a weak, slow signal of that standard deviation, flat up to `cutoff`.

        The rate follows it with the slope of Siegert's curve, over a noise of power rate·cv².
        """
        gain = (self.rate(mean + 1e-3, sigma) - self.rate(mean - 1e-3, sigma)) / 2e-3
        noise = self.rate(mean, sigma) * self.cv(mean, sigma) ** 2
        return cutoff * np.log2(1 + (gain * signal) ** 2 / (2 * cutoff) / noise)

    def network_rate(
        self, inputs: list[tuple[float, float]], outside: tuple[float, float]
    ) -> float:
        """The rate that reproduces itself, if a neuron's inputs fire at it, as Poisson processes.

        Each of `inputs` is a number of synapses and their jump; `outside` is a rate and a jump.
        """

        def excess(rate: float) -> float:
            rates, jumps = np.transpose([outside, *((n * rate, jump) for n, jump in inputs)])
            counts = rates * self.tau / 1000
            return self.rate(counts @ jumps, np.sqrt(counts @ jumps**2)) - rate

        return brentq(excess, 0, 200)


def pair_rule(
    arrivals: np.ndarray, spikes: np.ndarray, times: np.ndarray, rule: dict[str, float]
) -> np.ndarray:
    """A weight at `times`, from every pair of an arrival and a spike. `rule` has `stdp`'s keys."""
    lag = spikes[:, None] - arrivals
    causal = lag > -1e-6
    gains = rule["A_plus"] * (np.exp(-abs(lag) / rule["tau_plus"]) * causal).sum(axis=1)
    losses = rule["A_minus"] * (np.exp(-abs(lag) / rule["tau_minus"]) * ~causal).sum(axis=0)
    moments = np.concatenate([arrivals, spikes])
    order = np.argsort(moments, kind="stable")
    weights = [rule["w0"]]
    for change in np.concatenate([-losses, gains])[order]:
        weights.append(min(max(weights[-1] + change, 0), rule["w_max"]))
    return np.array(weights)[np.searchsorted(moments[order], times, side="right")]
