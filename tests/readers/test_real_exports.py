"""Files as real devices wrote them, against the facts recorded beside them."""

import json

import numpy as np
import pytest

import gaitnb
from gaitnb.plausibility import has_gravity

pytestmark = pytest.mark.filterwarnings("ignore:.*several sensors")
GRAVITY_RESTORED = "movella_dot/"
STALE_FIRST_ROW = "physics_toolbox/"


@pytest.fixture(scope="module")
def facts(exports):
    return json.loads((exports / "expected.json").read_text(encoding="utf-8"))


def test_every_file_with_an_accelerometer_matches_its_facts(exports, facts):
    for fact in (fact for fact in facts if fact["acc_unit"]):
        name = fact["file"]
        imu = gaitnb.read_imu(exports / name)
        assert imu.rate_hz == pytest.approx(fact["sampling_rate_hz"], rel=0.02), name
        assert (imu.gyr is None) == (fact["gyro_unit"] is None), name
        restored = name.startswith(GRAVITY_RESTORED)
        assert has_gravity(imu.acc, imu.rate_hz) == (fact["gravity_included"] or restored), name
        if name.startswith(STALE_FIRST_ROW):
            assert len(imu) == fact["n_samples"] - 1
        else:
            assert (len(imu) - 1) / imu.rate_hz == pytest.approx(fact["duration_s"], abs=0.06), name
            assert restored or imu.acc[0] == pytest.approx(fact["first_acc_ms2"], abs=1e-4), name
        if not restored:
            norm = np.nanmedian(np.linalg.norm(imu.acc, axis=1))
            assert norm == pytest.approx(fact["median_acc_norm_ms2"], rel=0.01), name
        if imu.gyr is not None:
            assert imu.gyr[0] == pytest.approx(fact["first_gyro_rads"], abs=1e-4), name
            peak = np.nanmax(np.linalg.norm(imu.gyr, axis=1))
            assert peak == pytest.approx(fact["max_gyro_norm_rads"], rel=0.1, abs=1e-3), name


def test_a_gyroscope_file_asks_for_its_partner_and_is_read_with_it(exports, facts):
    for fact in (fact for fact in facts if not fact["acc_unit"]):
        path = exports / fact["file"]
        with pytest.raises(gaitnb.InputError, match="no accelerometer"):
            gaitnb.read_imu(path)
        imu = gaitnb.read_imu(path.parent)
        assert has_gravity(imu.acc, imu.rate_hz)
        assert np.linalg.norm(imu.gyr, axis=1).max() == pytest.approx(fact["max_gyro_norm_rads"], rel=0.03)


def test_separate_files_are_aligned_on_the_epoch_not_on_their_own_start(exports):
    imu = gaitnb.read_imu(exports / "metawear")
    assert np.degrees(imu.gyr[0]) == pytest.approx([-6.524, 15.0, 7.683], abs=0.1)


def test_restored_gravity_is_steady_in_the_sensor_at_rest(exports):
    imu = gaitnb.read_imu(exports / "movella_dot")
    assert np.linalg.norm(imu.acc[:20], axis=1) == pytest.approx(9.81, abs=0.3)


def test_orientation_gives_back_the_real_gyroscope(exports):
    path = exports / "xsens_mtmanager" / "MT_012000E0_001-000_00B4778E.txt"
    measured = gaitnb.read_imu(path)
    derived = gaitnb.read_imu(path, gyr="orientation")
    assert np.std(derived.gyr - measured.gyr) < 0.2 * np.std(measured.gyr)


def test_sensors_are_chosen_by_label_or_by_site(exports):
    path = exports / "apdm_csv_format7"
    recording = gaitnb.read({"pelvis": path, "right_shank": path, "left_foot": path})
    assert [recording[site].acc[0, 0] for site in recording.sensors] == [-9.982604, -9.900204, -8.344632]
    assert gaitnb.read_imu(exports / "witmotion", sensor="0002").acc[0, 0] == pytest.approx(0.101 * 9.80665)
    with pytest.warns(UserWarning, match="'Static' was read"):
        gaitnb.read_imu(exports / "apdm_csv")
    with pytest.raises(gaitnb.InputError, match="Say which was on the pelvis"):
        gaitnb.read({"pelvis": exports / "apdm_csv"})
    with pytest.raises(gaitnb.InputError, match="several sensors"):
        gaitnb.read_imu(exports / "xsens_mtmanager")


def test_the_catalogue_s_own_files_load_or_ask_for_the_rate(real_data):
    feet = real_data / "gaitmap" / "imu_sample.csv"
    with pytest.raises(gaitnb.InputError, match="rate_hz"):
        gaitnb.read_imu(feet)
    read = gaitnb.read({"left_foot": feet, "right_foot": feet}, rate_hz=204.8)
    listed = gaitnb.datasets.load("gaitmap/healthy")
    for site in listed.sensors:
        np.testing.assert_allclose(read[site].gyr, listed[site].gyr, atol=1e-9)
    for name, rate_hz in (
        ("voisard/1-1_lb.txt", 100),
        ("sy2019/pelvis.csv", 100),
        ("xio/long_walk.csv", 398.5),
    ):
        assert gaitnb.read_imu(real_data / name).rate_hz == pytest.approx(rate_hz, rel=1e-3)
