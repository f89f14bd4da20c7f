"""Real processes, stopped at several moments."""

import signal
from pathlib import Path

import numpy as np
import pytest

import motiflab

RECORD = "record.variables=[x]"


def killed_at(event, name):
    """Statements that kill the process just before it does `event` to a path that has `name`."""
    return f"""import os
def hook(event, arguments):
    if event == {event!r} and {name!r} in str(arguments):
        os.kill(os.getpid(), 9)
sys.addaudithook(hook)"""


@pytest.mark.parametrize(
    ("event", "name", "left"),
    [
        ("os.rename", "sweep.json", range(10)),
        ("os.rename", "6-7.npz", range(6, 10)),
        ("os.rename", "results.nc", []),
        ("os.remove", "3-4.npz", []),
    ],
)
def test_after_kill_the_same_command_computes_only_the_rest(lab, event, name, left):
    command = (*lab.sweep, RECORD, "output.dir=out")
    assert lab.run(*command, first=killed_at(event, name))[0] in (-9, 9)
    lab.measured()
    assert lab.main(*command)[0] == 0
    assert lab.measured() == list(left)
    lab.assert_complete("out", RECORD)


@pytest.mark.posix
def test_ctrl_c_keeps_the_chunks_and_the_folder_is_locked_until_then(lab, monkeypatch):
    lab.trap("wait 6")
    process = lab.start(*lab.sweep, "output.dir=out")
    lab.wait_for_trap()
    for second in ([*lab.sweep, "output.dir=out"], ["resume", "out"]):
        status, text = lab.main(*second)
        assert status == 2
        assert "in use by another command" in text
    process.send_signal(signal.SIGINT)
    lab.trap()
    status, text = lab.end(process)
    assert status == 130
    assert "motiflab resume out" in text
    assert "Traceback" not in text

    with pytest.warns(UserWarning, match="4 of 10 points are missing"):
        part = motiflab.load("out")
    assert part.height.sel(model_level=slice(6, None)).isnull().all()
    np.testing.assert_allclose(part.height.sel(node=1)[:6], range(6), atol=0.1)

    lab.measured()
    folder = Path("out").absolute()
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir(Path.cwd().parent)
        status, text = lab.main("resume", str(folder), "sim.threads=2")
    assert status == 0, text
    assert "6 of 10 points are stored" in text
    assert lab.measured() == [6, 7, 8, 9]
    lab.assert_complete("out")


def test_a_closed_terminal_does_not_end_the_sweep(lab):
    no_reader = "import os; read, write = os.pipe(); os.dup2(write, 1); os.close(read)"
    assert lab.run(*lab.sweep, "output.dir=out", first=no_reader) == (0, "")
    lab.assert_complete("out")


@pytest.mark.posix
def test_a_disk_that_fills_up_loses_nothing(lab):
    # Room for a chunk's traces (128 kB), but not for the results (1.3 MB).
    longer = (RECORD, "sim.duration=50")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))"
    status, text = lab.run(*lab.sweep, *longer, "output.dir=out", first=limit)
    assert status == 2
    assert "Cannot write out/results.nc" in text
    assert "motiflab resume out" in text
    assert "Traceback" not in text
    lab.measured()
    assert lab.main("resume", "out")[0] == 0
    assert lab.measured() == []
    lab.assert_complete("out", *longer)
