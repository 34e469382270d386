"""The one training loop. A tool gives it the words and its own heads."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from quintet.errors import DataError, log
from quintet.network.batches import Batch, cut
from quintet.network.layers import SHARDS, Floats, Linear, Step, zeros
from quintet.network.learner import EmbeddingGradient, EncoderLearner
from quintet.network.optimizer import Optimizer
from quintet.network.settings import Settings
from quintet.network.words import Words
from quintet.reporting.progress import above_progress, progress
from quintet.storage.contents import Contents

_REPORTS = 25
_WARMUP = 0.03


class Head(Protocol):
    """Layers on top of the encoder, with their answers for the training words."""

    @property
    def layers(self) -> Sequence[Linear]:
        """All that the optimiser is to update."""

    def learn(self, step: Step, vectors: Floats, d_vectors: Floats) -> float:
        """Returns the loss, summed over `step.batch`, and adds its gradient to `d_vectors`. Threads call it at once."""


class Trainer:
    """Make the heads with its `width` and `random`, call `train`, and store `contents()` with the heads' arrays."""

    def __init__(self, words: Words, settings: Settings) -> None:
        if not len(words):
            raise DataError("found no words to train on; check the training file")
        self.words, self.settings = words, settings
        self.width, self.epochs = 2 * settings.units, settings.epochs_for(len(words))
        self.random = np.random.default_rng(settings.seed % 2**64)
        self.encoder = EncoderLearner(words, settings, self.random)

    def contents(self) -> Contents:
        """The encoder as it now is, for `Encoder`."""
        return self.encoder.contents()

    def train(self, heads: Sequence[Head], score: Callable[[], str] | None = None) -> None:
        """`score` describes the accuracy on development data. It is called after some epochs, and changes nothing."""
        layers = [*self.encoder.layers, *(layer for head in heads for layer in head.layers)]
        optimizer = Optimizer(layers, self.encoder.embeddings.table, self.encoder.recipe)
        total, done = self.epochs * len(self.words), 0
        with ThreadPoolExecutor(SHARDS - 1) as pool, progress("training", total, "words") as advance:
            helpers = pool if self.settings.jobs > 1 else None
            for epoch in range(self.epochs):
                loss, batches = 0.0, self._batches()
                shards = self._draw(next(batches), done)
                while shards:
                    size = sum(len(step.batch) for step, _ in shards)
                    pace = _pace((done + size / 2) / total)
                    passes = [partial(self.learn, heads, *shard) for shard in shards]
                    # The thread that finishes first draws the next batch, where it would otherwise wait.
                    *results, shards = _run_all(helpers, [*passes, partial(self._draw, next(batches, []), done + size)])
                    gradient = EmbeddingGradient(*map(np.concatenate, zip(*(g for _, g in results), strict=True)))
                    _run_all(helpers, optimizer.updates(gradient, pace))
                    loss, done = loss + sum(part for part, _ in results), done + size
                    advance(size)
                self._report(epoch + 1, loss / len(self.words), score)

    def _report(self, epoch: int, loss: float, score: Callable[[], str] | None) -> None:
        """Whoever gave development data wants to see its score, so that is shown without -v."""
        if score is None:
            log.info("epoch %d of %d: loss %.3f", epoch, self.epochs, loss)
        elif (self.epochs - epoch) % -(-self.epochs // _REPORTS) == 0 and log.isEnabledFor(logging.WARNING):
            with above_progress():
                log.warning("epoch %d of %d: loss %.3f, %s", epoch, self.epochs, loss, score())

    def _batches(self) -> Iterator[list[NDArray[np.intp]]]:
        """An epoch's batches, each as its shards. A shard's sentences have similar lengths, which is faster."""
        lengths = self.words.lengths
        sentences = np.flatnonzero(lengths)
        order = sentences[np.argsort(lengths[sentences] * self.random.uniform(1, 3, len(sentences)))]
        shards = list(cut(order, lengths, SHARDS * math.ceil(len(self.words) / self.encoder.recipe.batch_words)))
        self.random.shuffle(shards)
        return (shards[first : first + SHARDS] for first in range(0, len(shards), SHARDS))

    def _draw(self, shards: Sequence[NDArray[np.intp]], done: int) -> list[tuple[Step, NDArray[np.int32]]]:
        """The step of each shard, with the features that it shows. Neither depends on the weights."""
        drawn = []
        for shard, sentences in enumerate(shards):
            random = np.random.default_rng([self.settings.seed % 2**64, done, shard])
            step = Step(Batch.of(self.words.offsets, sentences), shard, random, self.encoder.recipe.dropout)
            drawn.append((step, self.encoder.embeddings.features(step)))
        return drawn

    def learn(self, heads: Sequence[Head], step: Step, features: NDArray[np.int32]) -> tuple[float, EmbeddingGradient]:
        """The loss of one step. The layers keep their own gradients."""
        vectors, backward = self.encoder.forward(step, features)
        d_vectors = zeros(*vectors.shape)
        loss = sum(head.learn(step, vectors, d_vectors) for head in heads)
        return loss, backward(d_vectors)


def _pace(elapsed: float) -> float:
    """The learning rates rise from zero, and then fall back to it in a straight line."""
    return min(elapsed / _WARMUP, (1 - elapsed) / (1 - _WARMUP))


def _run_all(pool: ThreadPoolExecutor | None, jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """This thread and the pool's each take the next job that is left. The results are in the order of the jobs."""
    results, left = [None] * len(jobs), iter(list(enumerate(jobs)))

    def work() -> None:
        for number, job in left:
            results[number] = job()

    helper = None if pool is None else pool.submit(work)
    work()
    if helper is not None:
        helper.result()
    return results
