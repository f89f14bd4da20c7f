"""An author's mistake is reported with its cause, the file and the line."""

import pytest
from batches import make_batch

from motiflab import UserError, registry, run
from motiflab.config.compose import plan
from motiflab.engine.tracing.system import System

MODEL = """\
import math
import numpy as np
from motiflab import Model, param, register

@register("cell")
class Cell(Model):
    a: float = 1.0
    start = {"x": 0.0, "y": 0.0}

    def drift(self, s, drive):
        return -s.x + drive.x, -s.y
"""
RETURN = "return -s.x + drive.x, -s.y"


@pytest.mark.filterwarnings("ignore:Skipped")
@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (RETURN, "return (1 if s.x > 0 else 0) + drive.x, 0", 11, "np.where"),
        (RETURN, "return max(s.x, 0) + drive.x, 0", 11, "np.maximum"),
        (RETURN, "return math.exp(s.x) + drive.x, 0", 11, "np.exp for math.exp"),
        (RETURN, "return np.cumsum(s.x) + drive.x, 0", 11, "cumsum cannot be compiled"),
        (RETURN, "return s.x - s.x^3 + drive.x, 0", 11, r"Write \*\* for a power"),
        (RETURN, "return {'x': drive.x, 'y': 0}", 10, "returns a dict"),
        (
            RETURN,
            f"{RETURN}\n    def fires(self, s): return s.x - 1",
            12,
            "must return a condition",
        ),
        (RETURN, "return -s.v + drive.x, 0", 11, "no variable 'v'"),
        (RETURN, "return self.b + drive.x, 0", 11, "no attribute 'b'"),
        (RETURN, "return -s.x + drive.x", 10, "returns 1 where 2"),
        (RETURN, "return -s.x, -s.y", 10, "never uses drive.x"),
        ("s, drive):", "s):", 5, r"drift\(self, s, drive\); the one on line 10"),
        ("def drift", "def derivative", 5, "needs a method drift"),
        (RETURN, f"{RETURN}\n    def fire(self, s): return s.x > 1", 5, "Did you mean 'fires'"),
        (RETURN, f"{RETURN}\n    def fires(self, s): s.x > 1", 5, "line 12 returns nothing"),
        (RETURN, f"{RETURN}\n    def reset(self, s): s.x = 0", 5, "line 12 returns nothing"),
        ("a: float = 1.0", "noise = ('y',)", 5, "Did you mean 'noisy'"),
        ("a: float = 1.0", "refractory: float = 2.0", 6, "refractory cannot be a config key"),
        ("a: float = 1.0", "reset = -65.0", 5, "needs a method reset"),
        ("a: float = 1.0", "kind: str = 'fast'", 5, "kind is reserved"),
        ("a: float = 1.0", "def __init__(self, a=1): pass", 5, "needs no __init__"),
        ("a: float = 1.0", "a: float", 6, "needs a default"),
        ("a: float = 1.0", "a: float = param(-1, above=0)", 6, "out of range"),
        ("a: float = 1.0", "a: dict = {}", 6, "must be a float"),
        ('{"x": 0.0, "y": 0.0}', "[0.0, 0.0]", 5, "starting values"),
        ('@register("cell")', "@register", 5, "needs a name"),
        ('"cell"', '"my cell"', 5, "cannot name a plugin"),
        ("Cell(Model)", "Cell", 5, "subclass of one of Model"),
    ],
)
def test_the_message_points_at_the_line(project, old, new, line, cause):
    project("plugins/cell.py", MODEL.replace(old, new))
    registry.refresh()
    with pytest.raises(UserError, match=cause) as caught:
        System(make_batch(model="cell"))
    assert f"cell.py, line {line}" in str(caught.value)


@pytest.mark.parametrize("body", ["pass", "return None", "return s.x > 1 if self.spikes else None"])
def test_a_method_may_switch_itself_off(project, body):
    project("plugins/cell.py", f"{MODEL}    spikes = False\n    def fires(self, s): {body}\n")
    registry.refresh()
    assert System(make_batch(model="cell")).fires is None


def test_a_constant_that_is_set_like_a_key_is_told_from_one(project):
    project("plugins/cell.py", MODEL.replace("a: float = 1.0", "tau = 3.0"))
    with pytest.raises(UserError, match="To make it a key, write `tau: float"):
        plan(["model=cell", "model.tau=2"])


def test_a_metric_that_mixes_trials_is_refused(project):
    project(
        "plugins/swing.py",
        "from motiflab import Metric, register\n"
        "@register('swing')\n"
        "class Swing(Metric):\n"
        "    def measure(self, run, x): return (x - x.mean()).max(axis=-1)\n",
    )
    with pytest.raises(UserError, match="changes with the other rows"):
        run("metrics=[swing]", "sim.duration=50", "sim.trials=4", "sim.threads=1")
