"""What a study's figures and claims are written with. `motiflab.Study` is the plugin itself."""

from motiflab.plot.scales import COLOURS
from motiflab.studies.criteria import RESONANT, Claim, Data, above, around, below, between, near
from motiflab.studies.drawing import (
    GUIDE,
    PUBLISHED,
    in_notation,
    legend,
    letter,
    outer_labels,
    with_band,
    with_range,
)
from motiflab.studies.figure import StudyFigure
from motiflab.studies.resampling import (
    contrast,
    difference,
    draws,
    estimate,
    flatness,
    half_height,
    position,
    ratio,
    resample,
    slope,
)

__all__ = [
    "COLOURS",
    "GUIDE",
    "PUBLISHED",
    "RESONANT",
    "Claim",
    "Data",
    "StudyFigure",
    "above",
    "around",
    "below",
    "between",
    "contrast",
    "difference",
    "draws",
    "estimate",
    "flatness",
    "half_height",
    "in_notation",
    "legend",
    "letter",
    "near",
    "outer_labels",
    "position",
    "ratio",
    "resample",
    "slope",
    "with_band",
    "with_range",
]
