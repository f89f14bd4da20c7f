import shlex
from pathlib import Path

import numpy as np
import pytest

from motiflab import registry
from motiflab.config.compose import plan
from motiflab.errors import UserError
from motiflab.sweep.plan import Sweep


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    registry.refresh(tmp_path / "nowhere")


class Planner:
    def __call__(self, line):
        return plan(shlex.split(line))

    def batch(self, line):
        (family,) = self(line).families
        return family.batch()

    def refusal(self, line):
        with pytest.raises(UserError) as refusal:
            self(line)
        return str(refusal.value)

    def grid(self, sweep, key):
        """What the engine would be given for `key` at each position of the grid."""
        found, filled = np.full(sweep.size, np.nan), np.zeros(sweep.size, int)
        prefix, _, name = key.partition(".")
        for family in sweep.families:
            batch, positions = family.batch(), family.positions()
            if key == "motif.n":
                value = batch.network.size
            elif prefix == "sim":
                value = getattr(batch.sim, name)
            else:
                value = batch.part(key).values.get(name, np.nan)
            found[positions] = np.reshape(value, (-1, 1))
            np.add.at(filled, positions, 1)
        assert (filled == 1).all()
        return found.reshape(sweep.shape)

    def again(self, sweep):
        """The sweep from its stored config, and from its stored plan."""
        Path("again.yaml").write_text(sweep.config, encoding="utf-8")
        return self("experiment=again.yaml"), Sweep.from_json(sweep.to_json())


@pytest.fixture
def planned():
    return Planner()
