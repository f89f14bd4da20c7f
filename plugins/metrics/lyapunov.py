from motiflab import Metric, Run, Value, register


@register("lyapunov")
class Lyapunov(Metric):
    """Largest Lyapunov exponent, per time unit, under the run's own noise.

    The time mean of the growth rate of the logarithm of a small perturbation. Above 0 is chaos;
    below 0, copies under the same noise converge. It is −decay for the model `linear` as the step
    shrinks, and ln 2 for the map x ← 4x(1 − x).
    """

    over = "network"
    best = None
    long_name = "largest Lyapunov exponent"
    units = "1/{time}"

    def needs(self, run: Run) -> Value:
        return run.mean(run.growth())
