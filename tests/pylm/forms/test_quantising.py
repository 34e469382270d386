import numpy as np

from pylm.forms.quantising import Quantiser


def test_a_rare_weight_is_kept_as_closely_as_a_common_one():
    random = np.random.default_rng(1)
    common, rare = random.normal(-0.2, 0.03, 500_000), random.uniform(-3.5, -0.5, 60)
    weights = np.concatenate([common, rare, [-60]]).astype(np.float32)
    quantiser = Quantiser(8, backoffs=True)
    quantiser.count(weights)
    assert np.abs(quantiser.codebook()[quantiser.encode(weights)] - weights).max() < 0.02
