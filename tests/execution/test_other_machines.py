"""What laptops, notebooks and clusters' file systems do differently."""

import _thread
import errno
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
import xarray as xr

import motiflab
from motiflab.engine.compiler import native
from motiflab.execution.terminal import Terminal
from motiflab.results import reading, writing

ONLY_POSIX = [pytest.param(name, marks=pytest.mark.posix) for name in ("a\\b", "line\nbreak")]
NOT_UTF_8 = pytest.param(
    "caf\udce9", marks=pytest.mark.skipif(sys.platform != "linux", reason="no such names")
)


@pytest.mark.parametrize("name", ["José's", "海洋", *ONLY_POSIX, NOT_UTF_8])
def test_results_are_written_and_read_in_any_folder(lab, name, monkeypatch):
    Path(name).mkdir()
    shutil.copytree("plugins", Path(name, "plugins"))
    monkeypatch.chdir(name)
    motiflab.registry.refresh()
    assert lab.main(*lab.sweep, "output.dir=out")[0] == 0
    lab.assert_complete("out")
    whole = motiflab.load(shutil.copy("out/results.nc", f"{name}.nc"))
    monkeypatch.setattr(reading, "_BYTES_READ_AT_ONCE", 0)
    with motiflab.load("out") as on_demand, pickle.loads(pickle.dumps(on_demand)) as copy:
        xr.testing.assert_identical(copy.load(), whole)


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs LD_PRELOAD")
@pytest.mark.parametrize("refusal", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_a_lock_file_guards_the_folder(lab, tmp_path, refusal):
    """Lustre without its flock option, and NFS without its lock daemon. HDF5 meets it too."""
    source = f"#include <errno.h>\nint flock(int f, int o) {{ errno = {refusal}; return -1; }}"
    build = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "no_flock.so"]
    subprocess.run(build, input=source, text=True, check=True)
    env = os.environ | {"LD_PRELOAD": str(tmp_path / "no_flock.so")}
    env.pop("HDF5_USE_FILE_LOCKING", None)
    lab.trap("wait 6")
    first = lab.start(*lab.sweep, "output.dir=out", env=env)
    lab.wait_for_trap()
    status, text = lab.run("resume", "out", env=env)
    assert status == 2
    assert "in use by another command" in text
    first.send_signal(signal.SIGKILL)
    first.wait()
    lab.trap()
    status, text = lab.run("resume", "out", env=env)
    assert status == 0, text
    lab.assert_complete("out")


def test_a_file_that_is_open_for_a_moment_is_replaced_after_it(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(errno.EACCES, "in use")] * 2, Path.replace

    def as_on_windows(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(writing, "_PAUSES_FOR_READERS", (0, 0))
    with writing.atomically(tmp_path / "file") as partial:
        partial.write_text("new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_an_interrupt_that_wakes_no_wait_stops_a_long_run(lab, monkeypatch):
    """As on Windows, where it only leaves a mark for the main thread to find."""
    shown = []

    def show(runs):
        shown.append(runs)
        if len(shown) == 20:
            _thread.interrupt_main()

    monkeypatch.setattr(Terminal, "progress", lambda *_: nullcontext(show))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert lab.main("model=leak", "sim.duration=1e8", "sim.threads=1")[0] == 130
    finally:
        signal.signal(signal.SIGINT, before)
    assert max(shown) < 8


def test_a_leftover_that_cannot_be_deleted_stops_nothing(lab):
    Path("out", f".held{writing.PARTIAL}").mkdir(parents=True)
    assert lab.main(*lab.sweep, "output.dir=out")[0] == 0
    assert motiflab.load("out").height.notnull().all()


@pytest.mark.parametrize("module", ["numba.core.codegen", "numba.core.compiler_lock"])
def test_a_numba_that_has_moved_its_private_modules_is_named(module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(native, "_codegen", native._codegen.__wrapped__)
    with pytest.raises(motiflab.UserError, match=r'code generator.*pip install "numba'):
        native.address_of("")


def test_a_notebook_shows_a_bar_and_outlives_an_interrupt(lab, tmp_path):
    manager = pytest.importorskip("jupyter_client.manager")
    pytest.importorskip("ipykernel")
    env = os.environ | {"IPYTHONDIR": str(tmp_path / "ipython")}
    kernel, client = manager.start_new_kernel(startup_timeout=180, env=env)
    shown = []

    def cell(code, interrupt=False):
        def read(message):
            nonlocal interrupt
            shown.append(message["content"].get("text", ""))
            # By then the engine's threads are at work.
            if interrupt and "left" in shown[-1]:
                interrupt = False
                kernel.interrupt_kernel()

        shown.clear()
        reply = client.execute_interactive(code, output_hook=read, timeout=240, stop_on_error=False)
        return reply["content"]

    try:
        endless = "import motiflab; motiflab.run('model=leak', 'sim.duration=1e8')"
        assert cell(endless, interrupt=True)["ename"] == "KeyboardInterrupt"
        assert re.search("\r░+ +0% of 16 runs", "".join(shown))
        assert cell("ds = motiflab.run('model=leak', 'model.level=3')")["status"] == "ok"
        assert re.search("\r█+ 100% of 16 runs", "".join(shown))
        assert "\x1b" not in "".join(shown)
        workers = "[t for t in threading.enumerate() if 'ThreadPool' in t.name]"
        cell(f"import threading; print(round(float(ds.height[0])), {workers})")
        assert "".join(shown) == "3 []\n"
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
