"""A file that a plugin reads is as much a part of a sweep as the plugin's code."""

from pathlib import Path

import pytest

import motiflab
from motiflab import registry

PLUGIN = """
import functools, numpy as np
from motiflab import Metric, register
{top}

@register("scaled")
class Scaled(Metric):
    path: str = "factor.txt"

    def needs(self, run):
        return run.mean(run.signal)

    def measure(self, run, mean):
        return mean * {factor}
"""
READERS = {
    "at each call": ("", "np.loadtxt('factor' + '.txt')"),
    "at import": ("FACTOR = float(open('factor.txt').read())", "FACTOR"),
    "once": ("load = functools.cache(np.loadtxt)", "load(self.path)"),
}


def begin(lab, top, factor, *more):
    Path("factor.txt").write_text("2")
    Path("plugins/scaled.py").write_text(PLUGIN.format(top=top, factor=factor))
    registry.refresh()
    lab.trap("raise 6")
    command = (*lab.sweep, "metrics=[height,scaled]", "output.dir=out", *more)
    assert lab.main(*command)[0] == 2
    lab.trap()
    return command


@pytest.mark.parametrize("reader", READERS)
def test_an_edit_is_refused_until_it_is_undone(lab, reader):
    top, factor = READERS[reader]
    command = begin(lab, top, factor, *["metrics.scaled.path=x"] * (reader != "once"))
    for state in ("unfinished", "finished"):
        Path("factor.txt").write_text("3")
        other = ["resume", "out"] if state == "unfinished" else ["extend", "out", "sim.trials=20"]
        for argv in (command, other):
            status, text = lab.main(*argv)
            assert (status, "factor.txt has changed" in text) == (2, True), text
        Path("factor.txt").write_text("2")
        assert lab.main(*command)[0] == 0
    found = motiflab.load("out")
    assert (found.scaled == 2 * found.height).all()


def test_an_edit_during_the_sweep_stops_it(lab):
    Path("factor.txt").write_text("2")
    top = "import os\ndef edit(mean):\n    if mean.max() > 4.5: os.system('echo 3 > factor.txt')"
    factor = "(edit(mean) or np.loadtxt(self.path))"
    Path("plugins/scaled.py").write_text(PLUGIN.format(top=top, factor=factor))
    status, text = lab.main(*lab.sweep, "metrics=[scaled]", "output.dir=out")
    assert (status, "factor.txt has changed" in text) == (2, True)
    with pytest.warns(UserWarning, match="5 of 10 points"):
        assert motiflab.load("out").scaled.max() < 8.5


def test_an_edited_stimulus_file_is_refused(lab):
    Path("wave.csv").write_text("0,0\n5,0.01\n")
    begin(lab, "", "1", "stimulus=file", "stimulus.path=wave.csv")
    Path("wave.csv").write_text("0,0\n5,0.02\n")
    status, text = lab.main("resume", "out")
    assert (status, "changed" in text) == (2, True)


def test_a_log_that_a_plugin_reads_and_writes_is_no_data(lab):
    top = "def count():\n    open('log.txt', 'a').write('.')\n    return open('log.txt').read()"
    begin(lab, top, "bool(count())")
    assert lab.main("resume", "out")[0] == 0
