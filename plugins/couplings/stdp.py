import numpy as np

from motiflab import Edge, State, Value, param, register

from .exponential import Exponential


@register("stdp")
class SpikeTimingPlasticity(Exponential):
    """`exponential` with the strength times a plastic w, which stays within [0, w_max].

    Every pair of an arrival and an event of the target, Δ apart, adds A_plus·e^(−Δ/tau_plus) to w
    if the arrival came first or in the same step, and otherwise takes away
    A_minus·e^(−Δ/tau_minus). An arrival is transmitted with the w that it finds.
    """

    w0: float = param(0.5, "starting value of w", at_least=0)
    w_max: float = param(1.0, "largest w", at_least=0)
    A_plus: float = param(0.01, "gain from an arrival just before an event")
    A_minus: float = param(0.0105, "loss from an arrival just after an event")
    tau_plus: float = param(20.0, "width of the window for gains", above=0)
    tau_minus: float = param(20.0, "width of the window for losses", above=0)

    # `pre` and `post` sum e^(−Δ/tau) over all earlier arrivals, and over all earlier events.
    start = {"syn": 0.0, "w": 0.0, "pre": 0.0, "post": 0.0}

    def initial(self) -> dict[str, Value]:
        return {"w": np.minimum(self.w0, self.w_max)}

    def drift(self, s: State) -> Value:
        return super().drift(s), 0.0, -s.pre / self.tau_plus, -s.post / self.tau_minus

    def on_arrival(self, s: State, edge: Edge) -> dict[str, Value]:
        w = np.clip(s.w - self.A_minus * s.post, 0, self.w_max)
        return {"syn": s.syn + edge.strength * s.w, "w": w, "pre": s.pre + 1}

    def on_event(self, s: State, edge: Edge) -> dict[str, Value]:
        return {"w": np.clip(s.w + self.A_plus * s.pre, 0, self.w_max), "post": s.post + 1}
