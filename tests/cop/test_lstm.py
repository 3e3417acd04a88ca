from threading import Event

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_val_score

from gaitnb import InputError
from gaitnb.cop import network
from gaitnb.cop.lstm import LstmRegressor


def memory_task(count=600):
    """The target is the product of the first and last samples, which no linear model can learn."""
    X = np.random.default_rng(0).uniform(-1, 1, (count, 3))
    return X, X[:, 0] * X[:, 2]


def small(**changes):
    return LstmRegressor(**{"steps": 3, "units": 12, "learning_rate": 0.02, "max_epochs": 25} | changes)


def test_gradients_match_central_differences():
    rng = np.random.default_rng(1)
    weights = network.initial_weights(3, 4, 2, rng)
    windows, targets = rng.normal(size=(5, 6, 3)), rng.normal(size=(5, 2))
    _, gradients = network.loss_and_gradients(weights, windows, targets)
    for name, values in weights.items():
        numeric = np.empty_like(values)
        for index in np.ndindex(values.shape):
            losses = []
            for step in (1e-6, -1e-6):
                nudged = values.copy()
                nudged[index] += step
                losses.append(np.mean((network.read_out(weights | {name: nudged}, windows) - targets) ** 2))
            numeric[index] = (losses[0] - losses[1]) / 2e-6
        np.testing.assert_allclose(gradients[name], numeric, atol=1e-8, err_msg=name)


def test_it_learns_a_nonlinear_memory_task_under_scikit_learn():
    assert cross_val_score(small(), *memory_task(), cv=KFold(2)).min() > 0.9


def test_the_defaults_are_the_papers():
    lstm = LstmRegressor(max_epochs=1).fit(np.zeros((20, 30)), np.zeros((20, 2)))
    assert lstm.learning_rate == 0.001
    assert lstm.weights_["recurrent"].shape == (100, 400)
    assert {values.dtype for values in lstm.weights_.values()} == {np.dtype("float32")}


def test_the_seed_fixes_the_result():
    X, y = memory_task(100)
    lstm = small(max_epochs=2)
    first, again, other = (clone(lstm).set_params(random_state=s).fit(X, y).predict(X) for s in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_it_stops_early_on_noise_and_keeps_the_best_epoch():
    X, _ = memory_task(100)
    y = np.random.default_rng(2).normal(size=100)
    lstm = small(max_epochs=200, patience=3).fit(X, y)
    validation = [loss for _, loss in lstm.loss_curve_]
    assert len(validation) == np.argmin(validation) + 4
    assert np.mean((lstm.predict(X[85:]) - y[85:]) ** 2) == pytest.approx(min(validation), rel=1e-4)


def test_cancelling_ends_training_after_the_reported_epoch():
    cancel = Event()
    lstm = small().fit(
        *memory_task(100), on_epoch=lambda epoch, *_: epoch == 2 and cancel.set(), cancel=cancel
    )
    assert lstm.cancelled_
    assert len(lstm.loss_curve_) == 2


def test_columns_must_divide_into_steps():
    with pytest.raises(InputError, match="steps"):
        small(steps=2).fit(*memory_task(20))
