import json
import shutil

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitnb
from exported import write_sensor
from gaitnb import InputError, Recording, Reference, foot, sharing, simulate, velocity
from gaitnb.conventions import METHODS
from gaitnb.methods import method_package
from support import ROOT

STORED = ROOT / "tests" / "stored_formats"


@pytest.fixture(scope="module")
def walk():
    return simulate.walk(duration_s=12, seed=3)


@pytest.fixture
def saved_from_files(walk, tmp_path):
    files = {
        site: write_sensor(walk[site], tmp_path / "lab" / "raw" / f"{site}.csv")
        for site in ("left_foot", "right_foot")
    }
    recording = gaitnb.read(files, height_m=1.8, subject="Zoë", acc_unit="m/s2")
    recording = recording.replace(reference=Reference(source="mat", strides=walk.reference.strides)).crop(
        1, 11
    )
    result = foot.analyze(recording, foot.Params(cutoff_hz=9))
    return result, sharing.save_analysis(result, tmp_path / "lab" / "walk.json")


def assert_repeated(again, result):
    assert len(result.strides)
    pd.testing.assert_frame_equal(again.strides, result.strides)
    assert (again.params, again.warnings) == (result.params, result.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_a_preset_keeps_every_setting(method, tmp_path):
    params = method_package(method).Params.paper()
    loaded = sharing.load_preset(sharing.save_preset(params, tmp_path / "preset.json"))
    assert (sharing.method_of(loaded), loaded) == (method, params)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 99}, "Upgrade"),
        ({"format": "gaitnb-analysis"}, "not a gaitnb preset"),
        ({"method": "os"}, "not a method"),
        ({"settings": {"cutoff": 5}}, "not a setting"),
        ({"settings": {"cutoff_hz": 5000}}, "cutoff_hz cannot be"),
        ({"settings": [1]}, "damaged"),
    ],
)
def test_a_bad_preset_names_its_file_and_fault(change, words, tmp_path):
    path = tmp_path / "mine.json"
    path.write_text(json.dumps(json.loads(sharing.preset_text(foot.Params())) | change), encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.json.*{words}"):
        sharing.load_preset(path)


def test_a_simulated_analysis_repeats_with_its_crop_sensors_and_model(walk, tmp_path):
    recording = walk.replace(sensors={site: walk[site] for site in ("left_shank", "pelvis")}).crop(1, 11)
    model = velocity.personalize(recording, 1.4)
    result = velocity.analyze(recording, velocity.Params(harmonics=3), model=model)
    analysis = sharing.load_analysis(sharing.save_analysis(result, tmp_path / "walk.json"))
    assert (analysis.method, analysis.files, analysis.gaitnb_version) == ("velocity", (), gaitnb.__version__)
    again = analysis.run()
    assert_repeated(again, result)
    assert again.recording.reference.velocity is not None


def test_files_are_found_after_the_folder_has_moved(saved_from_files, tmp_path):
    result, path = saved_from_files
    assert str(tmp_path) not in path.read_text(encoding="utf-8")
    moved = shutil.move(path.parent, tmp_path / "elsewhere")
    again = sharing.load_analysis(moved / path.name).run()
    assert_repeated(again, result)
    assert (again.recording.height_m, again.recording.subject) == (1.8, "Zoë")
    pd.testing.assert_frame_equal(gaitnb.agreement.paired(again), gaitnb.agreement.paired(result))


def test_a_changed_or_missing_file_is_refused(saved_from_files):
    _, path = saved_from_files
    raw = path.parent / "raw" / "left_foot.csv"
    raw.write_bytes(raw.read_bytes()[:-2] + b"x\n")
    with pytest.raises(InputError, match=r"left_foot\.csv.*checksum"):
        sharing.load_analysis(path).run()
    raw.unlink()
    with pytest.raises(InputError, match=r"left_foot\.csv is not in"):
        sharing.load_analysis(path).run()


@pytest.mark.parametrize("name", ["movingreality/pp04-fixed", "c3d", "mat"])
def test_real_recordings_reopen(name, real_data):
    from gaitnb.readers.mobilised import read_mobilised

    folder = None
    if name == "c3d":
        path = gaitnb.datasets.fetch(gaitnb.datasets.names("gaitalytics")[0])[0]
        result, folder = foot.analyze(gaitnb.read_lab(path, seed=2)), path.parent
    elif name == "mat":
        path = gaitnb.datasets.fetch(gaitnb.datasets.names("mobilised")[0])[0]
        result, folder = gaitnb.trunk.analyze(read_mobilised(path, "Test5/Trial1")), path.parent
    else:
        result = foot.analyze(gaitnb.datasets.load(name).crop(40, 60))
    assert_repeated(sharing.Analysis.from_text(sharing.analysis_text(result), folder or ".").run(), result)


def test_samples_altered_in_python_give_a_warning(walk):
    imu = walk["left_foot"]
    hurried = walk.replace(sensors={"left_foot": gaitnb.Imu(imu.acc, imu.gyr, 105)})
    again = sharing.Analysis.from_text(sharing.analysis_text(foot.analyze(hurried))).run()
    assert "differ from the saved" in again.warnings[-1]


def test_a_recording_from_arrays_must_be_passed_again(walk):
    recording = Recording({"left_foot": walk["left_foot"]})
    result = foot.analyze(recording, foot.Params.paper())
    analysis = sharing.Analysis.from_text(sharing.analysis_text(result))
    with pytest.raises(InputError, match="built in Python"):
        analysis.run()
    assert_repeated(analysis.run(recording), result)


def test_files_of_the_first_format_still_open():
    assert sharing.load_preset(STORED / "preset-1.json").cutoff_hz == 7.5
    analysis = sharing.load_analysis(STORED / "analysis-1.json")
    assert (analysis.method, analysis.params.cutoff_hz) == ("foot", 7.5)
    assert analysis.run().summary["speed_m_s"] == pytest.approx(1.1, abs=0.05)


@given(st.data())
def test_a_damaged_analysis_opens_or_raises_an_input_error(data):
    document = json.loads((STORED / "analysis-1.json").read_bytes())
    part = data.draw(st.sampled_from([document, document["recording"], document["recording"]["origin"]]))
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(
        st.sampled_from([None, 3, "x", [], [[]], {"a": 1}])
    )
    try:
        recording = sharing.Analysis.from_text(json.dumps(document)).open_recording()
    except InputError as error:
        assert str(error).startswith("The analysis")
    else:
        assert isinstance(recording, Recording)
