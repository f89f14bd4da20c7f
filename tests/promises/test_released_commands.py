"""Commands of the release give the numbers that it gave."""

from pathlib import Path

import pytest
import xarray as xr
import yaml

import motiflab

HERE = Path(__file__).parent
COMMANDS = yaml.safe_load((HERE / "commands.yaml").read_text())


@pytest.mark.parametrize("name", COMMANDS)
def test_a_released_command_gives_the_released_numbers(name):
    stored = motiflab.load(HERE / "release_1" / f"{name}.nc")
    now = motiflab.run(*COMMANDS[name].split())
    for variable in stored.data_vars:
        xr.testing.assert_allclose(now[variable], stored[variable], rtol=1e-6, atol=1e-9)
