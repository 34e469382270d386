"""Affine layers in training, and the operations that a head's loss is made of.

Each operation returns its result and a function for the way back, as in spaCy's Thinc. That function takes the result's
gradient, which it may overwrite, notes the gradients of the weights, and returns the input's gradient.
"""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from quintet.network.batches import Batch, padded
from quintet_ext.network import kernels

Floats: TypeAlias = NDArray[np.float32]

SHARDS = 2
"""A batch is always cut into this many parts, so that the model is the same on one thread and on several."""


def zeros(rows: int, columns: int) -> Floats:
    """A matrix that begins at a cache line."""
    matrix: Floats = kernels.empty(rows, columns)
    matrix.fill(0)
    return matrix


class Linear:
    """x W + b. `inputs` is a multiple of 16. The outputs are filled up to one, with scores that no softmax chooses."""

    def __init__(self, inputs: int, outputs: int, random: "np.random.Generator", gain: float = 1.0) -> None:
        self.inputs, self.outputs = inputs, outputs
        self.values = zeros(inputs + 1, padded(outputs))
        """W, and b as the last row."""
        self.weights[:, :outputs] = random.standard_normal((inputs, outputs), np.float32) * (gain / inputs**0.5)
        self.bias[outputs:] = -30
        self.gradients: list[Floats | None] = [None] * SHARDS
        """Of `values`, from each shard that has used the layer since the last update."""
        self.repack()

    @property
    def weights(self) -> Floats:
        return self.values[:-1]

    @property
    def bias(self) -> Floats:
        row: Floats = self.values[-1]
        return row

    def repack(self) -> None:
        """To be called after a change of `values`."""
        self.packed, self.transposed = kernels.Packed(self.weights), kernels.Packed(self.weights, True)


class Backward(Protocol):
    def __call__(self, d_result: Floats, /, add_to: Floats | None = None) -> Floats:
        """Returns the input's gradient, or `add_to` after adding it there."""


class Step:
    """One thread's pass over one shard of a training batch."""

    def __init__(self, batch: Batch, shard: int, random: "np.random.Generator", dropout: float) -> None:
        self.batch, self.shard, self.random, self.dropout = batch, shard, random, dropout

    def linear(self, layer: Linear, x: Floats) -> tuple[Floats, Backward]:
        def backward(d_result: Floats, add_to: Floats | None = None) -> Floats:
            self.note_gradient(layer, x, d_result)
            return kernels.multiply(d_result, layer.transposed, add_to=add_to)

        return kernels.multiply(x, layer.packed, layer.bias), backward

    def hidden(self, layer: Linear, x: Floats) -> tuple[Floats, Backward]:
        """The layer, then the leaky rectifier, then dropout. In use, that is `rectify(layer.apply(x))`."""
        sums, back_linear = self.linear(layer, x)
        result, back_dropout = self.drop(kernels.rectify(sums))

        def backward(d_result: Floats, add_to: Floats | None = None) -> Floats:
            return back_linear(kernels.rectify(back_dropout(d_result), sums), add_to)

        return result, backward

    def drop(
        self, x: Floats, rate: float | None = None, keys: NDArray[np.uint32] | None = None
    ) -> tuple[Floats, Backward]:
        """Dropout. Rows with equal `keys` lose the same units."""
        share, masks = self.dropout if rate is None else rate, self.keys(len(x)) if keys is None else keys

        def backward(d_result: Floats, add_to: Floats | None = None) -> Floats:
            return kernels.drop(d_result, masks, share, add_to)

        return kernels.drop(x, masks, share), backward

    def keys(self, count: int) -> NDArray[np.uint32]:
        return self.random.integers(0, 1 << 32, count, np.uint32)

    def note_gradient(self, layer: Linear, x: Floats, d_result: Floats) -> None:
        gradient = layer.gradients[self.shard]
        adding = gradient is not None
        if gradient is None:
            gradient = layer.gradients[self.shard] = (kernels.empty if len(x) else zeros)(*layer.values.shape)
        if len(x):
            kernels.outer(x, d_result, gradient[:-1], gradient[-1], adding)
