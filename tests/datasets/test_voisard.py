import numpy as np
import pytest

from gaitnb import datasets


def test_samples_and_events_share_the_packet_counters_clock(real_data):
    rec = datasets.load("voisard/6-1")
    rows = np.loadtxt(real_data / "voisard" / "6-1_lb.txt", skiprows=2)
    pelvis = rec["pelvis"]
    assert len(pelvis) - len(rows) == 521
    assert pelvis.acc[np.round(rows[:, 0] - 100 * pelvis.start_s).astype(int)] == pytest.approx(rows[:, 1:4])
    assert rec.reference.events.iloc[0]["time_s"] == rec.reference.bouts["start_s"][0] == 5.51
    assert rec.height_m == 1.69


def test_an_unknown_height_stays_unknown_and_strides_end_with_the_trial(real_data):
    assert datasets.load("voisard/10-1").height_m is None
    assert datasets.load("voisard/7-2").reference.strides["end_s"].max() == 27.2
