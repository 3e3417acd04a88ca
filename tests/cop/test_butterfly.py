import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitnb import InputError, agreement, cop, simulate
from gaitnb.tables import event_times


def drawn_butterfly(right_back_m=-0.1):
    """Straight lines between known corners: strides of 1.2 s with double supports of 0.2 s."""
    time_s = np.arange(1200) / 100
    corners_s = [0, 0.2, 0.6, 0.8]
    ap = np.interp(time_s, corners_s, [right_back_m, 0.1, -0.1, 0.1], period=1.2)
    ml = np.interp(time_s, corners_s, [-0.05, 0.05, 0.05, -0.05], period=1.2)
    return pd.DataFrame({"time_s": time_s, "ap_m": ap, "ml_m": ml})


def test_a_drawn_butterfly_gives_back_its_corners():
    found = cop.gaitography(drawn_butterfly(), cop.Params(smoothing_hz=40, speed_m_s=1.0))
    np.testing.assert_allclose(event_times(found.events, "foot_strike", "left"), np.arange(1, 10) * 1.2)
    np.testing.assert_allclose(event_times(found.events, "toe_off", "left"), 0.8 + np.arange(10) * 1.2)
    expected = {
        "step_time_s": 0.6,
        "step_length_m": 0.6,
        "wing_width_m": 0.1,
        "single_support_s": 0.4,
        "double_support_s": 0.2,
        "single_support_length_m": 0.2,
        "double_support_length_m": 0.2,
        "crossing_ap_m": 0,
        "crossing_ml_m": 0,
    }
    assert found.summary[list(expected)].to_dict() == pytest.approx(expected, abs=0.004)
    assert found.summary.filter(like="_pct").abs().max() < 1
    mean = found.mean_stride()
    assert mean["phase"][[8, 33, 58, 83]].tolist() == [3, 0, 1, 2]
    assert mean["ap_sd_m"].max() < 1e-4


def test_a_short_right_wing_shows_in_the_symmetry_and_the_crossing():
    summary = cop.gaitography(drawn_butterfly(right_back_m=0.0), cop.Params(smoothing_hz=40)).summary
    assert summary["left_right_length_pct"] == pytest.approx(100 * 0.1 / 0.15, abs=2)
    assert summary["crossing_ap_m"] == pytest.approx(1 / 30, abs=0.002)
    assert summary["crossing_ml_m"] == pytest.approx(-1 / 60, abs=0.002)


def test_no_stride_spans_a_gap():
    table = drawn_butterfly()
    table.loc[600:604, "ap_m"] = np.nan
    for holed in (table, table.dropna()):
        strides = cop.gaitography(holed).strides
        assert len(strides) > 10
        assert not ((strides["start_s"] < 6.02) & (strides["end_s"] > 6.02)).any()


def test_contacts_of_the_simulated_walker(walk):
    found = cop.gaitography(cop.measured(walk), height_m=walk.height_m)
    for side in ("left", "right"):
        for event in ("foot_strike", "toe_off"):
            times = (event_times(events, event, side) for events in (found.events, walk.reference.events))
            match = agreement.match_events(*times)
            assert match.f1 > 0.95
            assert match.mae_s < 0.03


@pytest.mark.parametrize(("side", "sign"), [("left", -1), ("right", 1)])
def test_the_weak_side_has_the_shorter_single_support(side, sign):
    walk = simulate.walk(duration_s=15, speed_m_s=0.6, asymmetry=0.8, affected_side=side)
    assert sign * cop.gaitography(cop.measured(walk)).summary["left_right_time_pct"] > 10


def test_standing_and_empty_tables_give_no_strides():
    standing = cop.measured(simulate.walk(duration_s=10, standing_s=10))
    for table in (standing, standing[:0], standing[:1]):
        found = cop.gaitography(table)
        assert found.strides.empty and found.events.empty and found.mean_stride().empty


@given(st.integers(0, 10_000), st.integers(2, 900))
def test_any_wandering_path_gives_ordered_strides(seed, count):
    path = np.random.default_rng(seed).normal(0, 0.02, (count, 2)).cumsum(axis=0)
    table = pd.DataFrame({"time_s": np.arange(count) / 100, "ap_m": path[:, 0], "ml_m": path[:, 1]})
    strides = cop.gaitography(table).strides
    assert ((strides["start_s"] < strides["toe_off_s"]) & (strides["toe_off_s"] < strides["end_s"])).all()


def test_a_table_without_the_columns_is_refused():
    with pytest.raises(InputError, match="ml_m"):
        cop.gaitography(drawn_butterfly().drop(columns="ml_m"))


def test_the_total_error_is_the_papers():
    """Table 3, subject S1: 17.3 mm lateral and 25.5 mm anterior make a total of 21.8 mm."""
    truth = drawn_butterfly()
    estimate = truth.assign(ap_m=truth["ap_m"] + 0.0255, ml_m=truth["ml_m"] - 0.0173)
    assert cop.errors(estimate[300:], truth).round(1).tolist() == [21.8, 17.3, 25.5]
