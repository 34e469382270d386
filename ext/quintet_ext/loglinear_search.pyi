from quintet_ext.fragment_lattice import FragmentTable
from quintet_ext.lattice_arcs import _Path
from quintet_ext.loglinear_model import LoglinearModel

class LoglinearSearch:
    """For one thread."""

    def __init__(self, model: LoglinearModel, recombine: bool) -> None: ...
    def limit(self, beam: int, margin: float, max_reordering: int) -> None:
        """From now on, each queue yields at most `beam` nodes (0: all), none more than `margin` below its best."""

    def search(self, table: FragmentTable, jump_cost: float, wanted: int) -> list[_Path]:
        """The best paths with distinct words."""
