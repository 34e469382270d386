from collections.abc import Iterable
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from quintet_ext.lm.backoff import NgramTable

@final
class CompactTable(NgramTable):
    """The n-grams of a back-off model in the compact form. compact_trie.h defines places, ranks and keys."""

    def __init__(self, packed: Iterable[Any], order: int) -> None:
        """Uses the arrays of each `PackedOrder` where they are. Raises ValueError if they are damaged.

        While a model is being built, `packed` holds fewer orders than `order`.
        """

    @property
    def packed(self) -> list[Any]: ...
    def distribution(self, state: int) -> NDArray[np.float64]:
        """The log probability of every word in this state."""

    def unpacked(
        self, n: int
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float32], NDArray[np.float32]]:
        """The key, number of children, log probability and back-off weight of each n-gram of order n."""

    def locate(
        self, contexts: NDArray[np.uint32], words: NDArray[np.uint32]
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """For n-grams of the next order, given by their contexts' places: their suffixes' places, and their keys.

        The place of an n-gram that is not listed has all bits set.
        """

    def locate_spelt(
        self, ngrams: NDArray[np.uint32]
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32]]:
        """As `locate`, for rows of words, and with their contexts' places first."""
