"""What the metrics of the graph share."""

from typing import Any

import numpy as np

from motiflab import Run


def links(run: Run) -> Any:
    """A sparse array with a 1 for each edge, whatever its weight."""
    found = run.adjacency
    found.data = np.ones(len(found.data))
    return found
