import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import xarray as xr

import motiflab
from motiflab import cli, registry
from motiflab.config.compose import plan
from motiflab.engine import simulate
from motiflab.execution import schedule
from motiflab.execution.run import compute

SMALLEST_CHUNKS = "from motiflab.execution import schedule; schedule.CHUNK_SECONDS = 0"
# A shell starts background commands with Ctrl-C ignored.
HEED_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"


class Lab:
    """A user's folder with probe.py as a plugin. On one thread each point is a chunk."""

    sweep = ("model=leak", "-m", "model.level=range(10)", "sim.threads=1", "output.plot=false")

    def __init__(self, capsys):
        self.capsys, self.processes = capsys, []

    def main(self, *argv):
        """A command in this process: its status, and all that it printed."""
        self.capsys.readouterr()
        status = cli.main(list(argv))
        return status, "".join(self.capsys.readouterr())

    def compute(self, *overrides):
        return compute(plan(list(overrides)))

    def start(self, *argv, first="pass", **options):
        """A command in a process group of its own, after the statements `first`."""
        code = f"import sys\n{HEED_CTRL_C}\n{SMALLEST_CHUNKS}\n{first}\n"
        code += "from motiflab.cli import main\nsys.exit(main(sys.argv[1:]))"
        process = subprocess.Popen(
            [sys.executable, "-c", code, *argv],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
            **options,
        )
        self.processes.append(process)
        return process

    def run(self, *argv, **options):
        return self.end(self.start(*argv, **options))

    def end(self, process):
        text = process.communicate(timeout=180)[0]
        return process.returncode, text

    def wait_until(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    def trap(self, text=None):
        Path("trap").write_text(text) if text else Path("trap").unlink()

    def wait_for_trap(self):
        self.wait_until(Path("waiting").exists)

    def measurements(self):
        """(process, levels) of each call of the metric since this was last asked."""
        log = Path("measured")
        lines = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return [json.loads(line) for line in lines]

    def measured(self):
        return sorted({level for _, levels in self.measurements() for level in levels})

    def assert_complete(self, folder, *overrides):
        """The folder holds, bit for bit, what an undisturbed run gives, and no leftovers."""
        found, wanted = motiflab.load(folder), self.compute(*self.sweep, *overrides)
        xr.testing.assert_equal(found, wanted)
        assert found.height.notnull().all()
        assert {path.name for path in Path(folder).iterdir()} <= {"results.nc", ".lock", "jobs"}


@pytest.fixture
def lab(tmp_path, monkeypatch, capsys):
    home = tmp_path / "mes résultats"
    (home / "plugins").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("probe.py"), home / "plugins")
    monkeypatch.chdir(home)
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", 0)
    registry.refresh()
    yield (lab := Lab(capsys))
    Path(home, "trap").unlink(missing_ok=True)
    for process in lab.processes:
        with suppress(ProcessLookupError, PermissionError):
            process.kill() if os.name == "nt" else os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    monkeypatch.undo()
    registry.refresh()


@pytest.fixture
def runs(monkeypatch):
    """The trials of each point that the engine is given."""
    given, real = [], simulate.run_trials

    def spy(batches, **options):
        given.extend(batch.trials for batch in batches for _ in range(batch.size))
        return real(batches, **options)

    monkeypatch.setattr(simulate, "run_trials", spy)
    return given
