"""What further inputs cost."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cases import PEERS_METRIC, WORKLOADS, warm_timer
from timing import best_of, hardware, print_table

from motiflab.engine.compiler import native
from motiflab.engine.stepping import lanes

Timer = Callable[[], float]
IZH = [*WORKLOADS["izh"], *PEERS_METRIC["izh"]]
LIF = ["model=lif", "motif=ffl_t2", "coupling.g=linspace(0.1,1,16)", "metrics=[rate]"]
LIF += ["sim.trials=64", "sim.duration=5000"]
MEANS = (1e-4, 0.05, 2, 30, 1000)
"""Of the Poisson count in one step of 0.05 ms."""


def comparisons() -> Iterator[tuple[str, Timer, Timer]]:
    second = ["stimulus@fast=sine", "fast.frequency=200"]
    usual = warm_timer(*IZH)
    yield "a second sine / one", warm_timer(*IZH, *second, "fast.amplitude=1"), usual
    swept = [*IZH, "noise.D=2", "stimulus.amplitude=linspace(0,2,4)"]
    both = warm_timer(*swept, *second, "fast.amplitude=linspace(0,2,4)")
    yield "the same with both amplitudes swept", both, warm_timer(*swept, "model.d=2,4,6,8")
    white = warm_timer(*LIF)
    for mean in MEANS:
        shots = ["noise=poisson", f"noise.rate={mean * 20_000}", f"noise.size={0.01 / mean}"]
        yield f"Poisson noise, {mean:g} a step / white", warm_timer(*LIF, *shots), white


def kernels_compiled_for(samples: int, folder: str) -> int:
    path = Path(folder, f"{samples}.npy")
    np.save(path, np.sin(np.arange(samples) / 100))
    before = len(native._libraries)
    warm_timer(*LIF, "stimulus=file", f"stimulus.path={path}", "stimulus.dt=0.1", "sim.duration=1")
    return len(native._libraries) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, rows = parser.parse_args().repeats, {}
    for lanes.SHARE_NOISE in (True, False):
        for what, *timers in comparisons():
            times = best_of(dict(enumerate(timers)), repeats)
            rows.setdefault(what, [what]).append(times[0] / times[1])
    print(hardware(), end="\n\n")
    print_table(["ratio of times", "shared noise", "own noise"], rows.values())
    with TemporaryDirectory() as folder:
        counts = [[f"{n:,}", kernels_compiled_for(n, folder)] for n in (10, 10**7)]
    print_table(["samples in a stimulus file, in turn", "new kernels"], counts)


if __name__ == "__main__":
    main()
