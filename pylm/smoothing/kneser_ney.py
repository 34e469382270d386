"""Maximum likelihood and the discounting methods, the paper's equations 3 to 9, after Chen and Goodman (1998)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pylm.counts.trie import Part, Trie
from pylm.options import TrainOptions
from pylm.smoothing.estimate import DiscountedCounts, Smoother, Weigher
from pylm.smoothing.heldout import Events, Terms, Vector, events_by_order, fitting_need, log_likelihood
from pylm.streams.columns import Column
from pylm.streams.threads import pieces
from pylm.streams.workspace import Need
from quintet.errors import log, warn

OPTIMISER = Need(52 << 20, "discounts to tune with SciPy", "or leave out --dev", addresses=110 << 20)
"""What SciPy takes once it is loaded, and never gives back."""
_FALLBACK = (0.5, 1.0, 1.5)
"""The discounts of counts 1, 2 and more where the data cannot tell them: those of KenLM's --discount_fallback."""
_LEAST_DISCOUNT = 0.01


def maximum_likelihood(trie: Trie, _options: TrainOptions) -> Smoother:
    return lambda order, _lower: _discounting(trie.levels[order].count, np.zeros(3), interpolated=True)


def absolute(trie: Trie, options: TrainOptions) -> Smoother:
    return _one_discount(lambda order: trie.levels[order].count, options, interpolated=False)


def backoff_kneser_ney(trie: Trie, options: TrainOptions) -> Smoother:
    return _one_discount(lambda order: adjusted_counts(trie, order), options, interpolated=False)


def interpolated_kneser_ney(trie: Trie, options: TrainOptions) -> Smoother:
    return _one_discount(lambda order: adjusted_counts(trie, order), options, interpolated=True)


def modified_kneser_ney(trie: Trie, dev: NDArray[np.int32] | None) -> Smoother:
    tuned = None if dev is None else _tuned_discounts(trie, dev)

    def prepare(order: int, _lower: Column[np.float32]) -> Weigher:
        counts = adjusted_counts(trie, order)
        discounts = _three_discounts(counts, order) if tuned is None else tuned[order - 1]
        log.info("order %d: discounts %.6f %.6f %.6f", order, *discounts)
        return _discounting(counts, discounts, interpolated=True)

    return prepare


def adjusted_counts(trie: Trie, order: int) -> Column[np.uint32]:
    """Below the highest order, the number of histories; but an n-gram that starts with `<s>` keeps its count."""
    counts = trie.levels[order].count
    if order == trie.order:
        return counts
    histories = trie.continuations(order)
    pairs = ((histories[rows], counts[rows]) for rows in pieces(len(counts)))
    return Column(trie.workspace, np.uint32, (own + count * (own == 0) for own, count in pairs))


def _counts_of_counts(counts: Column[np.uint32], highest: int) -> NDArray[np.int64]:
    """How many n-grams are seen once, twice, and so on."""
    result = np.zeros(highest, np.int64)
    for piece in counts.pieces():
        result += [np.count_nonzero(piece == count) for count in range(1, highest + 1)]
    return result


def single_discount(counts: Column[np.uint32]) -> float | None:
    """Ney's estimate, if there are n-grams seen once and n-grams seen twice."""
    once, twice = map(int, _counts_of_counts(counts, 2))
    return once / (once + 2 * twice) if once and twice else None


def _one_discount(counts_of: Callable[[int], Column[np.uint32]], options: TrainOptions, interpolated: bool) -> Smoother:
    def prepare(order: int, _lower: Column[np.float32]) -> Weigher:
        counts = counts_of(order)
        if (discount := options.discount or single_discount(counts)) is None:
            discount = _FALLBACK[0]
            warn_of_fallback(order, f"the discount {discount}")
        log.info("order %d: discount %.6f", order, discount)
        return _discounting(counts, np.full(3, discount), interpolated)

    return prepare


def warn_of_fallback(order: int, substitute: str) -> None:
    warn(f"the {order}-grams are too few or too repetitive to estimate discounts from; using {substitute}")


def _three_discounts(counts: Column[np.uint32], order: int) -> Vector:
    n = _counts_of_counts(counts, 4)
    if n[:3].all():
        discounts: Vector = np.array([1, 2, 3]) - np.array([2, 3, 4]) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:3]
        if (discounts > 0).all():
            return discounts
    warn_of_fallback(order, ", ".join(map(str, _FALLBACK)))
    return np.array(_FALLBACK)


def _discounting(counts: Column[np.uint32], discounts: Vector, interpolated: bool) -> Weigher:
    by_count = np.array([0, *discounts])

    def weigh(part: Part) -> DiscountedCounts:
        count = part.read(counts)
        taken = by_count.take(count, mode="clip")
        return DiscountedCounts(count - taken, part.total(taken), interpolated)

    return weigh


class _DevLevel:
    """What the probabilities of one order's held-out events need besides the three discounts."""

    def __init__(self, events: Events, counts: Column[np.uint32]) -> None:
        own, by_context = [np.empty(0, np.uint32)], [np.empty((4, 0))]
        for part, wanted in events.parts():
            count = part.read(counts)
            own.append(count[wanted])
            by_context.append(
                np.array([part.total(count), *(part.total(np.minimum(count, 3) == k) for k in (1, 2, 3))])
            )
        self.tokens = events.tokens
        self.count = np.zeros(len(events.tokens), np.int64)
        self.count[events.seen] = np.concatenate(own)[events.row]
        self.kind = np.minimum(self.count, 3)
        sums = np.ascontiguousarray(np.hstack(by_context)[:, events.context])
        self.total, self.types = sums[0], sums[1:]

    def terms(self, discounts: Vector) -> Terms:
        unused = self.total == 0
        seen = self.count - np.array([0, *discounts])[self.kind]
        return Terms(self.tokens, seen, discounts @ self.types + unused, self.total + unused)

    def gradient(self, slopes: Terms) -> Vector:
        return np.asarray(self.types @ slopes.escape - np.bincount(self.kind, slopes.seen, 4)[1:])


def _tuned_discounts(trie: Trie, dev: NDArray[np.int32]) -> Vector:
    """A row of three for each order."""
    trie.workspace.reserve("optimiser", OPTIMISER)
    with trie.workspace.reserving(fitting_need(trie.order, len(dev))):
        levels = [_DevLevel(events, adjusted_counts(trie, events.order)) for events in events_by_order(trie, dev)]
        return _best_discounts(levels, trie.uniform)


def _best_discounts(levels: list[_DevLevel], uniform: float) -> Vector:
    from scipy.optimize import minimize

    def loss(point: Vector) -> tuple[float, Vector]:
        terms = [level.terms(discounts) for level, discounts in zip(levels, point.reshape(-1, 3), strict=True)]
        value, slopes = log_likelihood(terms, uniform)
        return -value, -np.concatenate([level.gradient(slope) for level, slope in zip(levels, slopes, strict=True)])

    bounds = [(_LEAST_DISCOUNT, count) for count in (1, 2, 3)] * len(levels)
    best = minimize(
        loss, np.tile(_FALLBACK, len(levels)), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 100}
    )
    return np.asarray(best.x).reshape(-1, 3)
