import numpy as np

from motiflab import ArrayGraph, param, register

from ._generated import Seeded, check_node_count, joined


@register("lattice")
class Lattice(Seeded):
    """A square grid, numbered row by row. Each node is linked both ways to its four neighbours."""

    rows: int = param(10, "number of rows", at_least=1)
    columns: int = param(10, "number of columns", at_least=1)
    periodic: bool = param(True, "joins opposite borders")

    def _node_count(self) -> int:
        return self.rows * self.columns

    def _array_wiring(self) -> ArrayGraph:
        size = self._node_count()
        check_node_count(size, f"motif.rows={self.rows} and motif.columns={self.columns}")
        nodes = np.arange(size).reshape(self.rows, self.columns)
        links = []
        for grid in nodes, nodes.T:
            links.append((grid[:-1].ravel(), grid[1:].ravel()))
            # Of two rows, the last is the first one's neighbour already.
            if self.periodic and len(grid) > 2:
                links.append((grid[-1], grid[0]))
        row, column = np.divmod(nodes.ravel(), self.columns)
        places = {"row": row + 1, "column": column + 1}
        return ArrayGraph(size, *joined(links), directed=False, node_attributes=places)
