"""A run that is interrupted halfway goes on from there, with the same bits."""

from pathlib import Path

import pytest
import xarray as xr

import motiflab
from motiflab.engine.stepping import lanes
from motiflab.execution import checkpoints

COMMON = "sim.transient=20 sim.duration=200 sim.threads=1 record.every=7 output.plot=false "
SPIKING = "model=izhikevich noise.D=8 record.events=true "
CASES = {
    "delays": SPIKING + "sim.trials=3 coupling.delay=2 record.variables=[v,u] metrics=[rate,psd]",
    "plastic": SPIKING + "sim.trials=1 coupling=stdp record.variables=[w] metrics=[cv,mean_weight]",
}


@pytest.fixture
def steps(monkeypatch):
    """Those at which a checkpoint was offered. The first time past step 1000 is interrupted."""
    seen, real = [], checkpoints.BatchCheckpoints.offer

    def offer(self, wave, snapshot):
        self.all.thread.due = 0
        real(self, wave, snapshot)
        seen.append(int(snapshot()["step"][0]))
        if seen[-1] > 1000 and not Path("interrupted").exists():
            Path("interrupted").touch()
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoints.BatchCheckpoints, "offer", offer)
    monkeypatch.setattr(lanes, "_SPAN_NODE_STEPS", 1)
    return seen


@pytest.mark.parametrize(
    ("case", "damaged"),
    [("delays", ""), ("plastic", ""), ("delays", "*.traces"), ("delays", "*.checkpoint")],
)
def test_a_run_goes_on_from_its_checkpoint_unless_that_is_damaged(lab, steps, case, damaged):
    command = (COMMON + CASES[case]).split()
    assert lab.main(*command, "output.dir=out")[0] == 130
    if damaged:
        path = next(Path("out").rglob(damaged))
        data = bytearray(path.read_bytes())
        data[200] ^= 1
        path.write_bytes(data)
    reached = steps[-1]
    steps.clear()
    status, text = lab.main("resume", "out")
    assert status == 0, text
    assert (steps[0] > reached) != bool(damaged)
    xr.testing.assert_equal(motiflab.load("out"), lab.compute(*command))
