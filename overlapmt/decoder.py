"""Chooses a path through each lattice, with the search that belongs to the scoring."""

import math
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from overlapmt.options import DEFAULT_BEAMS
from overlapmt.translation import Translation
from overlapmt.weights import Weights
from quintet.arpa import load_language_model
from quintet.backoff import BackoffModel
from quintet.binary import Readable
from quintet.errors import UsageError
from quintet.lattice import Lattice
from quintet_ext.lattice_arcs import Arcs, TargetModel
from quintet_ext.loglinear_model import FEATURES, LoglinearModel
from quintet_ext.loglinear_search import LoglinearSearch
from quintet_ext.overlap_search import PARAMETERS, OverlapSearch

if TYPE_CHECKING:
    from quintet_ext.lattice_arcs import _Path

_PAPER_FEATURES = ("word_scores", "words")
_DEFAULT_RATIO = 0.5
_NO_LIMIT = 2**30
_MARGIN = 2.0
"""Times the logarithm of the beam: how far below the best of its queue a node may lie, in nats of language model."""

_Search = Callable[[Lattice, int], "list[_Path]"]


class Decoder:
    """Any number of threads may use one. `lm` is an ARPA file or a pylm model; without it all words are alike."""

    def __init__(self, lm: "Readable | BackoffModel | None" = None, *, weights: Weights | None = None) -> None:
        self.lm = lm if lm is None or isinstance(lm, BackoffModel) else load_language_model(lm)
        self.weights = weights or Weights()
        self._thread = threading.local()

    def decode(self, lattice: Lattice) -> Translation:
        return self.n_best(lattice, 1)[0]

    def n_best(self, lattice: Lattice, count: int) -> list[Translation]:
        """At most `count` translations with distinct words, the best first."""
        names = _PAPER_FEATURES if self.weights.decode.scoring == "paper" else FEATURES
        return [Translation(lattice, *path, names) for path in self.paths(lattice, count)]

    def paths(self, lattice: Lattice, count: int) -> "list[_Path]":
        if count < 1:
            raise UsageError(f"found a request for {count} translations, expected at least one")
        search: _Search | None = getattr(self._thread, "search", None)
        if search is None:
            paper = self.weights.decode.scoring == "paper"
            search = self._thread.search = self._paper_search() if paper else self._loglinear_search()
        return search(lattice, count)

    def _arcs(self, max_order: int) -> Arcs:
        options = self.weights.decode
        difference, ratio = options.max_overlap_difference, options.min_overlap_ratio
        if ratio is None:
            ratio = _DEFAULT_RATIO if difference is None else 0
        limits = options.max_source_overlap, _NO_LIMIT if difference is None else difference, ratio
        return Arcs(TargetModel(self.lm, max_order), *limits)

    def _beam(self) -> int:
        options = self.weights.decode
        return DEFAULT_BEAMS[options.scoring] if options.beam is None else options.beam

    def _paper_search(self) -> _Search:
        values = [self.weights.values[name] for name in PARAMETERS]
        search = OverlapSearch(self._arcs(max_order=3), values, self._beam(), self.weights.decode.recombine)
        return lambda lattice, count: search.search(lattice.table, count)

    def _loglinear_search(self) -> _Search:
        options, values, beam = self.weights.decode, self.weights.values, self._beam()
        model = LoglinearModel(self._arcs(max_order=0), [values[name] for name in FEATURES])
        margin = _MARGIN * math.log(beam + 1) * max(values["lm"], 0.1) if beam else math.inf
        search = LoglinearSearch(model, beam, margin, options.recombine, options.max_reordering)
        return lambda lattice, count: search.search(lattice.table, lattice.settings.jump_cost, count)
