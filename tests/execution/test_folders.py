"""What an output folder accepts, refuses and keeps."""

import errno
import json
import os
import shutil
from datetime import datetime
from pathlib import Path

import filelock
import pytest
import xarray as xr

import motiflab
from motiflab import registry
from motiflab.execution import work
from motiflab.results import folder as folders
from motiflab.results.chunks import read_chunk
from motiflab.results.traces import OnDisk


@pytest.fixture
def unfinished(lab):
    """`out` lacks level 6."""
    lab.trap("raise 6")
    assert lab.main(*lab.sweep, "output.dir=out")[0] != 0
    lab.trap()
    lab.measured()


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))
    registry.refresh()


def test_a_finished_result_is_never_overwritten(lab):
    assert lab.main(*lab.sweep, "output.dir=out")[0] == 0
    before = Path("out/results.nc").stat(), lab.measured()
    assert lab.main(*lab.sweep, "output.dir=out")[0] == 0
    assert lab.main("resume", "out")[0] == 0
    assert lab.compute(*lab.sweep, "output.dir=out").height.notnull().all()
    status, text = lab.main(*lab.sweep, "sim.seed=5", "output.dir=out")
    assert status == 2
    assert "sim.seed: 0 there, 5 here" in text
    assert lab.measured() == []
    after = Path("out/results.nc").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before[0].st_ino, before[0].st_mtime_ns)


def test_a_foreign_results_file_is_left_alone(lab):
    Path("out").mkdir()
    Path("out/results.nc").write_text("precious")
    status, text = lab.main(*lab.sweep, "output.dir=out")
    assert status == 2
    assert "never overwritten" in text
    assert Path("out/results.nc").read_text() == "precious"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("noise.D=0.002", "noise.D: 0.001 there, 0.002 here"),
        ("noise.D_2=0.002", "noise.D_2: not set there"),
        ("motif=single", "motif: pair there, single here"),
        ("output.trials=true", "output.trials"),
        ("record.variables=[x]", "record.variables"),
        ("sim.seed=0,1", "swept keys"),
    ],
)
def test_another_config_is_refused_with_what_differs(lab, unfinished, change, named):
    status, text = lab.main(*lab.sweep, change, "output.dir=out")
    assert status == 2
    assert named in text
    assert lab.main("resume", "out")[0] == 0
    assert lab.measured() == [6]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("self.level - s.x", "self.level - 1.01 * s.x", "model 'leak'"),
        ("        return mean\n", "        return 2 * mean\n", "metric 'height'"),
    ],
)
def test_an_edited_plugin_is_refused_until_the_edit_is_undone(lab, unfinished, old, new, named):
    edit("plugins/probe.py", old, new)
    for command in (["resume", "out"], [*lab.sweep, "output.dir=out"]):
        status, text = lab.main(*command)
        assert status == 2
        assert named in text
    edit("plugins/probe.py", new, old)
    assert lab.main("resume", "out")[0] == 0
    lab.assert_complete("out")


def test_an_edited_network_file_is_refused(lab):
    Path("données").mkdir()
    Path("données/a.csv").write_text("source,target\nA,B\n")
    command = (*lab.sweep, "motif=file", "motif.path=données/a.csv", "output.dir=out")
    assert lab.main(*command)[0] == 0
    Path("données/a.csv").write_text("source,target\nB,A\n")
    status, text = lab.main(*command)
    assert status == 2
    assert "the wiring has changed" in text


@pytest.mark.parametrize("damage", ["cut", "flipped bit", "traces cut"])
def test_a_damaged_chunk_is_computed_again(lab, damage):
    lab.trap("raise 9")
    lab.main(*lab.sweep, "record.variables=[x]", "output.dir=out")
    lab.trap()
    lab.measured()
    path = next(Path("out").rglob("3-4.npz"))
    if "traces" in damage:
        # The failed point has left a file of traces too, which no chunk needs.
        blocks = read_chunk(path)[0].blocks.values()
        (path,) = {block.values.path for block in blocks if isinstance(block.values, OnDisk)}
    data = bytearray(path.read_bytes())
    if "cut" in damage:
        del data[-100:]
    else:
        data[data.index(b"numbers.npy") + 200] ^= 1
    path.write_bytes(data)
    assert lab.main("resume", "out")[0] == 0
    assert len(lab.measured()) == 2
    lab.assert_complete("out", "record.variables=[x]")


