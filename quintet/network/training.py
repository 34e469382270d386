"""The one training loop. A tool gives it the words and its own heads."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from quintet.errors import DataError, log
from quintet.network.batches import Batch, cut
from quintet.network.layers import SHARDS, Floats, Linear, Step, zeros
from quintet.network.learner import EmbeddingGradient, EncoderLearner
from quintet.network.optimizer import Optimizer
from quintet.network.settings import Settings
from quintet.network.teamwork import Stages, run_all
from quintet.network.words import Words
from quintet.reporting.progress import above_progress, progress
from quintet.storage.contents import Contents

_Shard: TypeAlias = tuple[Step, NDArray[np.int32]]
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
        stages = [[layer for head in heads for layer in head.layers], *self.encoder.stages]
        optimizer = Optimizer(stages, self.encoder.embeddings.table, self.encoder.recipe)
        total, done = self.epochs * len(self.words), 0
        with ThreadPoolExecutor(SHARDS - 1) as pool, progress("training", total, "words") as advance:
            helpers = pool if self.settings.jobs > 1 else None
            for epoch in range(self.epochs):
                loss, batches = 0.0, self._batches()
                shards = self._draw(next(batches), done)
                while shards:
                    size = sum(len(step.batch) for step, _ in shards)
                    pace = _pace((done + size / 2) / total)
                    following = partial(self._draw, next(batches, []), done + size)
                    own, shards = self._step(helpers, heads, shards, partial(optimizer.updates, pace=pace), following)
                    loss, done = loss + own, done + size
                    advance(size)
                self._report(epoch + 1, loss / len(self.words), score)

    def _step(
        self,
        pool: ThreadPoolExecutor | None,
        heads: Sequence[Head],
        shards: Sequence[_Shard],
        updates: Callable[[Sequence[EmbeddingGradient]], list[list[Callable[[], None]]]],
        draw_next: Callable[[], list[_Shard]],
    ) -> tuple[float, list[_Shard]]:
        """The batch's loss, and the next batch.

        The thread that finishes its shard first draws that batch, and updates the layers that the other has passed.
        """
        stages, gradients = Stages(len(shards)), list[Any]([None] * len(shards))

        def learn(step: Step, features: NDArray[np.int32]) -> float:
            try:
                loss, gradients[step.shard] = self.learn(heads, step, features, partial(stages.advance, step.shard))
            except BaseException:
                stages.abandon()
                raise
            stages.advance(step.shard)
            return loss

        waiting = [partial(stages.after, stage, job) for stage, jobs in enumerate(updates(gradients)) for job in jobs]
        try:
            results = run_all(pool, [*(partial(learn, *shard) for shard in shards), draw_next, *waiting])
        finally:
            stages.abandon()
        return sum(results[: len(shards)]), results[len(shards)]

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

    def _draw(self, shards: Sequence[NDArray[np.intp]], done: int) -> list[_Shard]:
        """The step of each shard, with the features that it shows. Neither depends on the weights."""
        drawn = []
        for shard, sentences in enumerate(shards):
            random = np.random.default_rng([self.settings.seed % 2**64, done, shard])
            step = Step(Batch.of(self.words.offsets, sentences), shard, random, self.encoder.recipe.dropout)
            drawn.append((step, self.encoder.embeddings.features(step)))
        return drawn

    def learn(
        self, heads: Sequence[Head], step: Step, features: NDArray[np.int32], passed: Callable[[], None]
    ) -> tuple[float, EmbeddingGradient]:
        """The loss of one step. The layers keep their gradients; `passed` is called after the heads, and each layer."""
        vectors, backward = self.encoder.forward(step, features, passed)
        d_vectors = zeros(*vectors.shape)
        loss = sum(head.learn(step, vectors, d_vectors) for head in heads)
        passed()
        return loss, backward(d_vectors)


def _pace(elapsed: float) -> float:
    """The learning rates rise from zero, and then fall back to it in a straight line."""
    return min(elapsed / _WARMUP, (1 - elapsed) / (1 - _WARMUP))
