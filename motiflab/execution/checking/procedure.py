"""The check from start to end: which points, how many trials, and a second look in doubt."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from motiflab import limits
from motiflab.api.hooks import is_map
from motiflab.errors import UserError, counted
from motiflab.execution.checking.report import as_dataset
from motiflab.execution.checking.reruns import Divisors, Rerun, Runner, draws_uniforms
from motiflab.execution.checking.shifts import TOLERANCE, Shift, shifts_of
from motiflab.execution.checking.sites import Site, choose_sites
from motiflab.execution.cores import usable_cores
from motiflab.execution.origin import origin_of
from motiflab.execution.terminal import Terminal, in_time
from motiflab.results.selection import metric_names, select

FALSE_ALARMS = 0.01
"""The chance that a check finds any shift where there is none."""
_DIVISORS: Divisors = (1, 2, 8)
_LARGEST_DIVISOR = 64
_TRIALS = (32, 16, 8, 4)
_SECOND_TRIALS = 3
"""Times as many as in the first round."""
_SUSPICIOUS_ERRORS = 1.5
_SECONDS = 20.0
"""The engine's guess of the work on one core that a round may take, if the sweep took less."""
_BYTES = 10**9


def check(
    ds: xr.Dataset, /, *, points: int = 8, trials: int | None = None, **selection: Any
) -> xr.Dataset:
    """How far the time step shifts each metric of a sweep's results.

    Up to `points` telling points (optima and corners, within the `dim=value` selection) run again
    at the step, a half and an eighth of it, on the same Brownian paths. Nothing is written. The
    result has one row along `comparison` for each `metric`, `point` and `where` (the nodes):

    value, fine        the metric at the step `dt`, and at `fine_dt`
    shift, shift_se    their difference, and its paired standard error
    relative           the shift as a share of the fine value
    verdict            "shifted" (significant, and above 5%), "small" (within 5%) or "unsettled"
    small_enough_dt    a step that should do; NaN if even the finest was unstable
    settling           False if the value still moved fast between the smaller steps

    Its attribute `passed` is 0 if anything is shifted, and `notes` has the caveats.
    """
    shown = "ipykernel" in sys.modules or sys.stderr.isatty()
    return check_with(Terminal(quiet=not shown), ds, selection, points, trials)