def test_a_disk_that_is_full_for_chunks_stops_the_sweep_at_once(lab, monkeypatch):
    def write_chunk(path, pieces, write=work.write_chunk):
        with monkeypatch.context() as patch:
            if path.name == "4-5.npz":
                patch.setattr(os, "fsync", refuse(errno.ENOSPC))
            write(path, pieces)

    with monkeypatch.context() as patch:
        patch.setattr(work, "write_chunk", write_chunk)
        status, text = lab.main(*lab.sweep, "output.dir=out")
    assert status == 2
    assert "No space left" in text
    assert lab.measured() == [0, 1, 2, 3, 4]
    assert lab.main("resume", "out")[0] == 0
    lab.assert_complete("out")


def refuse(number):
    def call(*_, **__):
        raise OSError(number, os.strerror(number))

    return call


@pytest.mark.parametrize("fault", ["a file", "under a file", "read-only", "no locks", "no room"])
def test_a_bad_folder_is_found_before_the_work(lab, monkeypatch, fault):
    Path("file").touch()
    if fault == "read-only":
        # Permissions would not stop root.
        monkeypatch.setattr(Path, "touch", refuse(errno.EROFS))
    elif fault == "no locks":
        for kind in (filelock.FileLock, filelock.SoftFileLock):
            monkeypatch.setattr(kind, "acquire", refuse(errno.ENOLCK))
    elif fault == "no room":
        usage = shutil.disk_usage(".")._replace(free=10)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    place = {"a file": "file", "under a file": "file/out"}.get(fault, "out")
    status, text = lab.main(*lab.sweep, f"output.dir={place}")
    assert status == 2
    assert "output.dir" in text
    assert lab.measured() == []


def test_commands_in_one_second_get_a_folder_each(lab, monkeypatch):
    class Stopped(datetime):
        @classmethod
        def now(cls):
            return cls(2025, 3, 4, 5, 6, 7)

    monkeypatch.setattr(folders, "datetime", Stopped)
    for seed in (1, 2):
        assert lab.main(*lab.sweep, f"sim.seed={seed}")[0] == 0
    first, second = (motiflab.load(f"outputs/2025-03-04/05-06-07{end}") for end in ("", "-2"))
    assert (first.height != second.height).all()


def test_an_unfinished_folder_can_be_moved(lab, unfinished):
    Path("out").rename("ailleurs é")
    assert lab.main("resume", "ailleurs é")[0] == 0
    lab.assert_complete("ailleurs é")


def test_resume_refuses_what_it_cannot_finish(lab, unfinished):
    manifest = Path("out/unfinished/sweep.json")
    whole = json.loads(manifest.read_text())
    for argv, content, named in [
        (["nowhere"], whole, "no sweep in nowhere"),
        (["out", "noise.D=3"], whole, "noise.D=3"),
        (["out", "sim.threads=0"], whole, "sim.threads"),
        (["out"], whole | {"format_version": 99}, "Upgrade"),
        (["out"], whole | {"sweep": "{"}, "sweep.json"),
        (["out"], [], "sweep.json"),
    ]:
        manifest.write_text(json.dumps(content))
        status, text = lab.main("resume", *argv)
        assert status == 2
        assert named in text


def test_compute_resumes_quietly_and_otherwise_leaves_no_file(lab, unfinished, capsys):
    resumed = lab.compute(*lab.sweep, "output.dir=out")
    assert lab.measured() == [6]
    before = set(Path().iterdir())
    xr.testing.assert_equal(lab.compute(*lab.sweep), resumed)
    assert set(Path().iterdir()) - before == {Path("measured")}
    assert capsys.readouterr() == ("", "")
