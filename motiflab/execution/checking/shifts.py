"""From a point's runs at three steps to the shift of each metric, and what to make of it."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from motiflab.execution.checking.reruns import Measured, Rerun
from motiflab.graphs.network import Network
from motiflab.results.pairing import student

TOLERANCE = 0.05
"""The share of its value by which a metric may be shifted."""
_AIM = 0.03
"""What a recommended step aims at, so that it passes a check of its own."""
_MOST_SINGLE_NODES = 12
_BANDS = 8
_ROUNDING = 1e-9


@dataclass(eq=False)
class Shift:
    """One comparison: a metric of some nodes at a point, at its own step and at the finest."""

    rerun: Rerun
    metric: str
    where: str
    """The nodes, and the stretch of the metric's own axis."""
    values: np.ndarray
    """At each step."""
    terms: np.ndarray
    """Of their errors, over (step, trial)."""
    n: int
    scale: float
    """The size of the value at the finest step."""
    floor: float
    """A shift below this is rounding."""
    tail: float = 0.0
    """The chance of a false alarm in one direction that this comparison is allowed."""

    @property
    def shift(self) -> float:
        return self._contrast(1, 0, -1)[0]

    @property
    def error(self) -> float:
        return self._contrast(1, 0, -1)[1]

    @property
    def relative(self) -> float:
        return self.share(self.shift)

    @property
    def errors_from_zero(self) -> float:
        return abs(self.shift) / max(self.error, self.floor) if self.shift else 0.0

    @property
    def bound(self) -> float:
        """The largest relative shift within the 95% interval."""
        return self.share(abs(self.shift) + self._student(0.025) * self.error)

    @property
    def verdict(self) -> str:
        if np.isnan(self.values[0]):
            return "shifted"  # Every trial diverged.
        significant = abs(self.shift) > self._student(self.tail) * self.error
        if significant and abs(self.relative) > TOLERANCE:
            return "shifted"
        return "small" if self.bound <= TOLERANCE else "unsettled"

    @cached_property
    def settles(self) -> bool:
        """False if the value moves between the small steps no less than a logarithm would."""
        whole, middle, finest = np.log(self.rerun.steps)
        share = (middle - finest) / (whole - finest)
        excess, error = self._contrast(-share, 1, share - 1)
        return not np.sign(self.shift) * excess > 3 * error + self.floor

    @property
    def small_enough(self) -> float:
        """A step for which the shift should be small, if it falls in proportion to the step."""
        steps = self.rerun.steps
        if self.verdict != "shifted":
            return float(steps[0])
        if self.rerun.unstable[-1] or self.rerun.diverged[-1]:
            return math.nan
        residue, error = self._contrast(0, 1, -1)
        residue = abs(residue) if abs(residue) > 2 * error else 0
        # An unstable step's error says nothing of a stable one's.
        spoilt = self.rerun.unstable[0] or self.rerun.diverged[0] or not abs(self.relative) < 1
        limits = [self._step_for(residue, 1), steps[1] if spoilt else steps[0] / 2]
        limits.append(self.rerun.stable_dt[0] if spoilt else self._step_for(abs(self.shift), 0))
        return _round_down(min(limit for limit in limits if limit > 0))

    def share(self, amount: float) -> float:
        return amount / max(self.scale, self.floor) if amount else 0.0

    def _step_for(self, shift: float, level: int) -> float:
        steps = self.rerun.steps
        # Against the larger value, or a value that vanishes would ask for a step of zero.
        share = shift / max(self.scale, abs(self.values[level]) / 2, self.floor)
        return _AIM * (steps[level] - steps[-1]) / share if shift else math.inf

    def _contrast(self, *weights: float) -> tuple[float, float]:
        used = np.flatnonzero(weights)
        factors = np.array(weights)[used]
        value = float(factors @ self.values[used])
        error = float(np.sqrt(((factors @ self.terms[used]) ** 2).sum()))
        return (0.0 if abs(value) <= self.floor else value), (0.0 if error <= self.floor else error)

    def _student(self, tail: float) -> float:
        return float(student(tail, np.array(self.n)))


