"""The encoder in training: float weights, dropout, and the way back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quintet.network.encoder import DIRECTIONS, ENCODER_FORMAT
from quintet.network.features import FORM_FEATURES, NO_FEATURE, feature_keys
from quintet.network.layers import Backward, Floats, Linear, Step, zeros
from quintet.network.settings import Recipe, Settings
from quintet.network.storage import Arrays, layer_arrays, quantized
from quintet.network.words import Words
from quintet.storage.contents import Contents
from quintet_ext.network import kernels
from quintet_ext.network.spellings import FeatureIndex

_MAX_FEATURES = 500_000
_SPREAD = 0.1
_TAG_DROPOUT = 0.02
"""How often a word of a tagged sentence has no tags."""
_ALL_COLUMNS = 0.7
"""The share of the tagged sentences that show every column. The others show each with an even chance."""


class EmbeddingGradient(NamedTuple):
    features: NDArray[np.int32]
    """The rows of the table that each word summed, or -1."""
    vectors: Floats
    """The gradient of each word's sum."""


class Embeddings:
    """A vector for each feature of the training words, or for the most frequent ones."""

    def __init__(self, words: Words, size: int, recipe: Recipe, random: "np.random.Generator") -> None:
        self._words, self._recipe = words, recipe
        keys = {name: feature_keys(name, column) for name, column in words.columns.items()}
        self.keys, counts = _frequent_features(words, keys)
        index = FeatureIndex(self.keys)
        self._rows = {name: index.rows(one) for name, one in keys.items()}
        self._chances = (counts / (counts + recipe.forgetting) * (1 - recipe.feature_dropout)).astype(np.float32)
        self.table = zeros(len(self.keys), size)
        random.standard_normal(dtype=np.float32, out=self.table)
        self.table *= np.float32(_SPREAD)

    def features(self, step: Step) -> NDArray[np.int32]:
        """For each word in time-major order, its features, of which some are hidden at random."""
        batch, random, recipe = step.batch, step.random, self._recipe
        words, owners = batch.words[batch.time_major.rows], batch.owners[batch.time_major.rows]
        sentences = len(batch.sentences)
        tagged = (random.random(sentences) < recipe.tagged_share)[owners] & (len(self._rows) > 1)
        tagged &= random.random(len(words)) >= _TAG_DROPOUT
        complete = random.random(sentences) < _ALL_COLUMNS
        hidden = random.random(len(words)) < np.where(tagged, recipe.tagged_word_dropout, recipe.word_dropout)
        parts = []
        for name, column in self._words.columns.items():
            rows = self._rows[name][column.numbers[words]]
            if name in ("form", "lemma"):
                rows[random.random(rows.shape, np.float32) >= self._chances[rows]] = -1
                rows[hidden, : len(FORM_FEATURES)] = -1
            if name != "form":
                rows[~(tagged & (complete | (random.random(sentences) < 0.5))[owners])] = -1
            parts.append(rows)
        return np.concatenate(parts, axis=1)


def _frequent_features(
    words: Words, keys: dict[str, NDArray[np.uint32]]
) -> tuple[NDArray[np.uint32], NDArray[np.float64]]:
    """The features and their counts, by falling count, so that the embeddings in common use lie together."""
    uses = [
        np.repeat(np.bincount(words.columns[name].numbers, minlength=len(rows)), rows.shape[1])
        for name, rows in keys.items()
    ]
    found, places = np.unique(np.concatenate([rows.reshape(-1) for rows in keys.values()]), return_inverse=True)
    counts = np.bincount(places, np.concatenate(uses)).astype(np.float64) * (found != NO_FEATURE)
    kept = np.argsort(-counts, kind="stable")[: min(int(np.count_nonzero(counts)), _MAX_FEATURES)]
    return found[kept], counts[kept]


class Direction(NamedTuple):
    input: Linear
    recurrent: Linear
    """Its bias is not used."""


