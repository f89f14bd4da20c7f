"""Chunks made by hand, whose every number says where it belongs."""

import numpy as np
import pytest
import xarray as xr

from motiflab.results import assembly
from motiflab.results.chunks import Block, DamagedChunk, Piece, Span, chunk_path, write_chunk
from motiflab.results.layout import Declared, Layout
from motiflab.results.traces import TraceFile

NODES, TIMES = np.array([1, 2, 5]), np.array([0.1, 0.2, 0.3, 0.4])
SIZES = {"a": 2, "b": 3, "trial": 2, "node": 3, "time": 4}
# The positions that each piece fills, its trials, nodes and times.
POINTS = [
    ([4], 2, [1, 2, 5], [0.1, 0.2, 0.3, 0.4]),
    ([0, 3], 1, [5, 1], [0.2, 0.4]),
    ([5], 2, [2], [0.1, 0.2]),
    ([1, 2], 2, [5, 2, 1], [0.1, 0.2, 0.3, 0.4]),
]


def number(position, trial, node, time):
    return 1000 * (position + 1) + 100 * trial + 10 * node + time


@pytest.fixture
def folder(tmp_path):
    attrs = {"metrics": "m", "recorded": "x", "events": 1, "extras": ""}
    variables = {
        "diverged": Declared(("a", "b"), np.int32, {}),
        "m": Declared(("a", "b", "node"), float, {}),
        "x": Declared(("a", "b", "trial", "node", "time"), float, {}),
    }
    fixed = xr.Dataset(coords={"node": NODES, "time": TIMES}, attrs=attrs)
    assembly.write_layout(Layout(fixed, variables, SIZES, {}), tmp_path / "layout.nc")
    for point, (positions, trials, nodes, times) in enumerate(POINTS):
        # Row 0 belongs nowhere and the others are reversed, so that a piece's rows count.
        values = number(*np.ix_([-9, *positions[::-1]], range(trials), nodes, times))
        coords = {"node": np.array(nodes), "time": np.array(times)}
        with TraceFile(tmp_path) as file:
            file.write(place := file.place(*values.shape), (0, 0, 0, 0), values)
        blocks = {
            "diverged": Block(np.array([-9, *positions[::-1]]), {}),
            "m": Block(values[:, 0, :, 0], coords),
            "x": Block(place, coords),
            "event_time": Block(-values, {"node": coords["node"]}),
        }
        piece = Piece(np.arange(len(positions), 0, -1), np.array(positions), blocks)
        write_chunk(chunk_path(tmp_path, Span(range(point, point + 1))), [piece])
    return tmp_path


def expected():
    x, events = np.full((2, 6, 2, 3, 4), np.nan)
    m, diverged = np.full((6, 3), np.nan), np.zeros(6)
    for positions, trials, nodes, times in POINTS:
        for position in positions:
            diverged[position] = position
            for node in nodes:
                place = list(NODES).index(node)
                m[position, place] = number(position, 0, node, times[0])
                for trial, (rank, time) in (
                    (t, x) for t in range(trials) for x in enumerate(times)
                ):
                    value = number(position, trial, node, time)
                    x[position, trial, place, list(TIMES).index(time)] = value
                    events[position, trial, place, rank] = -value
    found = {"diverged": diverged, "m": m, "x": x, "event_time": events}
    return {name: values.reshape(2, 3, *values.shape[1:]) for name, values in found.items()}


@pytest.mark.parametrize("at_once", [1, 3, 12, 2**20])
def test_every_number_lands_in_its_place(folder, monkeypatch, at_once):
    monkeypatch.setattr(assembly, "_VALUES_AT_ONCE", at_once)
    assembly.write_results(folder / "layout.nc", folder, folder / "results.nc", {})
    so_far, _ = assembly.read_unfinished(folder / "layout.nc", folder)
    for found in (xr.load_dataset(folder / "results.nc"), so_far):
        for name, wanted in expected().items():
            np.testing.assert_array_equal(found[name], wanted, err_msg=name)


@pytest.mark.parametrize("pattern", ["2-3.npz", "*.traces"])
def test_no_bad_byte_goes_into_the_results(folder, pattern):
    path, wanted = min(folder.glob(pattern)), expected()
    whole, refused = path.read_bytes(), 0
    for at in range(0, len(whole), len(whole) // 16 + 1):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        try:
            assembly.write_results(folder / "layout.nc", folder, folder / "results.nc", {})
        except DamagedChunk:
            refused += 1
        else:  # an archive has bytes that mean nothing
            found = xr.load_dataset(folder / "results.nc")
            assert all(np.array_equal(found[n], x, equal_nan=True) for n, x in wanted.items())
    assert refused > 8
