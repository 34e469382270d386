"""Sentences that go through the network together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quintet_ext.network.kernels import PANEL

REACH = 256
"""A word's candidates in head selection are the 2 * REACH + 1 words around it, so time is linear in a long sentence."""


class Candidates(NamedTuple):
    """For each word of a batch, the run of words that it may select: all of its sentence, unless that is very long."""

    firsts: NDArray[np.int32]
    """Rows of the batch."""
    counts: NDArray[np.int32]
    skipped: NDArray[np.int32]
    """How many words of the sentence come before the first candidate."""
    width: int
    """Of a table with a row of scores for each word."""


class TimeMajor(NamedTuple):
    """The order in which an LSTM reads a batch: the first words of all sentences, then the second words, and so on."""

    starts: NDArray[np.int32]
    """Where the words with each position begin, and then the number of words."""
    rows: NDArray[np.int32]
    """The batch's row at each place of this order."""
    places: NDArray[np.int32]
    """The inverse of `rows`."""


@dataclass(frozen=True)
class Batch:
    """Some sentences of a block, longest first and none empty. Its rows are their words, sentence by sentence."""

    sentences: NDArray[np.intp]
    """Their numbers in the block."""
    offsets: NDArray[np.int32]
    """The first row of each, and then the number of rows."""
    words: NDArray[np.int32]
    """For each row, the number of its word in the block: `gold[batch.words]` gives a batch's answers."""
    owners: NDArray[np.int32]
    """For each row, the index of its sentence in `sentences`."""
    positions: NDArray[np.int32]
    """For each row, the place in its sentence, from 0."""

    @classmethod
    def of(cls, block_offsets: NDArray[np.int32], sentences: NDArray[np.intp]) -> "Batch":
        lengths = block_offsets[sentences + 1] - block_offsets[sentences]
        order = np.argsort(-lengths, kind="stable")
        sentences, lengths = sentences[order], lengths[order]
        offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
        owners = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        positions = np.arange(offsets[-1], dtype=np.int32) - offsets.take(owners)
        words = block_offsets[sentences].take(owners) + positions
        return cls(sentences, offsets, words.astype(np.int32), owners, positions)

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def time_major(self) -> TimeMajor:
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.positions))]).astype(np.int32)
        places = starts.take(self.positions) + self.owners
        rows = np.empty_like(places)
        rows[places] = np.arange(len(self), dtype=np.int32)
        return TimeMajor(starts, rows, places)

    @cached_property
    def candidates(self) -> Candidates:
        lengths = (self.offsets[1:] - self.offsets[:-1]).take(self.owners)
        counts = np.minimum(lengths, 2 * REACH + 1)
        skipped = np.minimum(np.maximum(self.positions - REACH, 0), lengths - counts)
        return Candidates(self.offsets.take(self.owners) + skipped, counts, skipped, padded(int(counts[0])))


def padded(width: int) -> int:
    """The kernels take only widths that are multiples of PANEL."""
    return -(-width // PANEL) * PANEL


def cut(sentences: NDArray[np.intp], lengths: NDArray[np.int32], count: int) -> Iterator[NDArray[np.intp]]:
    """At most `count` runs of the sentences, none empty, with about as many words each."""
    ends = np.cumsum(lengths[sentences], dtype=np.int64)
    bounds = np.searchsorted(ends, np.arange(count + 1) * int(ends[-1]) // count, side="right")
    return (sentences[start:end] for start, end in pairwise(bounds.tolist()) if start < end)
