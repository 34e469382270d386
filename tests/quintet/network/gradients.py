"""Checks the gradients of the encoder and of any heads against finite differences."""

from contextlib import contextmanager

import numpy as np
import pytest

from quintet.network.batches import Batch
from quintet.network.layers import SHARDS, Step
from quintet.network.settings import Settings
from quintet_ext.network import kernels

SMALL = Settings(embedding=16, units=16, layers=2)


@contextmanager
def instruction_set(name):
    """Gradient checks need "portable": make the trainer inside, since other sets may round products to bfloat16."""
    kernels.use_instruction_set(name)
    try:
        yield
    finally:
        kernels.use_instruction_set(kernels.INSTRUCTION_SETS[-1])


def check_gradients(trainer, heads, step_size=3e-3, tolerance=0.03):
    """For each layer and for the embeddings, the loss changes along a direction as the gradient says. Dropout is on."""
    layers = [*trainer.encoder.layers, *(layer for head in heads for layer in head.layers)]
    batch = Batch.of(trainer.words.offsets, np.flatnonzero(trainer.words.lengths))

    def run():
        for layer in layers:
            layer.gradients = [None] * SHARDS
            layer.repack()
        step = Step(batch, 0, np.random.default_rng(7), 0.2)
        return trainer.learn(heads, step, trainer.encoder.embeddings.features(step), lambda: None)

    _, (features, d_sums) = run()
    table = trainer.encoder.embeddings.table
    d_table = np.zeros_like(table)
    for rows, d_sum in zip(features, d_sums, strict=True):
        np.add.at(d_table, rows[rows >= 0], d_sum)
    pairs = [(table, d_table), *((layer.weights, layer.gradients[0][:-1]) for layer in layers)]
    recurrent = trainer.encoder.layers[1::2]
    pairs += [(layer.bias, layer.gradients[0][-1]) for layer in layers if layer not in recurrent]
    random = np.random.default_rng(1)
    for number, (values, gradient) in enumerate(pairs):
        # Half of it follows the gradient, so that the change stands clear of float32's rounding.
        direction = random.standard_normal(values.shape) / values.size**0.5 + gradient / np.linalg.norm(gradient)
        before, losses = values.copy(), []
        for sign in (1, -1):
            values[:] = before + sign * step_size * direction
            losses.append(run()[0])
        values[:] = before
        found = (losses[0] - losses[1]) / (2 * step_size)
        assert found == pytest.approx((gradient * direction).sum(), rel=tolerance, abs=2e-3), number
