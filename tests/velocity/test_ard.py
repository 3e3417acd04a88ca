import numpy as np
import pytest
from sklearn.linear_model import ARDRegression
from sklearn.utils.estimator_checks import check_estimator

from gaitnb.velocity import ArdRegressor


def sparse_problem(count=400, seed=0):
    rng = np.random.default_rng(seed)
    features = rng.normal(size=(count, 8))
    features[:, 1] += 0.5 * features[:, 0]
    return features, 1.2 + features[:, :3] @ [0.5, -0.3, 0.1] + rng.normal(0, 0.1, count)


def test_it_agrees_with_scikit_learns_ard_regression():
    features, target = sparse_problem()
    ours = ArdRegressor(threshold=1e6, tol=1e-8).fit(features, target)
    flat = dict.fromkeys(["alpha_1", "alpha_2", "lambda_1", "lambda_2"], 1e-14)
    theirs = ARDRegression(threshold_lambda=1e8, tol=1e-10, **flat).fit(features, target)
    assert ours.coef_ == pytest.approx(theirs.coef_, abs=1e-5)
    assert ours.intercept_ == pytest.approx(theirs.intercept_, abs=1e-5)
    assert ours.alpha_trace_[-1] == pytest.approx(theirs.alpha_, rel=1e-4)
    spreads = (model.predict(features, return_std=True)[1] for model in (ours, theirs))
    assert next(spreads) == pytest.approx(next(spreads), rel=0.01)


def test_irrelevant_features_are_pruned_on_crossing_the_threshold():
    model = ArdRegressor(threshold=50).fit(*sparse_problem())
    assert model.kept_.tolist() == [True] * 3 + [False] * 5
    assert model.coef_ == pytest.approx([0.5, -0.3, 0.1, 0, 0, 0, 0, 0], abs=0.02)
    ratio = model.beta_trace_ / model.alpha_trace_[:, None]
    assert ((ratio > 50).sum(axis=0) == ~model.kept_).all()


def test_pruning_does_not_depend_on_units():
    features, target = sparse_problem()
    scales = 10.0 ** np.arange(-4, 4)
    plain, scaled = ArdRegressor().fit(features, target), ArdRegressor().fit(features * scales, 3.6 * target)
    assert (plain.kept_ == scaled.kept_).all()
    assert scaled.predict(features * scales) == pytest.approx(3.6 * plain.predict(features))


def test_the_predictive_interval_covers_what_it_claims():
    model = ArdRegressor().fit(*sparse_problem())
    features, target = sparse_problem(5000, seed=1)
    mean, sd = model.predict(features, return_std=True)
    assert np.mean(np.abs(target - mean) < 1.96 * sd) == pytest.approx(0.95, abs=0.02)


def test_with_everything_pruned_or_constant_it_predicts_the_mean():
    features, target = sparse_problem()
    assert ArdRegressor(threshold=1e-9).fit(features, target).predict(features) == pytest.approx(
        target.mean()
    )
    assert ArdRegressor().fit(np.ones_like(features), target).predict(features) == pytest.approx(
        target.mean()
    )


@pytest.mark.filterwarnings("ignore")
def test_it_is_a_scikit_learn_estimator():
    check_estimator(ArdRegressor())