def shifts_of(rerun: Rerun, labels: Collection[str] | None) -> Iterator[Shift]:
    """`labels` are the nodes that the user asked about."""
    for name, measured in rerun.metrics.items():
        # Where every trial diverged there is nothing to subtract, but the verdict is plain.
        levels = slice(int(rerun.diverged[0] == rerun.trials), None)
        usable = np.isfinite(measured.terms[levels]).all(axis=(0, -1))
        usable &= np.isfinite(measured.value[levels]).all(axis=0)
        sizes = abs(np.where(usable, measured.value[levels], 0))
        floor = max(_ROUNDING * sizes[-1].max(initial=0), np.finfo(float).tiny ** 0.25)
        groups = _node_groups(rerun.batch.network, labels) if measured.of_nodes else {"": [0]}
        for who, nodes in groups.items():
            for stretch, band in _bands(measured, sizes[:, nodes].sum(axis=(0, 1))).items():
                cells = np.zeros(usable.shape, bool)
                cells[nodes, band] = usable[nodes, band]
                if cells.any():
                    yield Shift(
                        rerun=rerun,
                        metric=name,
                        where=", ".join(filter(None, (who, stretch))),
                        values=measured.value[:, cells].mean(axis=1),
                        terms=measured.terms[:, cells].mean(axis=1),
                        n=int(np.median(measured.n[levels].min(axis=0)[cells])),
                        scale=float(sizes[-1][cells].mean()),
                        floor=floor,
                    )


def _node_groups(network: Network, labels: Collection[str] | None) -> dict[str, np.ndarray]:
    """A few nodes one by one; of many, each population's mean, and the input and output node."""
    nodes = np.arange(network.size)
    if labels is not None:
        ends = [getattr(network, end) for end in ("input", "output") if end in labels]
        nodes = nodes[
            np.isin(np.array(network.labels).astype(str), [*labels]) | np.isin(nodes, ends)
        ]
    if nodes.size <= _MOST_SINGLE_NODES:
        return {f"node {network.labels[node]}": np.array([node]) for node in nodes}
    kinds = np.where(network.inhibitory, "I", "E")
    if network.group is not None and 1 < len(network.groups) <= _MOST_SINGLE_NODES:
        kinds = network.group
    groups = {}
    for kind in np.unique(kinds[nodes]).tolist():
        members = nodes[kinds[nodes] == kind]
        which = f"{kind} " if kind and len(members) < nodes.size else ""
        groups[f"mean of {len(members):,} {which}nodes"] = members
    singles = (node for node in (network.input, network.output) if node in nodes)
    return groups | {f"node {network.labels[node]}": np.array([node]) for node in singles}


def _bands(measured: Measured, sizes: np.ndarray) -> dict[str, slice]:
    """Stretches of an axis with equal shares of the area: single bins are too many, and noisy."""
    if (axis := measured.axis) is None:
        return {"": slice(None)}
    if not sizes.any():
        return {f"every {measured.axis_name}": slice(None)}
    shares = np.cumsum(sizes) / sizes.sum()
    stops = np.searchsorted(shares, np.arange(1, _BANDS) / _BANDS) + 1
    borders = np.unique([0, *stops[shares[stops - 1] < 1 - 0.5 / _BANDS], axis.size])
    texts = [f"{x:.4g}" if axis.dtype.kind == "f" else str(x) for x in axis[borders[:-1]]]
    lasts = [f"{x:.4g}" if axis.dtype.kind == "f" else str(x) for x in axis[borders[1:] - 1]]
    return {
        f"{measured.axis_name} {first}" + f" to {last}" * (last != first): slice(start, stop)
        for first, last, start, stop in zip(texts, lasts, borders, borders[1:], strict=False)
    }


def _round_down(step: float) -> float:
    """To 1, 2, 2.5 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(step * (1 + 1e-9)))
    return float(f"{max(f for f in (1, 2, 2.5, 5) if f * power <= step * (1 + 2e-9)) * power:.3g}")
