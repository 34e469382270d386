"""Corrects the weights of a Pitman-Yor model by factors that are fitted to held-out text.

An n-gram's weight c - d t, and a context's escape θ + d t, are multiplied by a factor for each of its features and one
for its count. The result is still one interpolated back-off model.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pylm.counts.trie import Part, Trie
from pylm.smoothing.estimate import DiscountedCounts
from pylm.smoothing.heldout import Events, Terms, Vector, events_by_order, fitting_need, log_likelihood
from pylm.smoothing.pitman_yor.features import BITS, FEATURES, VALUES, Features, band
from pylm.smoothing.pitman_yor.lbfgs import maximise
from pylm.smoothing.pitman_yor.seating import PartSeating, Seating

_SEEN, _ESCAPE = range(2)
_FACTORS = FEATURES + 1
_CLASSES = VALUES**_FACTORS
_RIDGE = 15.0
"""The penalty on a squared log factor, in nats: a factor needs some dozens of tokens to move far."""
_ITERATIONS = 12


def no_calibration(order: int) -> Vector:
    """Log factors by order, by seen or escape, by feature, and by its value."""
    return np.zeros((order, 2, _FACTORS, VALUES))


def _classes(features: Features, order: int, part: Part, seating: PartSeating) -> list[NDArray[np.int64]]:
    """Of the rows and of the contexts: the count's band, above the bits of the features."""
    rows = band(seating.customers * 1.15, 2, 11), part.read(features[order])
    contexts = band(seating.context_count, 1.3), features[order - 1].take_sorted(part.contexts)
    return [counts.astype(np.int64) << BITS * FEATURES | own for counts, own in (rows, contexts)]


def _values(classes: NDArray[np.int64]) -> list[NDArray[np.int64]]:
    return [classes >> BITS * feature & VALUES - 1 for feature in range(_FACTORS)]


class Calibrator:
    """Applies one order's log factors."""

    def __init__(self, log_factors: Vector, features: Features, order: int) -> None:
        self.features, self.order = {n: features[n] for n in (order - 1, order)}, order
        self.factors = []
        for features in np.exp(log_factors[order - 1]).astype(np.float32):
            table = np.ones(1, np.float32)
            for factors in features:
                table = np.outer(factors, table).ravel()
            self.factors.append(table)

    def __call__(self, part: Part, seating: PartSeating) -> DiscountedCounts:
        weights, classes = seating.weights(part), _classes(self.features, self.order, part, seating)
        seen, escape = (table.take(own) for table, own in zip(self.factors, classes, strict=True))
        return DiscountedCounts(weights.seen * seen, weights.escape * escape)


@dataclass(frozen=True)
class _Distinct:
    """Items of few classes, whose factors need computing once a class."""

    classes: NDArray[np.int64]
    """Those that occur, in rising order."""
    values: list[NDArray[np.int64]]
    """For each feature, each class's value."""
    members: NDArray[np.int32]
    """Each item's class."""

    @staticmethod
    def of(classes: NDArray[np.integer[Any]]) -> "_Distinct":
        present = np.zeros(_CLASSES, np.bool_)
        present[classes] = True
        distinct = np.flatnonzero(present)
        return _Distinct(distinct, _values(distinct), (np.cumsum(present, dtype=np.int32) - 1)[classes])

    def factors(self, log_factors: Vector) -> Vector:
        return np.asarray(np.exp(sum(own[values] for own, values in zip(log_factors, self.values, strict=True))))

    def by_class(self, members: NDArray[np.int32], amounts: Vector | None = None) -> Vector:
        return np.bincount(members, amounts, len(self.values[0])).astype(np.float64)

    def by_feature(self, amounts: Vector) -> Vector:
        return np.array([np.bincount(values, amounts, VALUES) for values in self.values], np.float64)


