"""Chooses the values that stand for an order's weights, by Lloyd's algorithm (1982) on their histogram."""

import numpy as np
from numpy.typing import NDArray

from quintet.formats.backoff import LOG_ZERO
from quintet.formats.compact import EXACT_BITS

_DROPPED_BITS = 12
"""A bin of the histogram is a float without these last bits: it is 0.05% wide, and small integers are exact."""
_ITERATIONS = 50


class Quantiser:
    """`count` all the weights, in any order and in any pieces, then call `codebook`, and then `encode` them."""

    def __init__(self, bits: int, *, backoffs: bool) -> None:
        self._bits, self._backoffs = bits, backoffs
        bins = 0 if bits == EXACT_BITS else 1 << 32 - _DROPPED_BITS
        self._counts, self._codes = np.zeros(bins, np.uint32), np.zeros(bins, np.uint16)

    def count(self, weights: NDArray[np.float32]) -> None:
        if self._bits != EXACT_BITS:
            np.add.at(self._counts, _bins(weights), np.uint32(1))

    def codebook(self) -> NDArray[np.float32]:
        """The value of each code. LOG_ZERO stays exact. For back-off weights, codes 0 and 1 are +0.0 and -0.0."""
        if self._bits == EXACT_BITS:
            return np.empty(0, np.float32)
        bins = np.flatnonzero(self._counts)
        values = (bins.astype(np.uint32) << _DROPPED_BITS).view(np.float32).astype(np.float64)
        reserved = [0.0, -0.0] if self._backoffs else []
        ordinary = (values != 0) if self._backoffs else np.ones(len(bins), np.bool_)
        if (impossible := values <= LOG_ZERO).any():
            self._codes[bins[impossible]] = len(reserved)
            reserved.append(LOG_ZERO)
        rising = np.flatnonzero(ordinary & ~impossible)
        rising = rising[np.argsort(values[rising], kind="stable")]
        centres = _centres(values[rising], self._counts[bins[rising]], (1 << self._bits) - len(reserved))
        self._codes[bins[rising]] = len(reserved) + np.searchsorted(_borders(centres), values[rising])
        book = np.zeros(1 << self._bits, np.float32)
        book[: len(reserved) + len(centres)] = [*reserved, *np.where(centres == 0, -0.0, centres)]
        return book

    def encode(self, weights: NDArray[np.float32]) -> NDArray[np.uint32]:
        return weights.view(np.uint32) if self._bits == EXACT_BITS else self._codes[_bins(weights)].astype(np.uint32)


def _bins(weights: NDArray[np.float32]) -> NDArray[np.uint32]:
    return (weights.view(np.uint32) + np.uint32(1 << _DROPPED_BITS - 1)) >> np.uint32(_DROPPED_BITS)


def _borders(centres: NDArray[np.float64]) -> NDArray[np.float64]:
    return (centres[1:] + centres[:-1]) / 2


def _centres(values: NDArray[np.float64], counts: NDArray[np.uint32], most: int) -> NDArray[np.float64]:
    """At most `most` values with a low squared error.

    They start evenly spaced, since a weight that few n-grams have, such as that of `. </s>`, may be the most used.
    """
    if len(values) <= most:
        return values
    shares = np.gradient(values)
    for _ in range(_ITERATIONS):  # No bin can use more than one centre.
        shares = np.minimum(shares, np.cumsum(shares)[-1] / most)
    ends = np.cumsum(shares)
    cells = ((ends - shares / 2) / ends[-1] * most).astype(np.int64).clip(0, most - 1)
    for _ in range(_ITERATIONS):
        masses, moments = np.bincount(cells, counts), np.bincount(cells, counts * values)
        centres = np.asarray(moments[masses > 0] / masses[masses > 0], np.float64)
        cells = np.searchsorted(_borders(centres), values)
    return centres
