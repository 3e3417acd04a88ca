import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gaitnb
from gaitnb.lab.text import read_markers
from labfiles import Y_UP, markers_of, rows_of, trc_text, walker, write_trc

BELT_M_S = 1.2


def treadmill():
    """Markers, and each belt's force and centre of pressure, with y up. The belts read 25 N too low."""
    rec = walker(duration_s=6)
    markers = markers_of(rec, BELT_M_S)
    belts = []
    for side in ("left", "right"):
        load = rec.reference.forces[f"{side}_n"].to_numpy()
        under_foot = (markers[f"{side[0].upper()}HEE"] + markers[f"{side[0].upper()}TOE"]) / 2 * [1, 1, 0]
        belts.append((np.outer(load - 25, [0, 0, 1]), np.where(load[:, None] > 0, under_foot, 0)))
    return {name: m @ Y_UP.T for name, m in markers.items()}, [(f @ Y_UP.T, c @ Y_UP.T) for f, c in belts]


def write_mot(path, belts, prefixes=("", ""), shift_m=0):
    names = [f"{prefix}ground_force_{kind}{axis}" for prefix in prefixes for kind in "vp" for axis in "xyz"]
    rows = rows_of(
        [np.arange(600) / 100, *(part for force, centre in belts for part in (force, centre + shift_m))]
    )
    path.write_text(
        "\n".join(["walk", "nRows=600", "endheader", "\t".join(["time", *names]), *rows]), encoding="utf-8"
    )
    return path


def assert_forces_are_true(rec):
    truth = walker(duration_s=6).reference
    assert rec.reference.belt_speed_m_s == pytest.approx(BELT_M_S, abs=0.005)
    assert (rec.reference.forces - truth.forces).abs().quantile(0.9).max() < 15
    right_alone = (truth.forces["left_n"].rolling(15, center=True).max() == 0).to_numpy()
    under_right = (rec.reference.marker("RHEE") + rec.reference.marker("RTOE"))[right_alone, :2] / 2
    assert rec.reference.cop[["x_m", "y_m"]].to_numpy()[right_alone] == pytest.approx(under_right, abs=0.002)
    assert (rec.reference.cop["ml_m"][right_alone] < 0).all()


@pytest.mark.parametrize("prefixes", [("", ""), ("", "1_"), ("r_", "l_")])
def test_trc_with_mot_whatever_the_columns_are_called(tmp_path, prefixes):
    markers, belts = treadmill()
    assert_forces_are_true(
        gaitnb.read_lab(
            write_trc(tmp_path / "a.trc", markers), write_mot(tmp_path / "a.mot", belts, prefixes)
        )
    )


def test_wbds_tables_with_their_force_file_and_subject_table(tmp_path):
    markers, belts = treadmill()
    marker_rows = rows_of([np.arange(600) / 100, *(1000 * m for m in markers.values())], 3)
    force_rows = rows_of(
        [np.arange(1, 601), *(part for f, c in belts for part in (f, 1000 * c, 0 * f[:, 0]))]
    )
    force_names = [
        f"{name}{plate}" for plate in "12" for name in ("Fx", "Fy", "Fz", "COPx", "COPy", "COPz", "Ty")
    ]
    for ending, names, rows in (
        ("mkr", [name + axis for name in markers for axis in "XYZ"], marker_rows),
        ("grf", force_names, force_rows),
    ):
        (tmp_path / f"WBDS07walkT05{ending}.txt").write_text(
            "\n".join(["\t".join(["Time", *names]), *rows]), encoding="utf-8"
        )
    info = "Subject,FileName,Height,Mass,GaitSpeed(m/s)\n6,a.c3d,160,55,--\n7,b.c3d,172.5,74.3,1.2\n"
    (tmp_path / "WBDSinfo.csv").write_text(info, encoding="utf-8")
    rec = gaitnb.read_lab(tmp_path / "WBDS07walkT05mkr.txt")
    assert_forces_are_true(rec)
    assert (rec.subject, rec.height_m, rec.mass_kg, len(rec.sources)) == ("WBDS07", 1.725, 74.3, 2)
    with pytest.raises(gaitnb.InputError, match="holds forces"):
        gaitnb.read_lab(tmp_path / "WBDS07walkT05grf.txt")


