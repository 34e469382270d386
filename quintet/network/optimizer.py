"""The one optimiser: AdamW (Loshchilov and Hutter 2019) for layers, and RMSProp for the embeddings that were used."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from quintet.network.layers import SHARDS, Floats, Linear, zeros
from quintet.network.learner import EmbeddingGradient
from quintet.network.settings import Recipe
from quintet_ext.network import kernels

_MOMENTUM, _SMOOTHING = 0.9, 0.95
_EMBEDDING_SMOOTHING = 0.99


class Optimizer:
    """`stages` has the layers in groups, in the order in which their gradients are complete."""

    def __init__(self, stages: Sequence[Sequence[Linear]], embeddings: Floats, recipe: Recipe) -> None:
        self._recipe, self._embeddings, self._history = recipe, embeddings, zeros(len(embeddings), 2)
        self._stages = [[_Moments(layer) for layer in stage] for stage in stages]

    def updates(self, gradients: Sequence[EmbeddingGradient], pace: float) -> list[list[Callable[[], None]]]:
        """One step, as jobs for each stage and then for the embeddings. `pace` is the share of the full rates.

        The jobs may run side by side. Only the last group reads `gradients`, which has an item for each shard.
        """
        rate, decay = pace * self._recipe.rate, self._recipe.decay
        jobs: list[list[Callable[[], None]]] = [[partial(one.step, rate, decay) for one in s] for s in self._stages]
        return [*jobs, [partial(self._update_embeddings, gradients, pace, part) for part in range(SHARDS)]]

    def _update_embeddings(self, gradients: Sequence[EmbeddingGradient], pace: float, part: int) -> None:
        features, vectors = map(np.concatenate, zip(*gradients, strict=True))
        rate = pace * self._recipe.embedding_rate
        shrink = 1 - rate * self._recipe.embedding_decay
        step: kernels.AdamStep = {"rate": rate, "momentum": 0, "smoothing": _EMBEDDING_SMOOTHING, "shrink": shrink}
        kernels.update_rows(self._embeddings, self._history, features, vectors, step, part, SHARDS)


class _Moments:
    """The running means of a layer's gradient and of its square."""

    def __init__(self, layer: Linear) -> None:
        self.layer, self._steps = layer, 0
        self._means, self._squares = zeros(*layer.values.shape), zeros(*layer.values.shape)

    def step(self, rate: float, decay: float) -> None:
        if not (gradients := [gradient for gradient in self.layer.gradients if gradient is not None]):
            return
        gradient, *others = gradients
        for other in others:
            gradient += other
        self._steps += 1
        size = rate * (1 - _SMOOTHING**self._steps) ** 0.5 / (1 - _MOMENTUM**self._steps)
        step: kernels.AdamStep = {
            "rate": size,
            "momentum": _MOMENTUM,
            "smoothing": _SMOOTHING,
            "shrink": 1 - rate * decay,
        }
        kernels.adam(self.layer.values, gradient, self._means, self._squares, step)
        self.layer.gradients = [None] * SHARDS
        self.layer.repack()
