"""All the n-grams of a corpus with their counts, order by order, each linked to its context and its suffix."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylm.corpus import Corpus
from quintet.errors import DataError, log
from quintet.parallel import ordered_map
from quintet_ext.ngram_sort import Run, find_ngrams, link_contexts, measure_spreads
from quintet_ext.vocabulary import Vocabulary

_PART_SIZE = 1 << 16
"""N-grams that are worked on together: few enough for the temporary arrays to stay in the cache."""


@dataclass(frozen=True)
class Part:
    """Some contexts of one level, with all the n-grams that continue them."""

    contexts: NDArray[np.int64]
    rows: NDArray[np.int64]
    local: NDArray[np.int64]
    """For each row, its context's place in `contexts`."""

    def total(self, values: NDArray[Any]) -> NDArray[np.float64]:
        """Sums a value of each row by context."""
        return np.bincount(self.local, values, len(self.contexts)).astype(np.float64, copy=False)


@dataclass(frozen=True)
class TrieLevel:
    """The n-grams of one order, sorted by their words. Unigram i is word i, whether it occurs or not."""

    context: NDArray[np.uint32]
    """The n-gram without its last word, as a row of the level below."""
    suffix: NDArray[np.uint32]
    """The n-gram without its first word."""
    count: NDArray[np.uint32]
    spread: NDArray[np.uint8] | None = None
    """The bit length of the distance from the first occurrence to the last, where that was asked for and is known."""

    def slices(self) -> Iterator[slice]:
        return (slice(start, start + _PART_SIZE) for start in range(0, len(self.count), _PART_SIZE))

    def parts(self) -> Iterator[Part]:
        cuts = np.unique(np.searchsorted(self.context, self.context[::_PART_SIZE]))
        for start, stop in pairwise([*cuts.tolist(), len(self.context)]):
            context = self.context[start:stop].astype(np.int64)
            yield Part(np.arange(context[0], context[-1] + 1), np.arange(start, stop), context - context[0])

    def part(self, contexts: NDArray[np.int64]) -> Part:
        starts, stops = (np.searchsorted(self.context, (contexts + step).astype(np.uint32)) for step in (0, 1))
        local = np.repeat(np.arange(len(contexts)), stops - starts)
        return Part(contexts, np.arange(len(local)) + (stops - np.cumsum(stops - starts))[local], local)


@dataclass(frozen=True)
class Trie:
    vocabulary: Vocabulary
    begin: int
    order: int
    levels: dict[int, TrieLevel]
    """By order, from 1."""

    @property
    def uniform(self) -> float:
        """The base distribution: every word but `<s>` is equally likely."""
        return 1 / (len(self.vocabulary) - 1)

    def continuations(self, order: int) -> NDArray[np.uint32]:
        """How many different words come before each n-gram: the paper's equation 5."""
        result, longer = np.zeros_like(self.levels[order].count), self.levels[order + 1]
        for rows in longer.slices():
            np.add.at(result, longer.suffix[rows], np.uint32(1))
        return result

    def locate(self, words: NDArray[np.int32]) -> Iterator[NDArray[np.int64]]:
        """For each order, the row of the n-gram that ends at each token of some whole sentences, or -1."""
        rows = words.astype(np.int64)
        yield rows
        for order in range(2, self.order + 1):
            tokens = 1 + np.flatnonzero((rows[:-1] >= 0) & (rows[1:] >= 0) & (words[1:] != self.begin))
            keys = (rows[tokens - 1] << 32 | rows[tokens]).view(np.uint64)
            rising, level = np.argsort(keys), self.levels[order]
            rows = np.full(len(words), -1)
            rows[tokens[rising]] = find_ngrams(level.context, level.suffix, keys[rising])
            yield rows


@dataclass(frozen=True)
class _Occurrences:
    """The occurrences of one order's n-grams, as quintet_ext/ngram_sort.pyx keeps them."""

    positions: NDArray[np.uint32]
    sizes: NDArray[np.uint32]
    suffixes: NDArray[np.uint32]
    bounds: NDArray[np.int64]
    """Where the n-grams that start with each word begin."""