def test_forces_of_another_trial_are_left_out(tmp_path):
    markers, belts = treadmill()
    rec = gaitnb.read_lab(
        write_trc(tmp_path / "a.trc", markers), write_mot(tmp_path / "b.mot", belts, shift_m=0.5)
    )
    assert rec.reference.cop is None
    assert any("not under a foot" in note for note in rec.notes)


def short_markers():
    return markers_of(walker(duration_s=3))


@pytest.mark.parametrize(
    ("resave", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "utf-16"),
        (lambda text: text.replace("\t", ";").replace(".", ","), "utf-8-sig"),
        (lambda text: text.replace("\t", ","), "cp1252"),
        (lambda text: text.replace("\t", "  "), "utf-8"),
        (str.lower, "utf-8"),
    ],
)
def test_a_trc_saved_another_way_reads_the_same(tmp_path, resave, encoding):
    (tmp_path / "saved.trc").write_bytes(resave(trc_text(short_markers())).encode(encoding))
    clean = gaitnb.read_lab(write_trc(tmp_path / "clean.trc", short_markers()))
    assert gaitnb.read_lab(tmp_path / "saved.trc")["left_foot"].acc == pytest.approx(clean["left_foot"].acc)


def test_blank_cells_and_lost_rows_stay_in_their_place():
    markers = short_markers()
    for name, track in markers.items():
        track[: 0 if name == "LASI" else 280] = np.nan
    lines = trc_text(markers).split("\n")
    found = read_markers("\n".join(lines[:56] + lines[59:]).encode(), "a.trc")
    assert (found.rate_hz, found.start_s) == (100, 0)
    assert np.flatnonzero(np.isnan(found.markers["LASI"][:, 0])).tolist() == [50, 51, 52]
    assert found.markers["RTOE"] == pytest.approx(1000 * markers["RTOE"], abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("rate_hz", [60, 120, 150, 240, 600])
def test_times_rounded_to_milliseconds_give_the_true_rate(rate_hz):
    rows = rows_of([np.arange(2000) / rate_hz, np.ones((2000, 3))], 3)
    found = read_markers("\n".join(["Time\tLHEEX\tLHEEY\tLHEEZ", *rows]).encode(), "a.txt")
    assert (found.rate_hz, len(found.markers["LHEE"])) == (rate_hz, 2000)


def test_a_column_of_remarks_is_ignored():
    rows = [f"{row}\tchecked" for row in rows_of([np.arange(50) / 100, np.ones((50, 3))])]
    found = read_markers("\n".join(["Time\tLHEEX\tLHEEY\tLHEEZ\tRemark", *rows]).encode(), "a.txt")
    assert (found.markers["LHEE"].shape, found.notes) == ((50, 3), [])


def test_a_file_of_unreadable_numbers_is_refused():
    with pytest.raises(gaitnb.InputError, match="not plain numbers"):
        read_markers(trc_text(short_markers()).replace("\t-1", "\t(1").encode(), "a.trc")


@given(st.integers(0, 3000), st.integers(0, 400), st.text("\t\n ,.-09eXnan", max_size=6))
def test_a_mutated_trc_is_read_or_refused(tmp_path_factory, start, cut, inserted):
    text = trc_text({name: track[:30] for name, track in short_markers().items()})
    path = tmp_path_factory.getbasetemp() / "mutated.trc"
    path.write_text(text[:start] + inserted + text[start + cut :], encoding="utf-8")
    with contextlib.suppress(gaitnb.InputError):
        assert gaitnb.read_lab(path).sensors
