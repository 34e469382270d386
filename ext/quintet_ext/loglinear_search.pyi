from quintet_ext.fragment_lattice import FragmentTable
from quintet_ext.lattice_arcs import _Path
from quintet_ext.loglinear_model import LoglinearModel

class LoglinearSearch:
    """For one thread. Each queue yields at most `beam` nodes (0: all), none more than `margin` below its best."""

    def __init__(
        self, model: LoglinearModel, beam: int, margin: float, recombine: bool, max_reordering: int
    ) -> None: ...
    def search(self, table: FragmentTable, jump_cost: float, wanted: int) -> list[_Path]:
        """The best paths with distinct words."""