def check_with(
    terminal: Terminal,
    ds: xr.Dataset,
    selection: Mapping[str, Any],
    points: int = 8,
    trials: int | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """`check`, telling `terminal` what it is about to do."""
    _require_checkable(ds, points, trials)
    notes: list[str] = []
    with origin_of(ds) as origin:
        sweep = origin.sweep
        sites, skipped = choose_sites(ds, sweep, selection, points)
        if skipped:
            notes.append(f"{counted(skipped, 'more point')} would run with a larger --points.")
        if maps := [site for site in sites if is_map(site.family.variant.plugin("model"))]:
            names = ", ".join(dict.fromkeys(site.family.variant.plugins["model"] for site in maps))
            notes.append(
                f"model={names} is a map: its step of 1 is the model itself and no approximation, "
                "so there is no smaller step to compare with."
            )
            sites = [site for site in sites if site not in maps]
        if any(map(draws_uniforms, sites)):
            notes.append(
                "The steps cannot share uniform draws, as of Poisson, Lévy or telegraph noise. The "
                "errors hold, but are larger."
            )
        shifts = []
        if sites:
            labels = _node_labels(ds, selection)
            runner = Runner(threads or usable_cores(), trials or _TRIALS[0])
            shifts = _Rounds(terminal, runner, labels, sweep.size).run(sites, fixed=bool(trials))
    return as_dataset(shifts, sites, metric_names(ds), notes)


class _Rounds:
    """Every site is run once; those with doubtful shifts once more, with fresh trials."""

    def __init__(
        self, terminal: Terminal, runner: Runner, labels: list[str] | None, sweep_size: int
    ) -> None:
        self._terminal, self._runner, self._labels = terminal, runner, labels
        self._sweep_size = sweep_size

    def run(self, sites: list[Site], fixed: bool) -> list[Shift]:
        runner = self._runner
        described = {site: runner.finest(site, _DIVISORS) for site in sites}
        # For one trial at all three steps.
        seconds = {
            site: found.seconds_per_point / runner.trials * sum(_DIVISORS) / _DIVISORS[-1]
            for site, found in described.items()
        }
        stored = np.mean([seconds[site] * site.family.sim.trials for site in sites])
        budget = max(_SECONDS, 2 * self._sweep_size * stored / sum(_DIVISORS))
        room = _BYTES * runner.trials // max(1, *(d.bytes_per_point for d in described.values()))
        if not fixed:
            fitting = [n for n in _TRIALS if n * sum(seconds.values()) <= budget and n <= room]
            runner = replace(runner, trials=max(fitting, default=_TRIALS[-1]))
        self._announce(sites, runner, runner.trials * sum(seconds.values()))
        first = self._round(runner, sites)

        again = replace(runner, trials=_SECOND_TRIALS * runner.trials, series=1)
        suspects = [shift for shift in first if _is_suspicious(shift) and again.trials <= room]
        doubtful: dict[Site, set[str]] = {}
        for shift in sorted(suspects, key=lambda shift: -shift.errors_from_zero):
            sites_then = {*doubtful, shift.rerun.site}
            if not doubtful or again.trials * sum(map(seconds.__getitem__, sites_then)) <= budget:
                doubtful.setdefault(shift.rerun.site, set()).add(shift.metric)
        if fixed or not doubtful:
            return first
        self._terminal.row(
            "again", f"{counted(len(doubtful), 'point')} in doubt, with {again.trials} new trials"
        )
        second = self._round(again, list(doubtful), set().union(*doubtful.values()))
        replaced = {(shift.rerun.site, shift.metric) for shift in second}
        return [*(s for s in first if (s.rerun.site, s.metric) not in replaced), *second]

    def _round(
        self, runner: Runner, sites: Sequence[Site], only: set[str] | None = None
    ) -> list[Shift]:
        shifts: list[Shift] = []
        divisors = _DIVISORS
        while sites:
            unstable = []
            with self._progress(len(sites) * runner.trials * len(divisors)) as progress:
                for rerun in replace(runner, progress=progress).run(sites, divisors, only):
                    spoilt = (rerun.unstable + rerun.diverged)[1:].any()
                    if spoilt and divisors[-1] < _LARGEST_DIVISOR:
                        unstable.append(rerun.site)
                    else:
                        shifts += shifts_of(rerun, self._labels)
                        rerun.site.notes = _caveats(rerun)
                        rerun.metrics.clear()
            finest = 16 if divisors == _DIVISORS else _LARGEST_DIVISOR
            sites, divisors = unstable, (1, finest // 2, finest)
            if sites:
                runner = replace(runner, trials=min(runner.trials, 16))
                self._terminal.row(
                    "again", f"{counted(len(sites), 'point')} still unstable, down to dt/{finest}"
                )
        for shift in shifts:
            # Bonferroni's share, for two directions and two rounds.
            shift.tail = FALSE_ALARMS / 4 / len(shifts)
        return shifts

    @contextmanager
    def _progress(self, runs: int) -> Iterator[Callable[[float], None]]:
        done = [0.0]
        with self._terminal.progress(runs, 0) as show:

            def more(count: float) -> None:
                done[0] += count
                show(min(done[0], runs))

            yield more
            show(runs)

    def _announce(self, sites: list[Site], runner: Runner, seconds: float) -> None:
        self._terminal.rows(
            "points",
            (
                (site.label or "the only one")
                + f" ({', '.join(site.reasons)})" * bool(site.reasons)
                for site in sites
            ),
        )
        steps = ", ".join(f"dt/{divisor}" for divisor in _DIVISORS[1:])
        wait = f"; roughly {in_time(seconds / runner.threads)}" * bool(seconds > _SECONDS)
        self._terminal.row("steps", f"dt, {steps} on the same paths, {runner.trials} trials{wait}")


def _is_suspicious(shift: Shift) -> bool:
    large = abs(shift.relative) > TOLERANCE and shift.errors_from_zero > _SUSPICIOUS_ERRORS
    return large and shift.verdict == "unsettled"


def _caveats(rerun: Rerun) -> list[str]:
    spoilt = rerun.unstable + rerun.diverged
    at = f" at {rerun.site.label}" if rerun.site.label else ""
    if spoilt[-1]:
        return [f"Even sim.dt={rerun.steps[-1]:.3g} is unstable or diverges{at}."]
    if spoilt[0]:
        return [f"{spoilt[0]} of {rerun.trials} trials were unstable or diverged{at}."]
    return []


def _node_labels(ds: xr.Dataset, selection: Mapping[str, Any]) -> list[str] | None:
    if "node" not in selection:
        return None
    if isinstance(end := selection["node"], str) and end in ("input", "output"):
        return [end]
    return [str(label) for label in select(ds, {"node": end})["node"].values.ravel().tolist()]


def _require_checkable(ds: Any, points: Any, trials: Any) -> None:
    if not isinstance(ds, xr.Dataset) or ds.attrs.get("kind") != "sweep":
        raise UserError(
            "The check takes the results of a sweep, as motiflab.load and motiflab.run give them."
        )
    if not metric_names(ds):
        raise UserError("These results hold no metrics, so there is nothing to check.")
    if not isinstance(points, Integral) or points < 1:
        raise UserError(f"points={points}: give a whole number of at least 1.")
    whole = isinstance(trials, int | np.integer)
    if trials is not None and not (whole and 2 <= trials <= limits.TRIALS):
        raise UserError(f"trials={trials}: give a whole number from 2 to {limits.TRIALS:,}.")
