import numpy as np
import pandas as pd
import pytest

from gaitnb import Imu, agreement, datasets, foot
from gaitnb.validation import foot as validation

pytestmark = pytest.mark.usefixtures("real_data")


@pytest.mark.parametrize("name", ["gaitmap", "voisard", "movingreality", "xio"])
def test_every_target_is_met(name):
    targets = [row for row in getattr(validation, name)().rows if row.met is not None]
    assert targets
    assert [(row.figure, row.default) for row in targets if not row.met] == []


def test_the_gaitmap_reference_is_as_published():
    reference = datasets.load("gaitmap/healthy").reference
    assert len(reference.strides) == 57
    assert reference.strides["start_s"].iat[0] == pytest.approx(311 / 204.8)
    assert reference.strides["length_m"].median() == pytest.approx(1.39, abs=0.03)


def test_the_reference_is_not_read():
    walk = datasets.load("gaitmap/healthy")
    pd.testing.assert_frame_equal(
        foot.analyze(walk).strides, foot.analyze(walk.replace(reference=None)).strides
    )


def test_turning_angles_agree_with_the_markers():
    pairs = agreement.paired(foot.analyze(datasets.load("gaitmap/healthy")), "turn_deg")
    assert pairs["reference"].abs().max() > 45
    np.testing.assert_allclose(pairs["estimate"], pairs["reference"], atol=5)


def test_unfiltered_25_hz_keeps_every_event_and_doubts_the_lengths():
    walk = datasets.load("gaitmap/healthy")
    sparse = {site: Imu(imu.acc[::8], imu.gyr[::8], 25.6) for site, imu in walk.sensors.items()}
    result = foot.analyze(walk.replace(sensors=sparse))
    assert agreement.score_events(result).recall == 1
    assert not result.strides["stairs"].any()
    assert any("uncertain" in warning for warning in result.warnings)


@pytest.mark.parametrize(("name", "share"), [("gaitmap/stairs", (0.6, 0.9)), ("gaitmap/ms", (0, 0))])
def test_stairs_are_told_from_level_ground(name, share):
    assert share[0] <= foot.analyze(datasets.load(name)).strides["stairs"].mean() <= share[1]


def test_a_shuffling_paretic_foot_alternates_with_the_sound_one():
    sides = foot.analyze(datasets.load("movingreality/pp03-fixed")).strides["side"].to_numpy()
    assert len(sides) > 225
    assert (sides[1:] != sides[:-1]).all()
