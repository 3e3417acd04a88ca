from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitnb
from gaitnb import InputError, velocity
from gaitnb.velocity import Params

PRESETS = [Params(), Params.paper(), Params(hmm_states=6, integration="numerical")]


@pytest.fixture(scope="module")
def walk():
    whole = gaitnb.simulate.walk(duration_s=20, seed=7)
    return whole.replace(sensors={site: whole[site] for site in ("left_shank", "right_shank", "pelvis")})


@pytest.fixture(scope="module")
def standing():
    return gaitnb.simulate.walk(duration_s=20, standing_s=20, seed=7)


def changed(recording, site, imu):
    return recording.replace(sensors={**recording.sensors, site: imu})


def with_gap(imu, first, stop):
    acc = imu.acc.copy()
    acc[first:stop] = np.nan
    return replace(imu, acc=acc)


@pytest.mark.parametrize("params", PRESETS)
def test_standing_gives_empty_tables_and_a_warning(standing, params):
    result = velocity.analyze(standing, params)
    assert result.events.empty and result.strides.empty and result.velocity.empty
    assert any("No walking" in warning for warning in result.warnings)
    assert result.summary["strides"] == 0


@given(start_s=st.floats(0, 14), length_s=st.floats(0.02, 5), preset=st.integers(0, 2))
def test_any_short_stretch_gives_true_strides_or_none(walk, start_s, length_s, preset):
    try:
        result = velocity.analyze(walk.crop(start_s, start_s + length_s), PRESETS[preset])
    except InputError:
        return
    assert gaitnb.agreement.match_strides(result.strides, walk.reference.strides).matched == len(
        result.strides
    )
    assert result.strides["speed_m_s"].between(0.95, 1.55).all()
    assert np.isfinite(result.velocity.to_numpy()).all()


def test_a_shank_alone_gives_strides_and_says_what_is_missing(walk):
    result = velocity.analyze(gaitnb.Recording({"right_shank": walk["right_shank"]}))
    assert len(result.strides) > 15 and set(result.strides["side"]) == {"right"}
    assert result.velocity.empty and result.fourier_fit(0).empty
    assert any("pelvis" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="no left shank"):
        result.phases("left")
    with pytest.raises(InputError, match="no stride 99"):
        result.fourier_fit(99)


def test_a_still_shank_does_not_spoil_the_other(walk, standing):
    result = velocity.analyze(changed(walk, "left_shank", standing["left_shank"]))
    assert set(result.strides["side"]) == {"right"} and len(result.velocity) > 1500
    assert any("left_shank" in warning for warning in result.warnings)


def test_no_shank_or_no_gyroscope_is_refused(walk):
    with pytest.raises(InputError, match="no shank sensor"):
        velocity.analyze(gaitnb.Recording({"pelvis": walk["pelvis"]}))
    with pytest.raises(InputError, match="gyroscope"):
        velocity.analyze(gaitnb.Recording({"left_shank": replace(walk["left_shank"], gyr=None)}))


def test_an_unusable_pelvis_costs_only_the_velocity(walk):
    result = velocity.analyze(changed(walk, "pelvis", replace(walk["pelvis"], gyr=None)))
    assert len(result.strides) > 30 and result.velocity.empty
    assert any("pelvis" in warning and "gyroscope" in warning for warning in result.warnings)


def test_a_pelvis_on_another_clock_is_reported(walk):
    result = velocity.analyze(changed(walk, "pelvis", replace(walk["pelvis"], start_s=500.0)))
    assert result.velocity.empty and any("clock" in warning for warning in result.warnings)


def test_nothing_is_reported_across_a_gap(walk):
    broken = changed(walk, "left_shank", with_gap(walk["left_shank"], 600, 700))
    result = velocity.analyze(changed(broken, "pelvis", with_gap(walk["pelvis"], 1400, 1500)))
    left = result.strides.query("side == 'left'")
    assert len(left) > 12 and not ((left["start_s"] < 7) & (left["end_s"] > 6)).any()
    assert len(result.velocity) > 1200 and not result.velocity["time_s"].between(14, 14.99).any()
    assert result.strides["speed_m_s"].between(1.05, 1.45).all()


def test_a_clipped_gyroscope_is_flagged(walk):
    shank = walk["left_shank"]
    result = velocity.analyze(changed(walk, "left_shank", replace(shank, gyr=shank.gyr.clip(-4.36, 4.36))))
    assert result.strides.groupby("side")["saturated"].all().to_dict() == {"left": True, "right": False}
    assert any("no speed" in warning for warning in result.warnings)
    assert result.strides.query("side == 'left'")["speed_m_s"].isna().all()
    assert result.velocity["ap_m_s"].mean() == pytest.approx(1.25, abs=0.06)


def test_a_cutoff_above_half_the_rate_is_refused():
    with pytest.raises(InputError, match=r"below half the rate, 12\.5 Hz"):
        velocity.analyze(gaitnb.simulate.walk(duration_s=6, rate_hz=25), Params(cutoff_hz=15))


@pytest.mark.parametrize("site", ["left_foot", "left_thigh", "pelvis"])
def test_a_sensor_from_elsewhere_declared_as_shank_never_passes_silently(site):
    walk = gaitnb.simulate.walk(duration_s=20, seed=7)
    try:
        result = velocity.analyze(gaitnb.Recording({"left_shank": walk[site], "pelvis": walk["pelvis"]}))
    except InputError:
        return
    assert result.warnings or result.summary["speed_m_s"] == pytest.approx(1.25, abs=0.06)


def test_the_wrong_kind_of_settings_or_model_is_refused(walk):
    with pytest.raises(InputError, match="Params"):
        velocity.analyze(walk, {"harmonics": 3})
    with pytest.raises(InputError, match=r"Model\.load"):
        velocity.analyze(walk, model="mine.json")
    with pytest.raises(InputError, match="segmentation"):
        velocity.analyze(walk, Params.paper(), model=velocity.default_model())
