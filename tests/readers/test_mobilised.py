import numpy as np
import pytest
from scipy.io import savemat

from gaitnb import InputError, datasets
from gaitnb.readers.mobilised import mobilised_trials, read_mat_sensors, read_mobilised

PERIOD = {
    "Start": 1.01,
    "End": 2.21,
    "WalkingSpeed": 1.0,
    "AverageStrideLength": 1.2,
    "InitialContact_Event": [1.01, np.nan, 2.21],
    "InitialContact_LeftRight": np.array(["Left", "Right", "Left"], dtype=object),
    "FinalContact_Event": 1.73,
    "FinalContact_LeftRight": "Left",
    "Stride_InitialContacts": [101, 221],
    "Stride_Length": 1.2,
    "Stance_Duration": 0.72,
}


def trial(samples=300, **extra):
    sensor = {
        "Acc": np.tile([1.0, 0, 0], (samples, 1)),
        "Gyr": np.full((samples, 3), 180.0),
        "Fs": {"Acc": 100},
    }
    return {"SU": {"LowerBack": sensor, "LeftWrist": sensor}, **extra}


def saved(folder, data):
    savemat(folder / "data.mat", {"data": data}, long_field_names=True)
    return folder / "data.mat"


@pytest.mark.parametrize("contacts", [[101, 221], [1.01, 2.21]], ids=["samples", "seconds"])
def test_a_free_living_file_with_a_single_stride(tmp_path, contacts):
    system = {"ContinuousWalkingPeriod": PERIOD | {"Stride_InitialContacts": contacts}, "Fs": 100}
    path = saved(tmp_path, {"TimeMeasure1": {"Recording4": trial(Standards={"INDIP": system})}})
    savemat(tmp_path / "infoForAlgo.mat", {"infoForAlgo": {"TimeMeasure1": {"Height": 172, "Weight": 70}}})
    rec = read_mobilised(path)
    assert (rec.height_m, rec.mass_kg, list(rec.sensors)) == (1.72, 70, ["pelvis"])
    assert (rec["pelvis"].acc[0, 0], rec["pelvis"].gyr[0, 0]) == pytest.approx((9.80665, np.pi))
    assert rec.reference.events["time_s"].tolist() == pytest.approx([1.0, 1.72, 2.2])
    stride = rec.reference.strides.iloc[0]
    assert (stride.side, stride.start_s, stride.stance_pct, stride.speed_m_s) == pytest.approx(
        ("left", 1, 60, 1)
    )
    with pytest.raises(InputError, match="It has: INDIP"):
        read_mobilised(path, system="Stereophoto")


def test_trials_are_chosen_by_name_or_length(tmp_path):
    path = saved(tmp_path, {"T": {"Test1": {"Trial1": trial(200)}, "Test11": {"Trial1": trial(400)}}})
    assert mobilised_trials(path) == ["T/Test1/Trial1", "T/Test11/Trial1"]
    assert list(read_mat_sensors(path)) == ["T/Test1/Trial1/LowerBack", "T/Test11/Trial1/LowerBack"]
    assert read_mobilised(path, "test1/trial1").duration_s == 2
    assert "longest" in read_mobilised(path).notes[0]
    for name, message in (("Trial1", "several trials"), ("Trial9", "no trial")):
        with pytest.raises(InputError, match=message):
            read_mobilised(path, name)


def test_other_and_damaged_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="no Mobilise-D"):
        read_mobilised(saved(tmp_path, np.eye(3)))
    with pytest.raises(InputError, match="layout"):
        read_mobilised(saved(tmp_path, {"SU": {"LowerBack": {"Acc": np.ones((9, 3))}}}))
    path = saved(tmp_path, trial())
    whole = path.read_bytes()
    for content in (b"", b"\x89PNG" * 99, whole[:200], whole[:-500]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            read_mobilised(path)
    with pytest.raises(InputError, match="Check the path"):
        read_mobilised(tmp_path / "absent.mat")


def test_the_public_files(real_data):
    recordings = [datasets.load(name) for name in datasets.names("mobilised")]
    assert sum(len(rec.reference.bouts) for rec in recordings) == 19
    assert recordings[0].reference.events.iloc[0].tolist() == [pytest.approx(5.04), "left", "foot_strike"]
    for rec in recordings:
        for bout in rec.reference.bouts.itertuples():
            inside = rec.reference.crop(bout.start_s - 0.01, bout.end_s + 0.01).strides
            assert inside["length_m"].mean() == pytest.approx(bout.length_m, abs=0.03)
