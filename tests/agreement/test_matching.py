from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gaitnb import Imu, InputError, Recording, Reference, agreement
from gaitnb.result import Result
from gaitnb.tables import event_table, stride_table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FootResult(Result):
    method = "foot"
    velocity: pd.DataFrame | None = None


def result_with(reference=None, sites=("left_foot", "right_foot"), **tables):
    imu = Imu(np.zeros((10, 3)), None, 1)
    recording = Recording(dict.fromkeys(sites, imu), reference=reference)
    return FootResult(recording=recording, params=None, **tables)


def strides(side, starts, length_m):
    return stride_table(side, starts, np.add(starts, 1.0), length_m=length_m)


def test_the_closest_pair_wins_even_if_it_leaves_fewer_matches():
    match = agreement.match_events([1.2, 1.5], [1.0, 1.3])
    assert (match.estimate_index.tolist(), match.reference_index.tolist()) == ([0], [1])
    assert (match.precision, match.recall, match.f1, match.bias_s) == approx((0.5, 0.5, 0.5, -0.1))


def test_the_tolerance_is_inclusive_whatever_the_rounding():
    reference = np.arange(0, 100_000, 137) / 100
    assert agreement.match_events(reference + 0.25, reference).recall == 1
    assert agreement.match_events(reference + 0.26, reference).recall == 0


def test_only_detections_near_the_spans_count():
    match = agreement.match_events(
        [0.7, 0.8, 1.5, 2.0, 3.0, 5.2, np.nan], [1, 2, 5, np.nan], [(4, 5), (1, 2)]
    )
    assert (match.detected, match.expected, match.matched) == (4, 3, 3)
    assert match.errors_s == approx([-0.2, 0, 0.2])
    assert match.mae_s == approx(0.4 / 3)


def test_finding_nothing_scores_zero():
    match = agreement.match_events([], [1, 2])
    assert (match.recall, match.f1) == (0, 0)
    assert np.isnan([match.precision, match.mae_s]).all()


@given(st.integers(0, 1000), st.integers(0, 25), st.integers(0, 25))
def test_matching_equals_the_rule_applied_by_brute_force(seed, detections, events):
    rng = np.random.default_rng(seed)
    estimate, reference = rng.uniform(0, 4, detections), rng.uniform(0, 4, events)
    distance, expected = np.abs(estimate[:, None] - reference), set()
    while distance.size and distance.min() <= 0.25:
        row, column = np.unravel_index(distance.argmin(), distance.shape)
        expected.add((row, column))
        distance[row], distance[:, column] = np.inf, np.inf
    match = agreement.match_events(estimate, reference)
    assert set(zip(match.estimate_index, match.reference_index, strict=True)) == expected


def test_strides_pair_by_side_and_by_both_ends():
    reference = stride_table(["left", "right", "left"], [0, 0.5, 1], [1, 1.5, 2])
    estimate = stride_table(["left", "left", "left", "left"], [0.1, 0.5, 1, 3], [1, 1.5, 3, 4])
    match = agreement.match_strides(estimate, reference)
    assert (match.reference_index.tolist(), match.detected, match.expected) == ([0], 4, 3)
    match = agreement.match_strides(estimate, reference, spans=[(0, 2)], by_side=False)
    assert (match.reference_index.tolist(), match.detected) == ([0, 1], 2)


def test_paired_prefers_reference_strides():
    reference = Reference(source="", strides=strides("left", [1, 2, 3], [1.1, np.nan, 1.3]), belt_speed_m_s=9)
    table = agreement.paired(result_with(reference, strides=strides("left", [0, 1.1, 2, 3], [5, 1, 2, 3])))
    assert table[["estimate", "reference", "start_s"]].to_numpy() == approx(
        np.array([[1, 1.1, 1.1], [3, 1.3, 3]])
    )
    assert table["side"].tolist() == ["left", "left"]


def test_paired_sets_the_belt_against_strides_inside_its_span():
    bouts = pd.DataFrame({"start_s": [1.0], "end_s": [3.5], "speed_m_s": [0.8]})
    reference = Reference(source="", bouts=bouts, belt_speed_m_s=0.8)
    result = result_with(reference, strides=strides("left", [0, 1, 2, 3], [5, 1, 2, 7]))
    assert agreement.paired(result)[["estimate", "reference"]].to_numpy().tolist() == [[1, 0.8], [2, 0.8]]
    assert agreement.quantities(result) == ["speed_m_s", "length_m"]


def test_paired_averages_strides_within_bouts():
    bouts = pd.DataFrame({"start_s": [1.1, 8], "end_s": [3.0, 9], "length_m": [1.4, 1]})
    result = result_with(
        Reference(source="", bouts=bouts), strides=strides("left", [0, 1, 2, 3], [5, 1, 2, 7])
    )
    table = agreement.paired(result, "length_m")
    assert (table["estimate"].tolist(), table["reference"].tolist()) == ([1.5], [1.4])
    assert table.attrs["rows"] == "bouts"


def test_paired_interpolates_a_signal_but_not_across_a_gap():
    known = np.array([0, 1, 2, 3, 7, 8.0])
    reference = Reference(source="", velocity=pd.DataFrame({"time_s": known, "ap_m_s": 2 * known}))
    signal = pd.DataFrame({"time_s": [0.5, 5, 7.5, 9], "ap_m_s": 1.0})
    assert agreement.paired(result_with(reference, velocity=signal), "ap_m_s")["reference"].tolist() == [
        1,
        15,
    ]


def test_paired_is_empty_without_a_reference_and_refuses_unknown_names():
    assert agreement.paired(result_with()).empty
    with pytest.raises(InputError, match="speed_m_s"):
        agreement.paired(result_with(), "speed")


def test_events_are_scored_on_the_feet_that_wear_a_sensor():
    truth = event_table({("left", "foot_strike"): [1, 2, 3], ("right", "foot_strike"): [1.5, 2.5]})
    found = event_table({("left", "foot_strike"): [0, 1.02, 2.02, 3.02], ("left", "toe_off"): [1.6]})
    reference = Reference(source="", events=truth)
    one_foot = agreement.score_events(result_with(reference, ["left_foot"], events=found))
    assert (one_foot.f1, one_foot.bias_s) == approx((1, 0.02))
    assert agreement.score_events(result_with(reference, events=found)).recall == approx(3 / 5)
