import numpy as np
from numpy.typing import NDArray

ORDERS: int

class References:
    """The tokenised references of each segment. For one thread."""

    def __init__(self, segments: list[list[bytes]]) -> None: ...
    def matches(self, segment: int, translations: list[bytes], weighted: bool) -> NDArray[np.float64]:
        """A row for each: its clipped matches of each order, or with `weighted` their information; then its length."""
