"""The Markov chain over seatings, discounts and strengths: the paper's section 4.2."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pylm.counts.corpus import Corpus
from pylm.counts.trie import Trie
from pylm.options import TrainOptions, has_priors_by_count
from pylm.smoothing.kneser_ney import adjusted_counts, single_discount
from pylm.smoothing.pitman_yor.partitions import Partitions
from pylm.smoothing.pitman_yor.restaurants import BANDS, GROUP, lay_out, sent_to_parents
from pylm.smoothing.pitman_yor.seating import MeanLevel, Seating
from pylm.streams.columns import Column
from pylm.streams.machine import return_freed_memory
from pylm.streams.threads import for_each, pieces
from pylm.streams.workspace import Need
from quintet.errors import UsageError, log
from quintet.reporting.progress import progress
from quintet.runtime.parallel import ordered_map
from quintet_ext.pylm.franchise import ROOT, Franchise, ThreadSampler
from quintet_ext.pylm.franchise_priors import Census, sample_priors

_START_DISCOUNT, _START_STRENGTH = 0.5, 1.0
_SENTENCES_AT_ONCE = 1 << 14
_PER_TOKEN, _PER_TOKEN_LOCATED = 24, 60
"""In bytes, for the blocked sampler: what it keeps, and what it takes to find a token's n-grams."""
_STREAMS = 1 << 16
"""Random streams for each sweep: one for the priors and the partitions, and one for each thread."""


@dataclass(frozen=True)
class Sentences:
    """For each token, the longest repeated n-gram that ends there, where the blocked sampler moves its customer."""

    orders: NDArray[np.uint8]
    """0 where there is none."""
    rows: NDArray[np.uint32]
    offsets: NDArray[np.int64]

    @staticmethod
    def of(corpus: Corpus, trie: Trie) -> "Sentences":
        if corpus.counts is not None:
            raise UsageError("found count files, which have no sentences for --sampler blocked; train on the text")
        size, subject = len(corpus.words), f"{len(corpus.words):,} tokens for --sampler blocked"
        trie.workspace.reserve("sentences", Need(size * _PER_TOKEN, subject, "or use --sampler token"))
        offsets = np.append(np.flatnonzero(corpus.words[:] == corpus.begin), size)
        orders, longest = np.zeros(size, np.uint8), np.zeros(size, np.uint32)
        cuts = [*offsets[:-1:_SENTENCES_AT_ONCE].tolist(), size]
        with trie.workspace.reserving(Need(int(np.diff(cuts).max()) * _PER_TOKEN_LOCATED, subject)):
            for start, stop in pairwise(cuts):
                for order, rows in enumerate(trie.locate(corpus.words[start:stop]), 1):
                    tokens = np.flatnonzero(rows >= 0)
                    tokens = tokens[np.argsort(rows[tokens])]
                    tokens = tokens[trie.levels[order].count.take_sorted(rows[tokens]) > 1]
                    orders[start + tokens], longest[start + tokens] = order, rows[tokens]
        return Sentences(orders, longest, offsets)