class EncoderLearner:
    def __init__(self, words: Words, settings: Settings, random: "np.random.Generator") -> None:
        self.settings, self._columns = settings, list(words.columns)
        self.recipe = settings.recipe_for(len(words))
        self.embeddings = Embeddings(words, settings.embedding, self.recipe, random)
        widths = [settings.embedding, *[2 * settings.units] * (settings.layers - 1)]
        self._stack = [[self._new_direction(width, random) for _ in DIRECTIONS] for width in widths]
        self.stages = [[linear for direction in layer for linear in direction] for layer in reversed(self._stack)]
        """The weights of each layer, in the order of the way back."""
        self.layers = [linear for stage in reversed(self.stages) for linear in stage]

    def _new_direction(self, inputs: int, random: "np.random.Generator") -> Direction:
        units = self.settings.units
        return Direction(Linear(inputs, 4 * units, random, 0.7), Linear(units, 4 * units, random, 0.5))

    def forward(
        self, step: Step, features: NDArray[np.int32], passed: Callable[[], None]
    ) -> tuple[Floats, Callable[[Floats], EmbeddingGradient]]:
        """The vectors of the step's batch, after dropout, and the way back, which calls `passed` after each layer."""
        order = step.batch.time_major
        vectors, ways_back = zeros(len(step.batch), 2 * self.settings.units), []

        def drop(x: Floats) -> tuple[Floats, Backward]:
            """The words of a sentence lose the same units (Gal and Ghahramani 2016)."""
            return step.drop(x, keys=step.keys(len(step.batch.sentences))[step.batch.owners[order.rows]])

        for number, layer in enumerate(self._stack):
            inputs, back_dropout = drop(vectors if number else kernels.sum_rows(self.embeddings.table, features))
            ways_back.append((back_dropout, [self._recur(step, layer, side, inputs, vectors) for side in (0, 1)]))
        result, back_result = drop(vectors)

        def backward(d_result: Floats) -> EmbeddingGradient:
            d_vectors = back_result(d_result.take(order.rows, axis=0))
            for number, (back_dropout, (back_first, back_second)) in reversed(list(enumerate(ways_back))):
                d_inputs = back_second(d_vectors, back_first(d_vectors, None))
                passed()
                d_vectors = back_dropout(d_inputs, d_vectors if number else None)
            return EmbeddingGradient(features, d_vectors)

        return result.take(order.places, axis=0), backward

    def _recur(
        self, step: Step, layer: list[Direction], side: int, inputs: Floats, vectors: Floats
    ) -> Callable[[Floats, Floats | None], Floats]:
        """Adds one direction's outputs to its half of `vectors`."""
        units, starts, recurrent = self.settings.units, step.batch.time_major.starts, layer[side].recurrent
        half = slice(side * units, (side + 1) * units)
        mask, _ = step.drop(np.ones((len(step.batch.sentences), units), np.float32), self.recipe.recurrent_dropout)
        gates, back_input = step.linear(layer[side].input, inputs)
        cells, fed = kernels.lstm_forward(gates, recurrent.packed, starts, bool(side), mask, vectors[:, half])

        def backward(d_vectors: Floats, d_inputs: Floats | None) -> Floats:
            kernels.lstm_backward(gates, recurrent.transposed, starts, bool(side), mask, cells, d_vectors[:, half])
            step.note_gradient(recurrent, fed, gates)
            return back_input(gates, d_inputs)

        return backward

    def contents(self) -> Contents:
        """What `Encoder` reads."""
        vectors, scales = quantized(self.embeddings.table, 1, 127)
        arrays: Arrays = {"keys": self.embeddings.keys, "vectors": vectors, "scales": scales}
        for number, layer in enumerate(self._stack):
            for name, direction in zip(DIRECTIONS, layer, strict=True):
                arrays |= layer_arrays(f"{number}.{name}.input", direction.input.values)
                arrays |= layer_arrays(f"{number}.{name}.recurrent", direction.recurrent.values)
        options = {"layers": self.settings.layers, "units": self.settings.units}
        counts = {"features": len(vectors), "weights": sum(layer.weights.size for layer in self.layers)}
        return Contents(
            ENCODER_FORMAT.kind, ENCODER_FORMAT.version, options, counts, {"columns": self._columns}, arrays
        )
