import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der

from pylm.smoothing.pitman_yor.lbfgs import maximise


def test_it_climbs_rosenbrocks_ridge_to_the_top():
    top = maximise(lambda point: (-rosen(point), -rosen_der(point)), np.array([-1.2, 1.0, -0.5]), 200)
    assert top == pytest.approx([1, 1, 1], abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_it_takes_scipys_steps_on_a_penalised_likelihood(seed):
    random = np.random.default_rng(seed)
    features, labels = random.normal(size=(400, 30)) * random.uniform(0.01, 0.2, 30), random.choice([-1, 1], 400)

    def loss(weights):
        margins = labels * (features @ weights)
        value, gradient = np.logaddexp(0, -margins).sum(), -(labels / (1 + np.exp(margins))) @ features
        return value + 0.01 * weights @ weights, gradient + 0.02 * weights

    expected = minimize(loss, np.zeros(30), jac=True, method="L-BFGS-B", options={"maxiter": 12}).x
    assert maximise(lambda point: tuple(-part for part in loss(point)), np.zeros(30), 12) == pytest.approx(expected)


def test_it_stays_where_nothing_can_be_gained():
    assert maximise(lambda point: (0.0, 0 * point), np.ones(2), 5).tolist() == [1, 1]
    assert maximise(lambda point: (0.0 if point[0] == 1 else np.nan, point), np.ones(2), 5).tolist() == [1, 1]
