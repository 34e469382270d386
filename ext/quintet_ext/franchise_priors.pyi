import numpy as np
from numpy.typing import NDArray

from quintet_ext.franchise import Franchise

def sample_priors(
    franchise: Franchise,
    restaurants: NDArray[np.uint32],
    priors: NDArray[np.float64],
    free: tuple[bool, bool],
    seed: int,
    stream: int,
) -> float:
    """Draws discounts and strengths anew, each if it is `free`, and gives the seating's natural log probability.

    A group whose seating says nothing about its prior keeps it.
    """
