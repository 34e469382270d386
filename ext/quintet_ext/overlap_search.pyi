from collections.abc import Sequence

from quintet_ext.fragment_lattice import FragmentTable
from quintet_ext.lattice_arcs import Arcs, _Path

PARAMETERS: tuple[str, ...]

class OverlapSearch:
    """For one thread. `weights` are in the order of PARAMETERS, and a beam of 0 has no limit."""

    def __init__(self, arcs: Arcs, weights: Sequence[float], beam: int, recombine: bool) -> None: ...
    def search(self, table: FragmentTable, wanted: int) -> list[_Path]:
        """The best paths with distinct words. Their features are the sum of the words' scores, and the words."""
