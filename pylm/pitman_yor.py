"""The hierarchical Pitman-Yor language model (Teh 2006): the paper's sections 4.1 and 4.2."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pylm.calibration import Calibrator, calibrate, no_calibration
from pylm.corpus import Corpus
from pylm.estimate import Smoother, Weigher
from pylm.heldout import Vector
from pylm.options import PILOT_TOKENS, TrainOptions, is_calibrated
from pylm.sampler import Chain
from pylm.seating import Seating
from pylm.traits import classify
from pylm.trie import Trie, count_ngrams
from quintet.errors import log

_FEWEST_TOKENS = 200_000
"""A smaller text has too little to hold out."""
_HELD_OUT_TOKENS = 160_000
_STRETCHES = 16


def pilot_calibration(corpus: Corpus, options: TrainOptions) -> Vector | None:
    """Calibrates a small model of part of the text, on other parts that lie as far from it as they can.

    Whole stretches are held out, not scattered sentences, so that they are as new to the model as new documents are.
    """
    size = len(corpus.words)
    if not is_calibrated(options) or corpus.counts is not None or size < _FEWEST_TOKENS:
        return None
    starts = np.flatnonzero(corpus.words == corpus.begin)
    off_centre, lengths = np.abs(starts * (2 * _STRETCHES / size) % 2 - 1), np.diff(starts, append=size)
    held = off_centre < min(0.1, _HELD_OUT_TOKENS / size)
    used = ~held & (off_centre >= 1 - PILOT_TOKENS / size)
    if not 0 < lengths[held].sum() < lengths[used].sum():  # The lines are as long as the stretches.
        return None
    log.info("calibrating a pilot model on %d held-out tokens", lengths[held].sum())
    text = replace(corpus, words=corpus.words[used.repeat(lengths)])
    trie = count_ngrams(text, options.order, options.jobs, spreads=True)
    chain = Chain(trie, TrainOptions(order=options.order, sweeps=6, seed=options.seed, jobs=options.jobs))
    chain.seat()
    chain.run(chain.options.sweeps)
    seating = chain.mean()
    del chain
    return calibrate(trie, seating, classify(trie), corpus.words[held.repeat(lengths)], no_calibration(trie.order))


def pitman_yor(trie: Trie, seating: Seating, log_factors: Vector | None, dev: NDArray[np.int32] | None) -> Smoother:
    if log_factors is None and dev is None:
        return lambda order, _lower: lambda part: seating.of(trie, order, part).weights(part)
    traits = classify(trie)
    factors = no_calibration(trie.order) if log_factors is None else log_factors
    if dev is not None:
        factors = calibrate(trie, seating, traits, dev, factors)

    def prepare(order: int, _lower: NDArray[np.float32]) -> Weigher:
        calibrator = Calibrator(factors, traits, order)
        del traits[order - 1]
        return lambda part: calibrator(part, seating.of(trie, order, part))

    return prepare
