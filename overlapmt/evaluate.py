"""Scores translations with BLEU, chrF and NIST, and tests whether two systems differ (the paper's section 4.5)."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from overlapmt.corpus import read_segments, require_equal_lengths
from overlapmt.metrics import Metric
from overlapmt.options import EvalOptions
from overlapmt.text import looks_tokenized
from quintet.binary import Readable, name_of
from quintet.errors import DataError, UsageError
from quintet.options import DEFAULT_SEED
from quintet.report import signature
from quintet.significance import paired_bootstrap, paired_t_test, sign_test
from quintet.text import nfc


@dataclass(frozen=True)
class Score:
    score: float
    block_mean: float
    block_deviation: float | None
    blocks: list[float]


@dataclass(frozen=True)
class Evaluation:
    bleu: Score
    chrf: Score
    nist: Score
    sentences: int
    length_ratio: float
    signature: str


@dataclass(frozen=True)
class Difference:
    """The second system against the first, by one metric."""

    first: float
    second: float
    wins: int
    """Sentences on which the second scores higher."""
    losses: int
    sign_test_p: float
    t: float
    """Over the blocks."""
    t_test_p: float
    bootstrap_p: float


@dataclass(frozen=True)
class Comparison:
    bleu: Difference
    chrf: Difference
    nist: Difference
    signature: str


@dataclass(frozen=True)
class _Measured:
    """One system by one metric."""

    rows: NDArray[np.float64]
    """Additive statistics, for each sentence."""
    score: Callable[[NDArray[Any]], float]
    sentence_score: Callable[[NDArray[Any]], float]
    blocks: list[float]

    def summary(self) -> Score:
        deviation = statistics.stdev(self.blocks) if len(self.blocks) > 1 else None
        return Score(self.score(self.rows.sum(axis=0)), statistics.fmean(self.blocks), deviation, self.blocks)


class _TestSet:
    def __init__(self, files: Sequence[Readable], options: EvalOptions, encoding: str | None) -> None:
        if not files:
            raise UsageError("found no reference, expected at least one file of them")
        self._options, self._first, self._encoding = options, files[0], encoding
        first = list(map(nfc, read_segments(files[0], encoding)))
        if not first:
            raise DataError("found no line, expected a reference on each", name_of(files[0]))
        self.size = len(first)
        self._references = [first, *map(self.read, files[1:])]
        tokenize = options.tokenize
        if tokenize == "auto":
            tokenize = "none" if looks_tokenized(first) else "13a"
        self._bleu = BLEU(lowercase=options.lowercase, tokenize=tokenize, force=True)
        self._sentence_bleu = BLEU(effective_order=True)
        self._chrf = CHRF(lowercase=options.lowercase)
        count = min(options.blocks, self.size)
        self._blocks = [slice(*bounds) for bounds in pairwise(self.size * k // count for k in range(count + 1))]
        self.settings = {
            "references": len(files),
            "tokenize": tokenize,
            "lowercase": options.lowercase,
            "blocks": count,
        }

    def read(self, file: Readable) -> list[str]:
        lines = read_segments(file, self._encoding)
        require_equal_lengths(self._first, self.size, file, len(lines))
        return list(map(nfc, lines))

    def measure(self, lines: list[str]) -> dict[str, _Measured]:
        return {
            "bleu": self._sacrebleu(lines, self._bleu, self._sentence_bleu),
            "chrf": self._sacrebleu(lines, self._chrf, self._chrf),
            "nist": self._nist(lines),
        }

    def _sacrebleu(self, lines: list[str], metric: BLEU | CHRF, sentence_metric: BLEU | CHRF) -> _Measured:
        """Through the methods that sacrebleu's own significance tests use."""

        def scorer(by: BLEU | CHRF) -> Callable[[NDArray[Any]], float]:
            return lambda totals: float(by._compute_score_from_stats(totals.astype(int).tolist()).score)

        rows = np.array(metric._extract_corpus_statistics(lines, self._references), np.float64)
        blocks = [scorer(metric)(rows[block].sum(axis=0)) for block in self._blocks]
        return _Measured(rows, scorer(metric), scorer(sentence_metric), blocks)

    def _nist(self, lines: list[str]) -> _Measured:
        """A block is scored as a test set of its own, with its own information weights."""

        def tokenized(line: str) -> str:
            return " ".join(self._bleu.tokenizer(line.lower() if self._options.lowercase else line).split())

        def block_score(block: slice) -> float:
            metric = Metric("nist", references[block])
            return metric.score(metric.statistics(translations[block]).sum(axis=0))

        translations = list(map(tokenized, lines))
        references = [list(map(tokenized, segment)) for segment in zip(*self._references, strict=True)]
        whole = Metric("nist", references)
        return _Measured(whole.statistics(translations), whole.score, whole.score, list(map(block_score, self._blocks)))


def evaluate_translations(
    references: Sequence[Readable], system: Readable, *, encoding: str | None = None, options: EvalOptions | None = None
) -> Evaluation:
    test_set = _TestSet(references, options or EvalOptions(), encoding)
    measured = test_set.measure(test_set.read(system))
    length, reference_length = measured["bleu"].rows[:, :2].sum(axis=0).tolist()
    return Evaluation(
        **{name: metric.summary() for name, metric in measured.items()},
        sentences=test_set.size,
        length_ratio=length / max(reference_length, 1),
        signature=signature(**test_set.settings),
    )


def compare_translations(
    references: Sequence[Readable],
    first: Readable,
    second: Readable,
    *,
    encoding: str | None = None,
    options: EvalOptions | None = None,
    samples: int = 1000,
    seed: int = DEFAULT_SEED,
) -> Comparison:
    test_set = _TestSet(references, options or EvalOptions(), encoding)
    one, other = (test_set.measure(test_set.read(system)) for system in (first, second))
    differences = {name: _difference(one[name], other[name], samples, seed) for name in one}
    return Comparison(**differences, signature=signature(**test_set.settings, samples=samples, seed=seed))


def _difference(first: _Measured, second: _Measured, samples: int, seed: int) -> Difference:
    gains = np.subtract(list(map(second.sentence_score, second.rows)), list(map(first.sentence_score, first.rows)))
    wins, losses = int((gains > 1e-9).sum()), int((gains < -1e-9).sum())
    t, t_test_p = paired_t_test(second.blocks, first.blocks)
    bootstrap_p = paired_bootstrap(first.rows, second.rows, first.score, samples, seed)
    scores = first.summary().score, second.summary().score
    return Difference(*scores, wins, losses, sign_test(wins, losses), t, t_test_p, bootstrap_p)
