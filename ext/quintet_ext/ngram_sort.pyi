import numpy as np
from numpy.typing import NDArray

class Run:
    """Consecutive n-grams of one order, which one thread extends to the left."""

    def __init__(self, positions: NDArray[np.uint32], sizes: NDArray[np.uint32], first_ngram: int) -> None: ...
    def tally(self, text: NDArray[np.int32], vocabulary_size: int) -> NDArray[np.uint32]:
        """A row for each word: how many occurrences it comes before, and how many distinct n-grams."""

    def scatter(
        self,
        starts: NDArray[np.int64],
        positions: NDArray[np.uint32],
        suffixes: NDArray[np.uint32],
        sizes: NDArray[np.uint32],
    ) -> None:
        """Writes what was tallied from each word's `starts` on. `sizes` starts at zero; `positions` may be empty."""

def link_contexts(
    suffixes: NDArray[np.uint32],
    bounds: NDArray[np.int64],
    lower_suffixes: NDArray[np.uint32],
    lower_contexts: NDArray[np.uint32],
    lower_bounds: NDArray[np.int64],
) -> NDArray[np.uint32]:
    """Each n-gram's context in the level below. The bounds cut a level by its n-grams' first words."""

def measure_spreads(positions: NDArray[np.uint32], sizes: NDArray[np.uint32]) -> NDArray[np.uint8]:
    """For each n-gram, the bit length of the distance from its first occurrence to its last."""

def find_ngrams(
    contexts: NDArray[np.uint32], suffixes: NDArray[np.uint32], keys: NDArray[np.uint64]
) -> NDArray[np.int64]:
    """The row of each key `context << 32 | suffix` in a level, or -1. Sorted keys are found sooner."""
