"""Large networks: two spiking ones against Brian2, and Kuramoto's against a NumPy loop."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cases import NETWORKS, engine, warm_timer
from timing import best_of, hardware, print_table, seconds

BRIAN2 = str(Path(__file__).with_name("peers") / "spiking_with_brian2.py")
RATE_TOLERANCE = {"cuba": 0.15, "brunel": 0.05}
"""About four times the scatter of a difference between two seeds."""
SWEEP = "coupling.g_I=linspace(8,10,32)"
MEASURING = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A small parent, since a process inherits its parent's peak memory."""


class Command:
    """A whole process, in an empty folder and with an empty kernel cache."""

    def __init__(self, *arguments: str) -> None:
        self._arguments, self.megabytes = arguments, 0.0
        self.last_lines: list[str] = []

    def __call__(self) -> float:
        with TemporaryDirectory() as folder:
            env = os.environ | {"MOTIFLAB_CACHE_DIR": folder}
            command = [sys.executable, "-c", MEASURING, *self._arguments]
            text = subprocess.check_output(command, cwd=folder, env=env, text=True)
        *lines, elapsed, kilobytes = text.splitlines()
        self.last_lines.append(lines[-1])
        self.megabytes = int(kilobytes) / 1000
        return float(elapsed)

    def reported(self, name: str) -> float:
        return min(json.loads(line)[name] for line in self.last_lines)


def motiflab(*overrides: str) -> Command:
    last = {override.split("=")[0]: override for override in overrides}
    return Command(sys.executable, "-m", "motiflab", *last.values(), "output.plot=false")


def brian2_on_both_cores(python: str, name: str) -> float:
    """Seconds per simulated second of two processes at once, long enough for the loops to meet."""
    pair = [Command(python, BRIAN2, name, "--duration=64000") for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(Command.__call__, pair))
    return 1 / sum(64 / command.reported("run_s") for command in pair)


def spiking(python: str, repeats: int) -> None:
    rows, sweeps = [], []
    for name, tolerance in RATE_TOLERANCE.items():
        builds = [Command(python, BRIAN2, name, f"--threads={n}") for n in (0, 2)]
        timers: dict[object, Callable[[], float]] = dict(enumerate(builds))
        timers["command"] = command = motiflab(*NETWORKS[name])
        # Brian2 reports its loop alone, so motiflab's set-up is taken out by a difference.
        timers["short"] = warm_timer(*NETWORKS[name], "sim.duration=100")
        timers["long"] = warm_timer(*NETWORKS[name], "sim.duration=3100")
        if name == "cuba":
            timers["sweep"] = warm_timer(*NETWORKS[name], SWEEP)
            timers["pair"] = partial(brian2_on_both_cores, python, name)
        times = best_of(timers, repeats)
        rate = float(engine(*NETWORKS[name])()[0].metrics["rate"].value.mean())
        if abs(rate / (theirs := builds[0].reported("rate")) - 1) > tolerance:
            sys.exit(f"{name}: the rate is {rate:.3g}, and Brian2's is {theirs:.3g}")
        mine, loops = (times["long"] - times["short"]) / 3, [b.reported("run_s") for b in builds]
        whole = times["command"], min(times[0], times[1]), round(command.megabytes)
        rows.append([name, rate, theirs, mine, *loops, min(loops) / mine, *whole])
        if "sweep" in times:
            both = 32 * min(times["pair"], *loops)
            sweeps.append([name, times["sweep"], both, both / times["sweep"]])
    per_second = ["s per simulated s", "Brian2, 1 thread", "2 threads", "× Brian2"]
    print_table(["", "Hz", "Brian2's", *per_second, "command, s", "Brian2's", "MB"], rows)
    print_table(["32 points", "s", "Brian2's loops, two at a time", "× Brian2"], sweeps)


def numpy_kuramoto(nodes: int, orders: list[float]) -> None:
    """The same 500 steps, in place, with one sine and one cosine for each node and step."""
    generator = np.random.default_rng(0)
    theta, omega = generator.uniform(0, 2 * np.pi, nodes), 0.5 * generator.standard_cauchy(nodes)
    total, cosine, sine = 0.0, np.empty(nodes), np.empty(nodes)
    omega *= 0.05
    for step in range(500):
        x, y = np.cos(theta, out=cosine).mean(), np.sin(theta, out=sine).mean()
        cosine *= 0.1 * y
        sine *= -0.1 * x
        for change in omega, cosine, sine:
            theta += change
        total += np.hypot(x, y) * (step >= 400)
    orders.append(total / 100)


def kuramoto(repeats: int) -> None:
    rows = []
    for nodes in (10**4, 10**5, 10**6):
        overrides, orders = [*NETWORKS["kuramoto"], f"motif.n={nodes}"], []
        plain = partial(seconds, partial(numpy_kuramoto, nodes, orders))
        times = best_of({"numpy": plain, "engine": warm_timer(*overrides)}, repeats)
        order = engine(*overrides)()[0].metrics["kuramoto"].value.item()
        if abs(order - orders[0]) > 6 / nodes**0.5:
            sys.exit(f"kuramoto: the order is {order:.4f}, and NumPy's is {orders[0]:.4f}")
        command = motiflab(*overrides)
        ratios = 1e9 * times["engine"] / (500 * nodes), times["numpy"] / times["engine"]
        rows.append([f"{nodes:,}", order, *ratios, command(), round(command.megabytes)])
    print_table(["nodes", "order", "ns per node-step", "× NumPy", "command, s", "MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", help="a Python with peers/requirements.txt, for Brian2")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print(hardware(), end="\n\n")
    if args.peers:
        spiking(str(Path(args.peers).absolute()), args.repeats)
    kuramoto(args.repeats)


if __name__ == "__main__":
    main()
