"""Each data set and each expected figure is the named paper's own."""

import numpy as np
import pytest
from pytest import approx

from gaitnb import agreement


def numbers(text):
    return np.array(text.split(), dtype=float)


def test_icc_of_shrout_and_fleiss_1979():
    judged = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    value, interval = agreement.icc(judged)
    assert value == approx(0.29, abs=0.005)
    assert interval == approx((0.019, 0.761), abs=0.001)


def test_peak_flow_of_bland_and_altman_1986():
    wright = numbers("494 395 516 434 476 557 413 442 650 433 417 656 267 478 178 423 427")
    mini = numbers("512 430 520 428 500 600 364 380 658 445 432 626 260 477 259 350 451")
    found = agreement.compare(wright, mini)
    assert (found.bias, found.sd) == approx((-2.1, 38.8), abs=0.05)
    assert found.pearson_r == approx(0.94, abs=0.005)
    assert found.bias_ci == approx((-22.0, 17.8), abs=0.06)
    # The paper rounds 1.96 to 2, and a limit's standard error to √(3/n) SD.
    assert (found.lower, found.upper) == approx((-79.7 + 0.04 * 38.8, 75.5 - 0.04 * 38.8), abs=0.1)
    assert np.diff(found.lower_ci)[0] == approx(114.3 - 45.1, rel=0.01)


def test_milk_fat_of_bland_and_altman_1999():
    triglycerides = numbers(
        "0.96 1.16 0.97 1.01 1.25 1.22 1.46 1.66 1.75 1.72 1.67 1.67 1.93 1.99 2.01 2.28 2.15 2.29 2.45 2.40 "
        "2.79 2.77 2.64 2.73 2.67 2.61 3.01 2.93 3.18 3.18 3.19 3.12 3.33 3.51 3.66 3.95 4.20 4.05 4.30 4.74 "
        "4.71 4.71 4.74 5.23 6.21"
    )
    gerber = numbers(
        "0.85 1.00 1.00 1.00 1.20 1.20 1.38 1.65 1.68 1.70 1.70 1.70 1.88 2.00 2.05 2.17 2.20 2.28 2.43 2.55 "
        "2.60 2.65 2.67 2.70 2.70 2.70 3.00 3.02 3.03 3.11 3.15 3.15 3.40 3.42 3.62 3.95 4.27 4.30 4.35 4.75 "
        "4.79 4.80 4.80 5.42 6.20"
    )
    found = agreement.compare(triglycerides, gerber)
    limits = found.regression
    assert limits.intercept == approx(0.079, abs=0.0005)
    assert limits.slope == approx(-0.0283, abs=0.00005)
    residual = found.difference - limits.at(found.average)[1]
    assert residual.std(ddof=2) == approx(0.08033, abs=0.00001)


def test_ejection_fraction_of_bland_and_altman_1999_and_2007():
    ventriculography = numbers(
        "7.83 7.42 7.89 7.12 7.88 6.16 7.26 6.71 6.54 4.75 5.24 4.86 4.78 6.05 5.42 4.21 3.61 3.72 3.87 3.92 "
        "3.13 2.98 2.85 3.17 3.09 3.12 5.92 6.42 5.92 6.27 7.13 6.62 6.58 6.93 4.54 4.81 5.11 5.29 5.39 5.57 "
        "4.48 4.92 3.97 4.22 4.65 4.74 4.44 4.50 6.78 6.07 6.52 6.42 6.41 5.76 5.06 4.72 4.90 4.80 4.90 5.10"
    )
    impedance = numbers(
        "6.57 5.62 6.90 6.57 6.35 4.06 4.29 4.26 4.09 4.71 5.50 5.08 5.02 6.01 5.67 4.14 4.20 4.61 4.68 5.04 "
        "3.03 2.86 2.77 2.46 2.32 2.43 5.90 5.81 5.70 5.76 5.09 4.63 4.61 5.09 4.72 4.61 4.36 4.20 4.36 4.20 "
        "3.17 3.12 2.96 4.35 4.62 3.16 3.53 3.53 7.20 6.09 7.00 7.10 7.40 6.80 4.50 4.20 3.80 3.80 4.20 4.50"
    )
    subjects = np.repeat(np.arange(12), [5, 4, 6, 5, 6, 4, 4, 6, 3, 5, 6, 6])
    found = agreement.compare(ventriculography, impedance, subjects)
    assert (found.bias, found.sd) == approx((0.6021667, 0.99062408), abs=1e-6)
    assert (found.lower, found.upper) == approx((-1.3394565, 2.5437899), abs=1e-6)
    assert found.constant.sd < found.sd


def test_sabatini_table_4_gives_its_quoted_width():
    lateral = agreement.RegressionLimits(-0.1065, 0.0, 0.0242, 0.0266, central_range=(-0.25, 0.25))
    assert lateral.half_width == approx(0.07, abs=0.005)
    assert str(lateral) == "D = -0.106 A + 0 ± 2.46 (0.0242 A + 0.0266)"


def test_anwary_table_1_gives_p_of_0_076():
    table = agreement.anwary_table("treadmill")
    assert table["imu_distance_m"].agg(["mean", "std"]).tolist() == approx([26.33, 10.19], abs=0.01)
    assert table["mocap_distance_m"].agg(["mean", "std"]).tolist() == approx([25.72, 9.57], abs=0.01)
    found = agreement.compare(table["imu_distance_m"], table["mocap_distance_m"])
    assert found.pearson_r == approx(0.993, abs=0.0005)
    assert found.tests.loc["Paired t", "p"] == approx(0.076, abs=0.0005)


@pytest.mark.parametrize(
    ("setting", "people", "printed"), [("treadmill", 8, 95.13), ("overground", 20, 97.46)]
)
def test_anwary_accuracy_of_the_right_leg(setting, people, printed):
    right = agreement.anwary_table(setting).query("side == 'right'")
    assert len(right) == people
    assert right["distance_accuracy_pct"].mean() == approx(printed, abs=0.01)
    found = agreement.compare(right["imu_distance_m"], right["mocap_distance_m"])
    assert found.accuracy_pct == approx(printed, abs=0.03)
