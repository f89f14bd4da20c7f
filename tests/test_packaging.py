"""The wheel, built from the sources and run far from them."""

import os
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
import xarray as xr

ROOT = Path(__file__).parents[1]
PACKAGED = {"motiflab": "motiflab", "hydra_plugins": "hydra_plugins"}
PACKAGED |= {"conf": "motiflab/conf", "plugins": "motiflab/plugins"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "setup.py", "README.md":
        shutil.copy(ROOT / name, folder)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=folder, check=True, capture_output=True)
    (built,) = (folder / "dist").iterdir()
    return built


def test_the_wheel_holds_every_source_file_and_nothing_else(wheel):
    expected = {
        f"{inside}/{path.relative_to(ROOT / name).as_posix()}"
        for name, inside in PACKAGED.items()
        for path in (ROOT / name).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {n for n in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in n} == expected


def test_the_readmes_sweep_runs_from_the_wheel_in_an_empty_folder(wheel, tmp_path):
    venv.create(tmp_path / "venv", symlinks=True)
    python = tmp_path / "venv/bin/python"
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
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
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
