"""motiflab against Brian2, JAX, plain numba and hand-made SIMD lanes, on two threads."""

import argparse
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from cases import PEERS_METRIC, WORKLOADS, warm_timer
from llvmlite.binding import get_host_cpu_features
from timing import best_of, hardware, print_table

from motiflab.engine.stepping import costs

HERE = Path(__file__).parent
NODE_STEPS = {"izh": 3 * 1024 * 100_000, "fhn": 101 * 64 * 50_000, "hopf": 3 * 5120 * 20_000}
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
NOISES = {"shared noise": [], "own noise": ["--own-noise"]}


class Contest:
    """Runs each contestant in a process of its own, and keeps what it printed."""

    def __init__(self, repeats: int, env: dict[str, str] | None = None) -> None:
        self._repeats, self._env = repeats, os.environ | {"NUMBA_NUM_THREADS": "2"} | (env or {})
        self.reports: dict[str, dict[str, Any]] = {}

    def times(self, commands: dict[str, list[str]]) -> dict[str, float]:
        return best_of({n: partial(self._run, n, c) for n, c in commands.items()}, self._repeats)

    def _run(self, name: str, command: list[str]) -> float:
        output = subprocess.check_output(command, env=self._env, text=True)
        self.reports[name] = json.loads(output.splitlines()[-1])
        return float(self.reports[name]["run_s"])

    def check(self, workload: str, peers: list[str]) -> None:
        """Each peer has its own noise, so the curves agree within sampling error."""
        mine = self.reports["shared noise"]
        value, error = np.array(mine["result"]), np.array(mine["se"])
        # With four trials a standard error is itself rough, so it gets a floor from its neighbours.
        error = np.fmax(error, np.nanmedian(error / value) * value)
        for name in [*peers, "own noise"]:
            scores = (np.array(self.reports[name]["result"], float) - value) / (error * 2**0.5)
            rms = np.sqrt(np.nanmean(scores**2))
            if np.isfinite(scores).mean() < 0.75 or not rms < 2.5:
                sys.exit(f"{workload}: {name} disagrees with motiflab, by {scores.round(1)} errors")


def ours(workload: str, *options: str) -> list[str]:
    return [sys.executable, str(HERE / "with_motiflab.py"), workload, *options]


def against_peers(python: str, peers: list[str], contest: Contest, extras: bool) -> None:
    ratios, extra_rows = [], []
    for workload in WORKLOADS:
        commands = {p: [python, str(HERE / "peers" / f"with_{p}.py"), workload] for p in peers}
        commands |= {noise: ours(workload, *flags) for noise, flags in NOISES.items()}
        extra = (
            ["noise=correlated", "noise.length=6"] if workload == "fhn" else ["--default-metrics"]
        )
        if extras:
            commands |= {f"{n}+": ours(workload, *flags, *extra) for n, flags in NOISES.items()}
        times = contest.times(commands)
        contest.check(workload, peers)
        for noise in NOISES:
            nanoseconds = 1e9 * times[noise] / NODE_STEPS[workload]
            ratios.append([workload, noise, nanoseconds, *(times[p] / times[noise] for p in peers)])
        if extras:
            bases = list(NOISES) if workload == "fhn" else ["lanes"] * 2
            what = (
                "correlated noise, ℓ = 6 / white"
                if workload == "fhn"
                else "default metrics / lanes"
            )
            pairs = zip(NOISES, bases, strict=True)
            extra_rows.append(
                [workload, what, *(times[f"{n}+"] / times[base] for n, base in pairs)]
            )
    print_table(["workload", "motiflab", "ns per node-step", *(f"× {p}" for p in peers)], ratios)
    if extras:
        print_table(["workload", "ratio of times", *NOISES], extra_rows)


def cost_of_the_watch(workload: str) -> float:
    """In one process and over many turns, since it is less than the scatter between processes."""
    watched = warm_timer(*WORKLOADS[workload], *PEERS_METRIC[workload])

    def unwatched() -> float:
        with patch.object(costs, "screen", lambda *_: None):
            return watched()

    return float(np.median([watched() / unwatched() for _ in range(61)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", help="a Python with peers/requirements.txt, for JAX and Brian2")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    python, peers = args.peers or sys.executable, ["lanes", "numba"]
    print(f"{hardware()}. × peer: how many times as long it takes as motiflab.\n")
    against_peers(python, peers + ["jax", "brian2"] * bool(args.peers), Contest(args.repeats), True)
    print_table(["workload", "watched / not"], [[w, cost_of_the_watch(w)] for w in WORKLOADS])
    if get_host_cpu_features().get("avx512f"):
        print("With AVX-512 masked off, for motiflab and for the peers:\n")
        against_peers(python, peers, Contest(args.repeats, AVX2), False)


if __name__ == "__main__":
    main()
