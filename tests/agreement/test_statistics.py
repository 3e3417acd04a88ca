import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from gaitnb import InputError, agreement
from gaitnb.agreement import compare

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_an_offset_spoils_agreement_and_not_correlation():
    reference = np.array([1.0, 2, 3, 4, 5])
    found = compare(reference + 2, reference)
    assert (found.bias, found.lower, found.upper, found.pearson_r) == approx((2, 2, 2, 1))
    assert found.ccc == approx(2 * 2 / (2 + 2 + 4))
    assert found.icc == approx(5 / (5 + 2 * 10 / 5))


def test_identical_methods_agree_fully():
    found = compare([1, 2, 4], [1, 2, 4])
    assert (found.icc, *found.icc_ci, found.ccc, found.accuracy_pct) == approx((1, 1, 1, 1, 100))


def test_rank_correlation_handles_ties():
    x, y = np.random.default_rng(0).integers(0, 5, (2, 40))
    assert compare(x, x + y).spearman_rho == approx(stats.spearmanr(x, x + y).statistic)


def test_missing_pairs_are_left_out_and_counted():
    found = compare(pd.Series([1, None, 3, 4, 6], dtype="Int64"), [0, 1, np.inf, 3, 5])
    assert (found.n, found.dropped, found.bias, found.rows.tolist()) == (3, 2, 1, [0, 3, 4])
    assert "2 of 5" in found.warnings[0]


def test_a_belt_speed_serves_every_stride():
    found = compare([1.0, 1.1, 1.2], 1.0)
    assert (found.bias, found.sd) == approx((0.1, 0.1))
    assert np.isnan(found.pearson_r)
    assert "constant" in found.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [1, 2, 3]), "2 values and reference has 3"),
        (([1, 2], [1]), "2 values and reference has 1"),
        ((["a"], [1]), "other than numbers"),
        ((np.ones((3, 2)), np.ones((3, 2))), "one column"),
        (([1, 2], [1, 2], ["a"]), "1 labels for 2 pairs"),
        (([1, 2], [1, 2], ["a", None]), "no subject"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        compare(*arguments)


def test_repeated_limits_need_people():
    with pytest.raises(InputError, match="two or more people"):
        compare([1, 2, 3], [1, 2, 4], ["a"] * 3).limits("repeated")


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 1.5, -2, np.nan])] * 2, st.integers(0, 2)), max_size=6))
def test_any_small_table_gives_figures_or_nan(rows):
    found = compare(*np.array(rows, dtype=float).reshape(-1, 3).T)
    assert not np.isinf(found.table().to_numpy()).any()
    assert not found.lower > found.upper
    assert not abs(found.ccc) > abs(found.pearson_r) + 1e-12
    assert not (found.tests["p"] > 1).any()
    assert not found.regression.half_width < 0


def test_regression_limits_follow_a_growing_spread():
    rng = np.random.default_rng(1)
    average = rng.uniform(1, 3, 50_000)
    difference = 0.2 - 0.1 * average + rng.normal(0, 0.05 * average)
    limits = compare(average + difference / 2, average - difference / 2).regression
    assert (limits.slope, limits.intercept) == approx((-0.1, 0.2), abs=0.005)
    assert limits.half_width == approx(1.96 * 0.05 * 2, rel=0.01)
    lower, _, upper = limits.at(average)
    inside = (lower < difference) & (difference < upper)
    assert [inside[average < 1.3].mean(), inside[average > 2.7].mean()] == approx([0.95, 0.95], abs=0.01)


def test_repeated_intervals_cover_the_truth_where_constant_ones_fail():
    rng = np.random.default_rng(2)
    subjects = np.repeat(np.arange(8), rng.integers(20, 60, 8))
    upper = 1.96 * np.hypot(1.0, 0.7)
    covered = []
    for _ in range(600):
        found = compare(rng.normal(size=8)[subjects] + rng.normal(0, 0.7, len(subjects)), 0.0, subjects)
        intervals = ((found.bias_ci, 0), (found.upper_ci, upper), (found.constant.bias_ci, 0))
        covered.append([low < truth < high for (low, high), truth in intervals])
    bias, limit, naive = np.mean(covered, axis=0)
    assert 0.92 < bias < 0.98
    assert 0.92 < limit < 0.99
    assert naive < 0.5


def test_speed_errors_count_each_person_once():
    errors = agreement.speed_errors([1.1, 1.3, 0.7, 1.5, 0.6], 1.0, list("aaaab"))
    assert errors.mbe == approx((0.15 - 0.4) / 2)
    assert errors.rmse == approx(np.sqrt((0.15**2 + 0.4**2) / 2))
    assert errors.armse == approx((np.sqrt(0.44 / 4) + 0.4) / 2)


def test_accuracy_keeps_each_pair_in_place():
    found = agreement.accuracy_pct([9, 1, np.nan, 11], [10, 0, 1, 10])
    np.testing.assert_allclose(found, [90, np.nan, np.nan, 90])


def test_rank_tests_give_exact_small_sample_probabilities():
    assert agreement.wilcoxon([1, 2, 3, 4, 5, 0], np.zeros(6)) == approx((0, 2 / 2**5))
    assert agreement.mann_whitney([1, 2, 3], [4, 5, 6, np.nan]) == approx((0, 2 / 20))


def test_wilcoxon_keeps_ties_that_subtraction_blurs():
    estimate, reference = np.array([[3, 11, 22, 8, 15, 9], [2, 12, 21, 6, 17, 5]])
    assert agreement.wilcoxon(estimate / 10, reference / 10) == agreement.wilcoxon(estimate, reference)


@pytest.mark.parametrize("test", [agreement.shapiro_wilk, agreement.kolmogorov_smirnov])
def test_normality_tests_tell_normal_from_skewed(test):
    normal = stats.norm.ppf(np.linspace(0.01, 0.99, 60))
    assert test(5 + 3 * normal).p > 0.5
    assert test(np.exp(normal)).p < 0.01


def test_bonferroni_multiplies_by_the_tests_made():
    np.testing.assert_allclose(agreement.bonferroni([0.01, np.nan, 0.7]), [0.02, np.nan, 1])
