"""Sorts n-grams into classes by four traits that tell how far their counts carry over to new text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylm.trie import Trie

BITS = 4
VALUES = 1 << BITS
TRAITS = 4
_LAST_WORD, _FIRST_WORD, _SHARING, _SPREAD = (BITS * place for place in range(TRAITS))
_MASK = VALUES - 1
_NEAR = 8
"""Occurrences within 2 ** _NEAR tokens count as one burst."""


def band(values: NDArray[Any], per_octave: float, highest: int = _MASK) -> NDArray[np.uint16]:
    """Equal steps on a logarithmic scale, from 0 for values up to 1."""
    steps = np.log2(np.maximum(values, 1, dtype=np.float32)) * np.float32(per_octave)
    return np.asarray(np.minimum(steps, highest).astype(np.uint16))


def classify(trie: Trie) -> dict[int, NDArray[np.uint16]]:
    """By order from 0, each n-gram's traits in four bits apiece.

    They are how frequent its last word is, and its first word; how much more frequent its suffix is than itself; and
    how far apart its occurrences lie, since what recurs in one passage only, such as a name, seldom recurs elsewhere.
    """
    frequency = band(trie.levels[1].count, 0.7, _MASK - 1)
    frequency[trie.begin] = _MASK
    traits: dict[int, NDArray[Any]] = {0: np.zeros(1, np.uint16), 1: frequency << _LAST_WORD}
    for order, level in trie.levels.items():
        own = traits.setdefault(order, np.empty(len(level.count), np.uint16))
        for rows in level.slices():
            if order > 1:
                lower, suffix = traits[order - 1], level.suffix[rows]
                first = lower.take(level.context[rows])
                own[rows] = (first << _FIRST_WORD if order == 2 else first) & _MASK << _FIRST_WORD
                own[rows] |= lower.take(suffix) & _MASK << _LAST_WORD
                own[rows] |= band(trie.levels[order - 1].count.take(suffix) / level.count[rows], 0.9, 10) << _SHARING
            if level.spread is not None:
                spread = level.spread[rows].astype(np.uint16)
                own[rows] |= np.where(spread > 0, (np.maximum(spread, _NEAR) - _NEAR) // 2 + 1, spread) << _SPREAD
    return traits
