"""Experiments on noise in small neuronal networks."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from motiflab import plot, studies
    from motiflab.api import draw
    from motiflab.api.array_graph import ArrayGraph
    from motiflab.api.coupling import Coupling, Edge
    from motiflab.api.events import Events
    from motiflab.api.metric import Axis, Metric, NotApplicable
    from motiflab.api.model import Model
    from motiflab.api.motif import Motif
    from motiflab.api.noise import Noise
    from motiflab.api.plugin import State, Value, param
    from motiflab.api.run import Run
    from motiflab.api.scheme import Scheme, Terms
    from motiflab.api.stimulus import Stimulus
    from motiflab.api.study import Study
    from motiflab.api.synapse import Synapse
    from motiflab.bifurcation.api import bifurcate
    from motiflab.errors import UserError
    from motiflab.execution.checking import check
    from motiflab.execution.notebook import run
    from motiflab.graphs.reading import read_network
    from motiflab.graphs.tables.number_table import read_numbers
    from motiflab.registry import register
    from motiflab.results.differences import difference
    from motiflab.results.optima import optimum
    from motiflab.results.reading import load

__version__ = "0.1.0"

# Names are imported on first use, which keeps `--help` quick.
_HOMES = {
    "ArrayGraph": "api.array_graph",
    "Axis": "api.metric",
    "Coupling": "api.coupling",
    "Edge": "api.coupling",
    "Events": "api.events",
    "Metric": "api.metric",
    "Model": "api.model",
    "Motif": "api.motif",
    "Noise": "api.noise",
    "NotApplicable": "api.metric",
    "Run": "api.run",
    "Scheme": "api.scheme",
    "State": "api.plugin",
    "Stimulus": "api.stimulus",
    "Study": "api.study",
    "Synapse": "api.synapse",
    "Terms": "api.scheme",
    "UserError": "errors",
    "Value": "api.plugin",
    "bifurcate": "bifurcation.api",
    "check": "execution.checking",
    "difference": "results.differences",
    "load": "results.reading",
    "optimum": "results.optima",
    "param": "api.plugin",
    "read_network": "graphs.reading",
    "read_numbers": "graphs.tables.number_table",
    "register": "registry",
    "run": "execution.notebook",
}
_MODULES = {"draw": "api.draw", "plot": "plot", "studies": "studies"}

__all__ = [
    "ArrayGraph",
    "Axis",
    "Coupling",
    "Edge",
    "Events",
    "Metric",
    "Model",
    "Motif",
    "Noise",
    "NotApplicable",
    "Run",
    "Scheme",
    "State",
    "Stimulus",
    "Study",
    "Synapse",
    "Terms",
    "UserError",
    "Value",
    "bifurcate",
    "check",
    "difference",
    "draw",
    "load",
    "optimum",
    "param",
    "plot",
    "read_network",
    "read_numbers",
    "register",
    "run",
    "studies",
]

# In a checkout, conf/ and plugins/ stand beside the package instead of inside it.
if not Path(__file__).with_name("plugins").is_dir():
    __path__.append(str(Path(__file__).parents[1]))


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"motiflab.{_MODULES[name]}")
    if name not in _HOMES:
        raise AttributeError(f"module 'motiflab' has no attribute {name!r}")
    return getattr(import_module(f"motiflab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
