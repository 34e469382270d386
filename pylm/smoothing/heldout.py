"""Fits a smoothing method's free parameters to the likelihood of held-out text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylm.counts.documents import Reader
from pylm.counts.sentences import is_character_model, read_sentences
from pylm.counts.trie import Part, Trie, TrieLevel
from pylm.options import ReadOptions
from pylm.streams.workspace import Need
from quintet.errors import DataError
from quintet.io.binary import Readable
from quintet.io.inputs import open_text
from quintet_ext.text.vocabulary import Vocabulary

Vector = NDArray[np.float64]

_PER_EVENT = 130
"""In bytes, for a held-out token at one order."""


@dataclass(frozen=True)
class Events:
    """The held-out tokens whose context of one order occurs in training."""

    order: int
    tokens: NDArray[np.int64]
    level: TrieLevel
    contexts: NDArray[np.int64]
    """Distinct and rising, as are `rows`."""
    context: NDArray[np.int64]
    """Each token's place in `contexts`."""
    seen: NDArray[np.int64]
    """The places in `tokens` of those whose word occurs in that context,"""
    rows: NDArray[np.int64]
    """the n-grams of the level that they make,"""
    row: NDArray[np.int64]
    """and each one's place in `rows`."""

    def parts(self) -> Iterator[tuple[Part, NDArray[np.int64]]]:
        """The parts that hold `contexts`, each with the places in it of its share of `rows`."""
        for part in self.level.parts_of(self.contexts):
            start, stop = self.rows.searchsorted([part.span.start, part.span.stop])
            yield part, part.rows().searchsorted(self.rows[start:stop])


@dataclass(frozen=True)
class Terms:
    """For each token of some Events: p = (seen + escape * the shorter context's p) / total."""

    tokens: NDArray[np.int64]
    seen: Vector
    escape: Vector
    total: Vector


def read_dev(
    file: Readable,
    encoding: str | None,
    vocabulary: Vocabulary,
    reading: ReadOptions | None = None,
    remembered: Mapping[str, Any] | None = None,
) -> NDArray[np.int32]:
    """The ids of held-out sentences, which are prepared as `remembered` says that the model's text was."""
    chars = is_character_model(vocabulary)
    with open_text(file, encoding) as source:
        reader = Reader(source, reading, chars=chars, remembered=remembered)
        words = [
            read_sentences(reader.sentences(block), vocabulary, chars, add=False).words for block in source.blocks()
        ]
        if not any(map(len, words)):
            raise DataError("found no text, expected sentences to tune on", source.name)
    return np.concatenate(words)


def fitting_need(order: int, tokens: int) -> Need:
    """The memory that a fit to so many held-out tokens takes."""
    return Need(order * tokens * _PER_EVENT, f"{tokens:,} held-out tokens to tune on", "or lower --order")


def events_by_order(trie: Trie, words: NDArray[np.int32]) -> Iterator[Events]:
    """Tokens are numbered without `<s>`, and all of them have an event of order 1."""
    predicted = np.flatnonzero(words != trie.begin)
    contexts = np.zeros(len(predicted), np.int64)
    for (order, level), rows in zip(trie.levels.items(), trie.locate(words), strict=True):
        tokens = np.flatnonzero(contexts >= 0)
        distinct, context = np.unique(contexts[tokens], return_inverse=True)
        ngrams = rows[predicted[tokens]]
        seen = np.flatnonzero(ngrams >= 0)
        yield Events(order, tokens, level, distinct, context, seen, *np.unique(ngrams[seen], return_inverse=True))
        contexts = rows[predicted - 1]


def log_likelihood(levels: Sequence[Terms], uniform: float) -> tuple[float, list[Terms]]:
    """The natural log likelihood of all tokens, and its derivative by each term."""
    probs = np.full(len(levels[0].tokens), uniform)
    shorter = []
    for level in levels:
        shorter.append(probs[level.tokens])
        probs[level.tokens] = (level.seen + level.escape * shorter[-1]) / level.total
    slopes, by_prob = [], 1 / probs
    for level, lower in zip(levels[::-1], shorter[::-1], strict=True):
        by_seen = by_prob[level.tokens] / level.total
        by_total = -by_seen * (level.seen + level.escape * lower) / level.total
        slopes.append(Terms(level.tokens, by_seen, by_seen * lower, by_total))
        by_prob[level.tokens] = by_seen * level.escape
    return float(np.log(probs).sum()), slopes[::-1]
