"""Repeats a sweep with many seeds, to see whether paired errors and the optimum's range hold.

Run it as `python benchmarks/calibration.py`. The truth is taken to be the mean over the seeds.
"""

import numpy as np
import xarray as xr

import motiflab

SEEDS = 400
SETUP = ("sim.trials=16", "sim.transient=200", "sim.duration=2000", "output.trials=true")


def differences() -> None:
    ds = motiflab.run(
        *SETUP,
        "metrics=[rate,cv,snr,fano_factor]",
        "metrics.fano_factor.window=500",
        "noise.D=2",
        sweep={"motif": ["ffl_t1", "ffl_t2"], "sim.seed": range(SEEDS)},
    )
    print("metric, scatter of the differences, paired error, unpaired error, coverage of 95%")
    for name in ("rate", "cv", "snr", "fano_factor"):
        found = motiflab.difference(ds, name, motif=("ffl_t1", "ffl_t2"), node=3)
        truth = found[name].mean()
        covered = (found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"])
        unpaired = np.sqrt((ds[f"{name}_se"].sel(node=3) ** 2).sum("motif").mean())
        paired = np.sqrt((found[f"{name}_se"] ** 2).mean())
        numbers = (found[name].std(ddof=1), paired, unpaired, covered.mean())
        print(name, *(f"{float(number):.3g}" for number in numbers))


def optima(name: str, noises: np.ndarray, *setup: str) -> None:
    sweep = {"noise.D": noises, "sim.seed": range(SEEDS)}
    ds = motiflab.run(*setup, f"metrics=[{name}]", sweep=sweep).isel(node=-1)
    truth = ds[name].mean("sim_seed")
    print("metric, paired, the range covers, its grid steps, the value's interval covers")
    for paired in (False, True):
        best = motiflab.optimum(ds, name, over="noise_D", paired=paired)
        steps = np.log(best.noise_D_high / best.noise_D_low) / np.log(noises[1] / noises[0])
        place = _share(best, "noise_D", truth.idxmax())
        print(name, paired, place, f"{float(steps.mean()):.1f}", _share(best, name, truth.max()))


def _share(best: xr.Dataset, name: str, truth: xr.DataArray) -> str:
    covered = (best[f"{name}_low"] <= truth) & (truth <= best[f"{name}_high"])
    return f"{int(covered.sum())}/{covered.size}"


if __name__ == "__main__":
    differences()
    optima("snr", np.geomspace(0.4, 4, 16), *SETUP)
    well = ("model=double_well", "motif=single", "sim.trials=16", "output.trials=true")
    optima("fourier_response", np.geomspace(0.04, 0.4, 16), *well, "sim.duration=1000")
