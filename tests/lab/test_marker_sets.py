import numpy as np
import pytest

import gaitnb
from gaitnb.lab.marker_sets import recognise, role_of
from labfiles import markers_of, walker, write_c3d


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("sacrum", "SACR V.Sacral VSAC"),
        ("left_asis", "LASI L.ASIS L_IAS Ann:LASI ASIS_L"),
        ("right_thigh", "RTH1 RTHI R.Thigh.Upper R_WAND1 RLTHI"),
        ("right_shank", "RTB3 RTIB RSH2 R.TT R_FAX R.Shank.Rear"),
        ("right_knee", "RKNE R.Knee R_FLE RLFC RLEP R.Knee.Lat"),
        ("left_ankle", "LANK L_FAL LLMAL LLM L.Ankle"),
        ("left_medial_ankle", "L.Ankle.Medial L_TAM LMMAL LMM"),
        ("right_heel", "RCAL RHEE R.Heel R_FCC r_calc RightHeel"),
        ("left_fifth_metatarsal", "LMT5 L_FM5 L5TH L.Toe.Lat"),
        (None, "LSHO RHEA LEP LELB RTOO LTIO V_R.TT C7 LKneeAngles"),
    ],
)
def test_names_of_the_common_sets(role, names):
    assert {name: role_of(name) for name in names.split()} == dict.fromkeys(names.split(), role)


def test_two_people_are_not_mixed():
    assert recognise(["A:LHEE", "A:LTH1", "B:LTH2", "B:RHEE"]) == {
        "left_heel": ["A:LHEE"],
        "left_thigh": ["A:LTH1"],
    }


def test_a_missing_segment_is_named_and_a_mapping_restores_it(tmp_path):
    markers = markers_of(walker())
    whole = gaitnb.read_lab(write_c3d(tmp_path / "whole.c3d", markers))
    renamed = {{"LTOE": "M1", "LMT5": "M2"}.get(name, name): track for name, track in markers.items()}
    path = write_c3d(tmp_path / "renamed.c3d", renamed)
    partial = gaitnb.read_lab(path)
    assert "left_foot" not in partial
    assert any(
        "No left_foot sensor" in note and "left_toe" in note and "LHEE" in note for note in partial.notes
    )
    mapping = {"left_toe": "M1", "left_fifth_metatarsal": "M2"}
    mapped = gaitnb.read_lab(path, markers=mapping)
    assert np.array_equal(mapped["left_foot"].acc, whole["left_foot"].acc)
    assert mapped.origin == {"read_lab": {"markers": mapping}}


def test_clusters_need_no_knee_or_ankle_marker(tmp_path):
    markers = markers_of(walker())
    full = gaitnb.read_lab(write_c3d(tmp_path / "full.c3d", markers), noise=0)
    names = {"RKJC": "RTB1", "RTIB": "RTB2", "RAJC": "RTB3", "RHEE": "RCAL"}
    kept = {names.get(name, name): track for name, track in markers.items() if name not in ("RKNE", "RANK")}
    rec = gaitnb.read_lab(write_c3d(tmp_path / "clusters.c3d", kept), noise=0)
    assert np.corrcoef(rec["right_shank"].gyr[:, 1], full["right_shank"].gyr[:, 1])[0, 1] > 0.999


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"markers": {"left_hoof": "LHEE"}}, "not a marker role"),
        ({"markers": {"left_heel": "LHEEL"}}, "nearest names: LHEE"),
        ({"markers": {"left_heel": ["LHEE", "LTOE"]}}, "one marker"),
        ({"markers": {"left_heel": 3}}, "no tracked marker 3"),
        ({"events": "plates"}, "no loaded force plate"),
        ({"events": "labelled"}, "no labelled"),
        ({"events": "guess"}, "Choose one of"),
        ({"up": "x"}, "not upright"),
        ({"belt_speed_m_s": "fast"}, "Give a number"),
        ({"height_m": 172}, "metres"),
    ],
)
def test_bad_options_name_the_remedy(tmp_path, options, message):
    with pytest.raises(gaitnb.InputError, match=message):
        gaitnb.read_lab(write_c3d(tmp_path / "walk.c3d", markers_of(walker(duration_s=3))), **options)


def test_unknown_names_are_listed(tmp_path):
    markers = {f"M{i}": track for i, track in enumerate(markers_of(walker(duration_s=3)).values())}
    with pytest.raises(gaitnb.InputError, match="Its markers: M0, M1"):
        gaitnb.read_lab(write_c3d(tmp_path / "walk.c3d", markers))
