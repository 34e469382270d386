from collections.abc import Callable, Iterable, Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

MAX_NODES: int

class NgramTable:
    """The n-grams of a back-off model in either form."""

    def advance(
        self, states: NDArray[np.uint32], words: NDArray[np.uint32]
    ) -> tuple[NDArray[np.float32], NDArray[np.uint32]]:
        """The log probability of each word in its state, and the state that follows. Any node may serve as a state."""

    def score(
        self, words: NDArray[np.int32], offsets: NDArray[np.int64], begin: int, cues: int, max_order: int
    ) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
        """Each word's log probability and matched order. Each sentence starts after `cues` times the word `begin`."""

@final
class BackoffTable(NgramTable):
    """The n-grams in a hash table. `extend` it order by order, and `finish` it before any query."""

    def __init__(self, capacity: int) -> None: ...
    @property
    def nodes(self) -> NDArray[np.uint32]:
        """A row for each node, with the fields of `Node` in backoff.pxd."""

    @property
    def slots(self) -> NDArray[np.uint32]: ...
    def extend(
        self,
        first_context: int,
        context: NDArray[np.uint32],
        word: NDArray[np.uint32],
        log_prob: NDArray[np.float32],
        backoff: NDArray[np.float32],
    ) -> None:
        """Adds distinct n-grams whose contexts count from the node `first_context`. NaN asks `finish` to back off."""

    def finish(
        self, sizes: Sequence[int], mapper: Callable[[Callable[[range], None], list[range]], Iterable[None]] = ...
    ) -> None:
        """`sizes` holds the number of n-grams of each order. `mapper` is `map`, or the like of it with threads."""

    @staticmethod
    def stored(nodes: NDArray[np.uint32], slots: NDArray[np.uint32], sizes: Sequence[int]) -> BackoffTable:
        """Uses the arrays of a finished table where they are. Raises ValueError if they are damaged."""

    def find(self, contexts: NDArray[np.uint32], words: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """The node of each context followed by its word, or 0."""