class Chain:
    """After `seat` or a restored state, each sweep's random numbers depend on the seed, its number and the threads."""

    def __init__(self, trie: Trie, options: TrainOptions, bases: Column[np.float32] | None = None) -> None:
        self.trie, self.options = trie, options
        first_priors = [self._first_prior(n, bases is None or n == trie.order) for n in range(1, trie.order + 1)]
        self.priors = np.repeat(first_priors, BANDS, axis=0)
        layout = lay_out(trie, has_priors_by_count(options), bases, options.jobs)
        self.menus, self.dishes = layout.menus, layout.dishes
        self.shares = _shares(layout.dishes, options.jobs)
        self.partitions = Partitions(layout.dishes, layout.restaurants, self.shares)
        self.franchise = Franchise(layout.dishes, layout.counts)
        self.group_sizes = np.zeros(len(self.priors), np.int64)
        for piece in pieces(len(groups := layout.restaurants[1:, GROUP])):
            self.group_sizes += np.bincount(groups[piece], minlength=len(self.priors))
        self.table_sums = np.zeros(len(layout.counts), np.float32)
        self.prior_sums = np.zeros_like(self.priors)
        self.trace: list[list[float]] = []
        """For each sweep: the log probability, then each order's mean discount, then each order's mean strength."""

    def _first_prior(self, order: int, seated: bool) -> tuple[float, float]:
        """The discount of interpolated Kneser-Ney, which stays if nothing is sampled."""
        estimate = single_discount(adjusted_counts(self.trie, order)) if seated else None
        discount = self.options.discount or estimate or _START_DISCOUNT
        return discount, _START_STRENGTH if self.options.strength is None else self.options.strength

    @property
    def samples(self) -> int:
        return max(0, len(self.trace) - self.options.burn_in)

    def mean_priors(self) -> NDArray[np.float64]:
        """A row of discounts and a row of strengths: each order's mean over its restaurants."""
        sizes = self.group_sizes.reshape(-1, BANDS) + 1e-9
        return np.asarray((self.priors.T.reshape(2, -1, BANDS) * sizes).sum(axis=2) / sizes.sum(axis=1))

    def seat(self) -> None:
        """Tables open much sooner than large ones merge, so a chain that starts with few tables settles soonest."""
        return_freed_memory()  # What laying out has left would add to the peak, which the bins now bring.
        self._serve(ThreadSampler.seat_together, 0)

    def run(self, sweeps: int, sentences: Sentences | None = None) -> None:
        """Sweeps token by token, or with `sentences` in blocks."""
        if self.options.sampler == "one-table":
            return
        job = ThreadSampler.sweep_tokens if sentences is None else self._sentence_sweep(sentences)
        with progress("sampling", sweeps, "sweeps") as advance:
            for _ in range(sweeps):
                log_prob = self.sweep(job)
                log.info("sweep %d: log probability of the seating %.0f", len(self.trace), log_prob)
                advance(1)

    def sweep(self, job: Callable[[ThreadSampler], None] = ThreadSampler.sweep_tokens) -> float:
        """Reseats every customer and draws the priors. Gives the seating's log probability."""
        number, free = len(self.trace) + 1, (self.options.discount is None, self.options.strength is None)
        self._serve(job, number)
        log_prob = sample_priors(self.census(), self.priors, free, self.options.seed, number * _STREAMS)
        self.trace.append([log_prob, *self.mean_priors().ravel().tolist()])
        if self.samples:
            self.table_sums += self.dishes["tables"][:-1]
            self.prior_sums += self.priors
        return log_prob

    def _serve(self, job: Callable[[ThreadSampler], None], sweep: int) -> None:
        """Each thread's sampler does the job for its own words."""
        seed, stream, partitions = self.options.seed, sweep * _STREAMS, self.partitions
        # The first seating draws nothing.
        terms = partitions.draw(self.priors, seed, stream) if sweep else np.zeros(partitions.rows.shape, np.float32)
        samplers = [
            ThreadSampler(self.franchise, partitions.table, terms, self.priors, share, seed, stream + number)
            for number, share in enumerate(self.shares, 1)
        ]
        for_each(job, samplers, len(samplers))
        partitions.add_up()

    def census(self) -> Census:
        def of_share(share: range) -> Census:
            own = Census(len(self.priors))
            own.add_dishes(self.franchise, self.partitions.table, share)
            return own

        census = Census(len(self.priors))
        census.add_restaurants(self.partitions.restaurants)
        for part in ordered_map(of_share, self.shares, len(self.shares)):
            census.add_census(part)
        return census

    def _sentence_sweep(self, sentences: Sentences) -> Callable[[ThreadSampler], None]:
        entries = np.full(len(sentences.rows), ROOT, np.uint32)
        for order, menu in self.menus.items():
            rows, dishes = menu.rows[:], menu.dishes[:]
            for piece in pieces(len(entries)):
                tokens = piece.start + np.flatnonzero(sentences.orders[piece] == order)
                entries[tokens] = dishes[np.searchsorted(rows, sentences.rows[tokens])]
        return lambda sampler: sampler.sweep_sentences(entries, sentences.offsets)

    def means(self) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float64]]:
        """Each dish's customers and tables, and the priors; as they stand, if no sweep has come after the burn-in."""
        tables = np.asarray(self.table_sums / self.samples if self.samples else self.dishes["tables"][:-1], np.float32)
        customers = sent_to_parents(self.dishes, tables)
        customers += self.dishes["direct"][:-1]
        return customers, tables, self.prior_sums / self.samples if self.samples else self.priors

    def finish(self) -> Seating:
        """The mean seating. The chain gives its seats back, and cannot run on."""
        del self.franchise, self.partitions  # Their memory makes room for the means.
        return_freed_memory()
        customers, tables, priors = self.means()
        levels = {n: MeanLevel(self._by_row(n, customers), self._by_row(n, tables)) for n in self.menus}
        del self.dishes, self.menus, self.table_sums, customers, tables
        self.trie.workspace.release("seats")
        return Seating(levels, priors, has_priors_by_count(self.options))

    def _by_row(self, order: int, of_dishes: NDArray[np.float32]) -> Column[np.float32]:
        """An n-gram that is no dish has as many customers, and tables, as its count."""
        result, done = Column(self.trie.workspace, np.float32), 0
        for count in self.trie.levels[order].count.pieces():
            values, repeated = count.astype(np.float32), np.flatnonzero(count > 1)
            values[repeated] = of_dishes.take(self.menus[order].dishes[done : done + len(repeated)])
            done += len(repeated)
            result.append(values)
        return result


def _shares(dishes: NDArray[np.void], jobs: int) -> list[range]:
    """Ranges of dishes that hold whole words, and about equal work. A dish costs about as much as a token."""
    size = len(dishes) - 1
    if jobs == 1 or not size:
        return [range(size)]
    roots = np.flatnonzero(dishes["parent"][:-1] == ROOT)
    work = np.cumsum(np.add.reduceat(dishes["direct"], roots, dtype=np.uint32) + np.diff(roots, append=size))
    cuts = np.append(roots, size)[np.searchsorted(work, np.arange(1, jobs) * (work[-1] / jobs)) + 1]
    return [range(*bounds) for bounds in pairwise(sorted({0, *cuts.tolist(), size}))]