def count_ngrams(corpus: Corpus, order: int, jobs: int = 1, spreads: bool = False) -> Trie:
    levels: dict[int, TrieLevel] = {}
    lower = _unigrams(corpus)
    levels[1] = _level(corpus, lower, 1, lower.suffixes, spreads)
    for length in range(2, order + 1):
        runs = list(_runs(lower, corpus.begin, jobs))
        longer = _extend(runs, corpus, jobs, keep_positions=length < order or spreads or corpus.counts is not None)
        lower_suffixes, lower_bounds, lower = lower.suffixes, lower.bounds, longer
        del runs, longer  # The positions of the shorter n-grams go before the contexts are made.
        try:
            context = link_contexts(
                lower.suffixes, lower.bounds, lower_suffixes, levels[length - 1].context, lower_bounds
            )
        except ValueError:
            raise DataError("found counts of an n-gram whose first words have none; count the text again") from None
        levels[length] = _level(corpus, lower, length, context, spreads)
    log.info("counted %s n-grams", " + ".join(f"{len(level.count):,}" for level in levels.values()))
    return Trie(corpus.vocabulary, corpus.begin, order, levels)


def _unigrams(corpus: Corpus) -> _Occurrences:
    predicted = corpus.words != corpus.begin if corpus.counts is None else corpus.counts > 0
    positions = np.arange(len(corpus.words), dtype=np.uint32)[predicted]
    seen = _extend([Run(positions, np.array([len(positions)], np.uint32), 0)], corpus, 1, keep_positions=True)
    sizes = np.zeros(len(corpus.vocabulary), np.uint32)
    sizes[np.diff(seen.bounds) > 0] = seen.sizes
    return _Occurrences(seen.positions, sizes, np.zeros_like(sizes), np.arange(len(sizes) + 1))


def _runs(lower: _Occurrences, begin: int, jobs: int) -> Iterator[Run]:
    """Cuts the n-grams into about `jobs` runs, without those that start with `<s>`, which nothing comes before."""
    opening = range(lower.bounds[begin], lower.bounds[begin + 1])
    cuts = {len(lower.sizes) * part // jobs for part in range(jobs + 1)} | {opening.start, opening.stop}
    position = 0
    for start, stop in pairwise(sorted(cuts)):
        first, position = position, position + int(lower.sizes[start:stop].sum())
        if start not in opening:
            yield Run(lower.positions[first:position], lower.sizes[start:stop], start)


def _extend(runs: list[Run], corpus: Corpus, jobs: int, keep_positions: bool) -> _Occurrences:
    size = len(corpus.vocabulary)
    tallies = np.array(list(ordered_map(lambda run: run.tally(corpus.words, size), runs, jobs)), np.int64)
    tallies = tallies.reshape(len(runs), size, 2)
    bounds = np.concatenate([[(0, 0)], tallies.sum(axis=0).cumsum(axis=0)])
    starts = bounds[:-1] + tallies.cumsum(axis=0) - tallies
    occurrences, ngrams = bounds[-1]
    positions = np.empty(occurrences if keep_positions else 0, np.uint32)
    suffixes, sizes = np.empty(ngrams, np.uint32), np.zeros(ngrams, np.uint32)
    list(ordered_map(lambda run: runs[run].scatter(starts[run], positions, suffixes, sizes), range(len(runs)), jobs))
    return _Occurrences(positions, sizes, suffixes, np.ascontiguousarray(bounds[:, 1]))


def _level(corpus: Corpus, found: _Occurrences, order: int, context: NDArray[np.uint32], spreads: bool) -> TrieLevel:
    if corpus.counts is None:
        spread = measure_spreads(found.positions, found.sizes) if spreads else None
        return TrieLevel(context, found.suffixes, found.sizes, spread)
    sums = np.zeros(len(found.positions) + 1, np.uint32)
    np.cumsum(corpus.counts[found.positions + np.uint32(order)], out=sums[1:])
    counts = np.diff(sums[np.cumsum(found.sizes, dtype=np.int64)], prepend=np.uint32(0))
    return TrieLevel(context, found.suffixes, counts)
