"""Chooses a path through each lattice, with the search that belongs to the scoring."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from overlapmt.decoding.confidence import RIVALS, Rival
from overlapmt.decoding.language_model import GivenModel, LanguageModel, language_model
from overlapmt.decoding.translation import Translation, keeps_its_pairs, one_line
from overlapmt.decoding.weights import Weights
from overlapmt.options import BEAM_PER_WORD, MAX_N_BEST, MAX_REORDERING, OVERLAP_DIFFERENCE, PAPER_BEAM
from overlapmt.text.layout import unmarked
from quintet.checks import check_range, check_type
from quintet.formats.backoff import BackoffModel, backoff_in
from quintet.formats.lattice import Lattice
from quintet_ext.overlapmt.decoding.lattice_arcs import Arcs, TargetModel
from quintet_ext.overlapmt.decoding.loglinear_model import FEATURES, LoglinearModel
from quintet_ext.overlapmt.decoding.loglinear_search import LoglinearSearch
from quintet_ext.overlapmt.decoding.overlap_search import PARAMETERS, OverlapSearch

if TYPE_CHECKING:
    from quintet_ext.overlapmt.decoding.lattice_arcs import _Path

_PAPER_FEATURES = ("word_scores", "words")
_NO_LIMIT = 2**30
_REORDERING_COST = 9
"""The default reordering limit is the jump that costs this much."""
_MARGIN = 2.2
"""Times the logarithm of the beam: how far below the best of its queue a node may lie, in nats of language model."""

_SPARE_PATHS = 100
"""How far down the n-best list to look for a path that keeps the words of each pair of codes together."""

_Search = Callable[[Lattice, int, bool], "list[_Path]"]
"""Takes the number of paths wanted, and whether they may reorder."""


def best_paths(decoder: "Decoder", lattice: Lattice, count: int) -> "list[_Path]":
    """The search's raw answers, for tuning: `n_best` without the cost of making `Translation`s."""
    return decoder._paths(lattice, count)


def best_line(decoder: "Decoder", lattice: Lattice) -> str:
    """The best translation as one line, without the cost of preparing its confidence."""
    return one_line(decoder._best(lattice, 1)[0])


class Decoder:
    """Searches lattices. Any number of threads may use one, and `lm` and `weights` may be assigned at any time.

    `lm` is a file in ARPA or pylm's form, a `pylm.Model`, or another decoder's `lm`; without it all words are alike.
    """

    def __init__(self, lm: GivenModel | None = None, *, weights: Weights | None = None) -> None:
        self.lm = lm
        self.weights = weights or Weights()
        self._thread = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.lm,), {"weights": self.weights}

    @property
    def lm(self) -> LanguageModel | None:
        """The language model, as it was loaded."""
        return self._lm

    @lm.setter
    def lm(self, lm: GivenModel | None) -> None:
        self._lm = None if lm is None else language_model(lm)

    def _backoff(self) -> BackoffModel | None:
        return None if self.lm is None else backoff_in(self.lm)

    def decode(self, lattice: Lattice) -> Translation:
        """The best translation."""
        return self.n_best(lattice, 1)[0]

    def n_best(self, lattice: Lattice, count: int) -> list[Translation]:
        """At most `count` translations with distinct words, the best first."""
        check_type("lattice", lattice, Lattice, "get one from Matcher.match")
        if lattice.layout is None:
            return self._best(lattice, count)
        check_range("count", count, 1, MAX_N_BEST)
        found = self._best(lattice, max(count, RIVALS))
        rivals = [Rival(each.tokens, each.score) for each in found[:RIVALS]]
        return [replace(each, _rivals=rivals) for each in found[:count]]

    def _best(self, lattice: Lattice, count: int) -> list[Translation]:
        """Those in which the words of each pair of codes stand together."""
        found = self._translations(lattice, count)
        if lattice.layout is None or not lattice.layout["pairs"]:
            return found
        kept = (
            list(filter(keeps_its_pairs, found))
            or list(filter(keeps_its_pairs, self._translations(lattice, _SPARE_PATHS)))
            or self._translations(lattice, count, reorders=False)
        )
        distinct: dict[str, Translation] = {}
        for translation in kept:
            distinct.setdefault(translation.tokens, translation)
        return list(distinct.values())[:count]

    def _translations(self, lattice: Lattice, count: int, reorders: bool = True) -> list[Translation]:
        names = _PAPER_FEATURES if self.weights.decode.scoring == "paper" else FEATURES
        paths = self._paths(lattice, count, reorders)
        return [
            Translation(lattice, unmarked(text) if lattice.layout else text, score, steps, values, names)
            for text, score, steps, values in paths
        ]

    def _paths(self, lattice: Lattice, count: int, reorders: bool = True) -> "list[_Path]":
        check_range("count", count, 1, MAX_N_BEST)
        own, weights, lm = self._thread, self.weights, self._backoff()
        if getattr(own, "weights", None) is not weights or own.lm is not lm:
            own.search = self._paper_search() if weights.decode.scoring == "paper" else self._loglinear_search()
            own.weights, own.lm = weights, lm
        search: _Search = own.search
        return search(lattice, count, reorders)

    def _arcs(self, max_order: int) -> Arcs:
        options = self.weights.decode
        difference, ratio = options.max_overlap_difference, options.min_overlap_ratio
        if difference is None:
            difference = OVERLAP_DIFFERENCE if ratio is None else _NO_LIMIT
        rank = 1 if options.max_rank is None and options.scoring == "paper" else options.max_rank or math.inf
        return Arcs(TargetModel(self._backoff(), max_order), options.max_source_overlap, difference, ratio or 0, rank)

    def _paper_search(self) -> _Search:
        options, values = self.weights.decode, [self.weights.values[name] for name in PARAMETERS]
        beam = PAPER_BEAM if options.beam is None else options.beam
        search = OverlapSearch(self._arcs(max_order=3), values, beam, options.recombine)
        return lambda lattice, count, _reorders: search.search(lattice.table, count)

    def _loglinear_search(self) -> _Search:
        model = LoglinearModel(self._arcs(max_order=0), [self.weights.values[name] for name in FEATURES])
        search = LoglinearSearch(model, self.weights.decode.recombine)

        def run(lattice: Lattice, count: int, reorders: bool) -> "list[_Path]":
            beam, margin, reordering = self._limits(lattice.settings.jump_cost)
            search.limit(beam, margin, reordering if reorders else 0)
            return search.search(lattice.table, lattice.settings.jump_cost, count)

        return run

    def _limits(self, jump_cost: float) -> tuple[int, float, int]:
        """The beam, its margin and the reordering limit. The more a corpus reorders, the wider the search."""
        beam, reordering = self.weights.decode.beam, self.weights.decode.max_reordering
        if reordering is None:
            reordering = min(round(_REORDERING_COST / max(jump_cost, 0.01)), MAX_REORDERING)
        if beam is None:
            beam = BEAM_PER_WORD * max(reordering, 5) * max(reordering, 8) // 8
        margin = _MARGIN * math.log(beam + 1) * max(self.weights.values["lm"], 0.1) if beam else math.inf
        return beam, margin, reordering