class _HeldOutLevel:
    """One order's events as a function of its log factors."""

    def __init__(self, events: Events, trie: Trie, seating: Seating, features: Features) -> None:
        cells, sums, seen, escapes, done = [np.empty(0, np.int64)], [np.empty(0)], [np.empty(0)], [np.empty(0)], 0
        seen_classes, context_classes = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for part, wanted in events.parts():
            own = seating.of(trie, events.order, part)
            weights, (classes, of_contexts) = own.weights(part), _classes(features, events.order, part, own)
            own_cells, members = np.unique((done + part.local) * _CLASSES + classes, return_inverse=True)
            cells.append(own_cells)
            sums.append(np.bincount(members, weights.seen).astype(np.float64, copy=False))
            done += len(part.contexts)
            seen.append(weights.seen[wanted])
            seen_classes.append(classes[wanted])
            escapes.append(weights.escape)
            context_classes.append(of_contexts)
        self.events, self.escape, self.sums = events, np.concatenate(escapes), np.concatenate(sums)
        """A sum has the weights of one context's n-grams of one class. `rows.members` has that class."""
        self.sum_context = np.concatenate([(own // _CLASSES).astype(np.int32) for own in cells])
        self.rows = _Distinct.of(np.concatenate([(own % _CLASSES).astype(np.int32) for own in cells]))
        self.contexts = _Distinct.of(np.concatenate(context_classes))
        del cells, sums
        self.seen = np.concatenate(seen)[events.row]
        self.seen_class = self.rows.classes.searchsorted(np.concatenate(seen_classes))[events.row].astype(np.int32)

    def evidence(self) -> Vector:
        """How many tokens bear on each log factor."""
        seen = self.rows.by_class(self.seen_class)
        escape = self.contexts.by_class(self.contexts.members[self.events.context])
        return np.array([self.rows.by_feature(seen), self.contexts.by_feature(escape)])

    def terms(self, log_factors: Vector) -> Terms:
        events, factors = self.events, self.rows.factors(log_factors[_SEEN])
        escape = self.escape * self.contexts.factors(log_factors[_ESCAPE])[self.contexts.members]
        seen = np.zeros(len(events.tokens))
        seen[events.seen] = self.seen * factors[self.seen_class]
        total = np.bincount(self.sum_context, self.sums * factors.take(self.rows.members), len(escape)) + escape
        return Terms(events.tokens, seen, escape[events.context], total[events.context])

    def gradient(self, log_factors: Vector, terms: Terms, slopes: Terms) -> Vector:
        events = self.events
        by_total = np.bincount(events.context, slopes.total, len(self.escape))
        by_sums = self.rows.by_class(self.rows.members, self.sums * by_total.take(self.sum_context))
        seen = self.rows.factors(log_factors[_SEEN]) * by_sums
        seen += self.rows.by_class(self.seen_class, (slopes.seen * terms.seen)[events.seen])
        by_escape = (slopes.escape + slopes.total) * terms.escape
        escape = self.contexts.by_class(self.contexts.members[events.context], by_escape)
        return np.array([self.rows.by_feature(seen), self.contexts.by_feature(escape)])


def calibrate(trie: Trie, seating: Seating, features: Features, held_out: NDArray[np.int32], start: Vector) -> Vector:
    """The log factors that best predict some sentences, without straying far from `start`."""
    with trie.workspace.reserving(fitting_need(trie.order, len(held_out))):
        levels = [_HeldOutLevel(events, trie, seating, features) for events in events_by_order(trie, held_out)]
        return _best_factors(levels, trie.uniform, start)


def _best_factors(levels: list[_HeldOutLevel], uniform: float, start: Vector) -> Vector:
    # In these units all directions are about equally steep, so that a few iterations do.
    unit = 1 / np.sqrt(np.array([level.evidence() for level in levels]) + 20 * _RIDGE)

    def objective(point: Vector) -> tuple[float, Vector]:
        change = point.reshape(start.shape) * unit
        current = list(start + change)
        terms = list(map(_HeldOutLevel.terms, levels, current))
        value, slopes = log_likelihood(terms, uniform)
        gradient = np.array(list(map(_HeldOutLevel.gradient, levels, current, terms, slopes)))
        return value - _RIDGE * float((change**2).sum()), ((gradient - 2 * _RIDGE * change) * unit).ravel()

    return start + maximise(objective, np.zeros(start.size), _ITERATIONS).reshape(start.shape) * unit
