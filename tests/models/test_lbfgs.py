import numpy as np
import pytest
from scipy import optimize
from scipy.special import expit

from hdstore.models.lbfgs import minimize


def test_it_finds_the_bottom_of_a_curved_valley():
    found = minimize(lambda x: (optimize.rosen(x), optimize.rosen_der(x)), np.zeros(8))
    assert found == pytest.approx(np.ones(8), abs=1e-3)


def test_a_few_steps_go_as_far_as_scipys():
    random = np.random.default_rng(0)
    examples = random.normal(size=(300, 80)) * random.lognormal(size=80)

    def objective(weights):
        margins = examples @ weights
        value = np.logaddexp(0, margins).sum() + weights @ weights
        return value, examples.T @ expit(margins) + 2 * weights

    start, options = np.zeros(80), {"maxiter": 40, "maxcor": 6}
    theirs = optimize.minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
    assert objective(minimize(objective, start, 40))[0] == pytest.approx(theirs.fun, rel=2e-3)


def test_it_stays_at_a_minimum():
    assert not minimize(lambda x: (x @ x, 2 * x), np.zeros(3)).any()
