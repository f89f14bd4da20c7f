"""Constant tables in kernels, and the cache of machine code."""

import os
import subprocess
import sys

import numpy as np
import pytest
from expressions import compiled, kernel_of

from motiflab.api.symbols import digest, node
from motiflab.engine.compiler import native

RNG = np.random.default_rng(0)
T = node("time")
GRIDS = {
    "one": np.array([2.0]),
    "even": np.arange(1000) * 0.1,
    "uneven": np.cumsum(RNG.exponential(size=1000)),
    "clustered": np.geomspace(1e-9, 1e9, 1000),
    "repeats": np.repeat([0.0, 1, 5], 3),
    "flat": np.zeros(3),
}


@pytest.mark.parametrize("width", [1, 16])
@pytest.mark.parametrize("name", GRIDS)
def test_interpolation_on_any_grid(name, width):
    grid = GRIDS[name]
    values = RNG.normal(size=len(grid))
    beside = [np.nextafter(grid, end) for end in (-np.inf, np.inf)]
    x = np.r_[grid, *beside, grid * RNG.random(len(grid)), -np.inf, np.inf, 1e300]
    x = np.r_[x, np.repeat(x[:9], 16)]
    found = compiled(lambda t: np.interp(t, grid, values, -7, 9), np.r_[x, np.nan], width=width)
    np.testing.assert_allclose(found, np.r_[np.interp(x, grid, values, -7, 9), np.nan], atol=1e-14)


def test_a_table_is_in_the_digest_but_not_in_the_code():
    short, long = (np.interp(T, np.arange(n), np.ones(n)) for n in (10, 100_000))
    assert kernel_of([short], 4).address == kernel_of([long], 4).address
    values = np.ones(10)
    same = np.interp(T, np.arange(10), values)
    values[5] = 2
    assert digest([short]) == digest([same]) != digest([np.interp(T, np.arange(10), values)])


def test_the_level_of_optimisation_is_in_the_cache_key(tmp_path):
    script = "from motiflab.engine.compiler.kernel import KernelCode; KernelCode(1).finish()"
    for level, files in (("0", 1), ("3", 2), ("0", 2)):
        settings = {"NUMBA_OPT": level, "MOTIFLAB_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", script], env=os.environ | settings, check=True)
        assert len(list(tmp_path.iterdir())) == files


def test_a_numba_whose_insides_have_changed_is_named(monkeypatch):
    monkeypatch.delattr(type(native._codegen()).__mro__[1], "magic_tuple")
    with pytest.raises(ValueError, match=r"numba \d.*pip install"):
        kernel_of([T + 12345.678], 1)
