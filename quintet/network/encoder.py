"""The trained encoder: summed embeddings, then residual layers of bidirectional LSTMs, all in 8-bit products."""

from collections.abc import Iterator

import numpy as np

from quintet.network.batches import Batch, cut
from quintet.network.features import feature_keys
from quintet.network.layers import Floats, zeros
from quintet.network.storage import load_layer, load_scales
from quintet.network.words import Words
from quintet.storage.contents import Contents, ModelFormat
from quintet_ext.network import kernels
from quintet_ext.network.kernels import ByteWeights, Quantized
from quintet_ext.network.spellings import FeatureIndex

ENCODER_FORMAT = ModelFormat("sentence encoder", 1)
DIRECTIONS = ("forward", "backward")
_BATCH_WORDS = 1024
"""Enough that Python's share of the time is small, and few enough that a batch stays in the cache."""


class Encoder:
    """Any number of threads may use one. A word's vector depends on its sentence alone, to the last bit."""

    def __init__(self, contents: Contents) -> None:
        with contents.validating():
            keys = contents.array("keys", np.uint32)
            self._vectors = contents.array("vectors", np.int8, (len(keys), None))
            self._scales = load_scales(contents, "scales", len(keys))
            self._index = FeatureIndex(keys)
            self.columns: list[str] = list(contents.meta["columns"])
            """Those that it has learnt to read."""
            self.width = 2 * int(contents.options["units"])
            """Of a word's vector."""
            contents.require(len(keys) and "form" in self.columns, "it has no features")
            contents.require(contents.options["layers"] > 0, "it has no layers")
            self._layers = [self._read_layer(contents, number) for number in range(contents.options["layers"])]
            contents.require(self._layers[0][0][0].inputs == self._vectors.shape[1], "its embeddings do not fit")

    def _read_layer(self, contents: Contents, number: int) -> list[tuple[ByteWeights, ByteWeights]]:
        inputs, units = self.width if number else self._vectors.shape[1], self.width // 2
        return [
            (
                load_layer(contents, f"{number}.{direction}.input", inputs, 4 * units),
                load_layer(contents, f"{number}.{direction}.recurrent", units, 4 * units),
            )
            for direction in DIRECTIONS
        ]

    def encode(self, words: Words) -> Iterator[tuple[Batch, Quantized]]:
        """Batches that cover the words, with a vector for each row, ready for a head's `layer.apply`."""
        if not len(words):
            return
        columns = {name: words.columns[name] for name in self.columns if name in words.columns}
        embeddings = [
            (kernels.sum_byte_rows(self._vectors, self._scales, self._index.rows(feature_keys(name, column))), column)
            for name, column in columns.items()
        ]
        by_length = np.argsort(-words.lengths, kind="stable")[: np.count_nonzero(words.lengths)]
        for sentences in cut(by_length, words.lengths, -(-len(words) // _BATCH_WORDS)):
            batch = Batch.of(words.offsets, sentences)
            read = batch.words.take(batch.time_major.rows)
            (table, column), *others = embeddings
            if others:
                inputs = Quantized(sum((t[c.numbers[read]] for t, c in others), table[column.numbers[read]]))
            else:
                inputs = Quantized(table, column.numbers.take(read))
            yield batch, Quantized(self._recur(inputs, batch), batch.time_major.places)

    def _recur(self, inputs: Quantized, batch: Batch) -> Floats:
        vectors = zeros(len(batch), self.width)
        halves = vectors[:, : self.width // 2], vectors[:, self.width // 2 :]
        for number, layer in enumerate(self._layers):
            inputs = Quantized(vectors) if number else inputs
            for backward, (weights, half) in enumerate(zip(layer, halves, strict=True)):
                kernels.lstm(inputs, *weights, batch.time_major.starts, bool(backward), half)
        return vectors
