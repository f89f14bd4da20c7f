from motiflab import Scheme, Terms, Value, register


@register("heun")
class Heun(Scheme):
    """Heun's predictor and corrector: order 2 in the drift, for twice Euler's work.

    It reads a multiplicative `noise` as Stratonovich's, and a model's own `diffusion` as Itô's.
    With additive noise its weak order is 2 and its strong order 1.
    """

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        guess = x + terms.noise(x) + dt * terms.drift(x)
        further = guess + terms.noise(guess, at=1) + dt * terms.drift(guess, at=1)
        return (x + further) / 2
