"""The wheel, built from the source archive and run far from the sources."""

import os
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest
import xarray as xr
from packaging.requirements import Requirement

import motiflab
from motiflab.engine.compiler import native

ROOT = Path(__file__).parents[1]
PACKAGED = {"motiflab": "motiflab", "hydra_plugins": "hydra_plugins"}
PACKAGED |= {"conf": "motiflab/conf", "plugins": "motiflab/plugins"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "setup.py", "README.md", "LICENSE":
        shutil.copy(ROOT / name, folder)
    build = [sys.executable, "-m", "build", "--no-isolation"]
    subprocess.run(build, cwd=folder, check=True, capture_output=True)
    (built,) = folder.glob("dist/*.whl")
    return built


def test_the_wheel_holds_every_source_file_and_nothing_else(wheel):
    expected = {
        f"{inside}/{path.relative_to(ROOT / name).as_posix()}"
        for name, inside in PACKAGED.items()
        for path in (ROOT / name).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {n for n in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in n} == expected


@pytest.fixture(scope="module")
def metadata(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        return message_from_bytes(archive.read(name))


def allowed(metadata, name, version, **machine):
    wanted = [Requirement(line) for line in metadata.get_all("Requires-Dist")]
    return all(
        version in each.specifier
        for each in wanted
        if each.name == name and (not each.marker or each.marker.evaluate(machine))
    )


def test_the_wheel_names_its_version_and_licence(metadata):
    assert metadata["Version"] == motiflab.__version__
    assert (metadata["License-Expression"], metadata["License-File"]) == ("MIT", "LICENSE")


def test_numba_is_bounded_at_the_release_that_its_message_names(metadata):
    minor = int(native._TESTED_NUMBA.removeprefix("0."))
    assert allowed(metadata, "numba", f"0.{minor}.9", sys_platform="linux")
    assert not allowed(metadata, "numba", f"0.{minor + 1}", sys_platform="linux")


@pytest.mark.parametrize(
    ("darwin", "processor", "name", "last_wheel", "only_source"),
    [
        (21, "x86_64", "netcdf4", "1.7.2", "1.7.3"),
        (22, "x86_64", "netcdf4", "1.7.4", "1.7.5"),
        (23, "arm64", "netcdf4", "1.7.4", "1.7.5"),
        (24, "x86_64", "numba", "0.62.1", "0.63"),
        (24, "x86_64", "llvmlite", "0.45.1", "0.46"),
    ],
)
def test_a_mac_is_kept_to_its_wheels(metadata, darwin, processor, name, last_wheel, only_source):
    mac = {"sys_platform": "darwin", "platform_machine": processor}
    mac["platform_version"] = f"Darwin Kernel Version {darwin}.6.0: root:xnu"
    assert allowed(metadata, name, last_wheel, **mac)
    assert not allowed(metadata, name, only_source, **mac)
    assert allowed(metadata, name, only_source, sys_platform="linux", platform_version="#1 SMP")


def test_the_readmes_sweep_runs_from_the_wheel_in_an_empty_folder(wheel, tmp_path):
    venv.create(tmp_path / "venv", symlinks=os.name != "nt")
    python = tmp_path / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
    ]
    subprocess.run([*install, wheel], check=True, capture_output=True)
    # The libraries are borrowed. Python does not follow the editable install's hook from here.
    (packages,) = tmp_path.glob("venv/[Ll]ib/**/site-packages")
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    (folder := tmp_path / "empty").mkdir()
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": ""}, "text": True}

    where = "import motiflab.plugins as p; print(p.__file__)"
    assert subprocess.check_output([python, "-c", where], **options).startswith(str(packages))
    sweep = ["model=izhikevich", "motif=ffl_t2", "-m", "noise.D=range(0.5,5,0.5)"]
    subprocess.check_output([python.with_name("motiflab"), *sweep], **options)

    assert [path.name for path in folder.iterdir()] == ["outputs"]
    (results,) = folder.glob("outputs/*/*/results.nc")
    assert results.with_name("snr.png").stat().st_size > 10_000
    with xr.open_dataset(results) as ds:
        snr = ds.snr.sel(node=3)
        assert snr.sel(noise_D=1.0) > 2 * snr.sel(noise_D=4.5) > 0
