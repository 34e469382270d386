from collections.abc import Sequence

from quintet_ext.lattice_arcs import Arcs

FEATURES: tuple[str, ...]

class LoglinearModel:
    """For one thread. `weights` are in the order of FEATURES."""

    def __init__(self, arcs: Arcs, weights: Sequence[float]) -> None: ...
