import numpy as np
import pandas as pd
import pytest

from gaitnb import InputError, simulate


@pytest.mark.parametrize("name", simulate.COHORTS)
def test_every_cohort_walks_and_can_be_remade(name):
    first, second = simulate.cohort(name, people=2, trials=1, duration_s=10, standing_s=1)
    assert first.subject != second.subject and first.height_m != second.height_m
    assert "simulated" in first.label and len(first.reference.strides) >= 3
    assert np.array_equal(simulate.walk(**first.origin["simulate"])["pelvis"].acc, first["pelvis"].acc)


def test_one_person_keeps_their_body_through_sabatinis_speeds():
    walks = list(simulate.cohort("sabatini_treadmill", people=1, duration_s=6))
    assert [3.6 * rec.origin["simulate"]["speed_m_s"] for rec in walks] == pytest.approx([3, 4, 5, 6, 7])
    assert len({(rec.subject, rec.height_m) for rec in walks}) == 1


def test_anwarys_trials_hold_thirty_strides_a_leg():
    for rec in simulate.cohort("anwary_treadmill", people=1, trials=2):
        assert rec.reference.strides["side"].value_counts().between(30, 32).all()


@pytest.mark.parametrize(
    ("name", "people", "length_m", "stance_pct", "speed_m_s"),
    [("cimolin_control", 8, 1.43, 60.13, 1.25), ("cimolin_obese", 10, 1.34, 62.04, 1.21)],
)
def test_cimolins_groups_have_the_papers_medians(name, people, length_m, stance_pct, speed_m_s):
    walks = list(simulate.cohort(name, trials=1))
    medians = pd.DataFrame([rec.reference.strides.median(numeric_only=True) for rec in walks]).median()
    assert len(walks) == people
    assert np.mean([np.ptp(rec.reference.marker("LASI")[:, 0]) for rec in walks]) == pytest.approx(
        10, abs=0.5
    )
    assert medians["length_m"] == pytest.approx(length_m, abs=0.04)
    assert medians["stance_pct"] == pytest.approx(stance_pct, abs=0.3)
    assert medians["speed_m_s"] == pytest.approx(speed_m_s, abs=0.05)


@pytest.mark.parametrize(
    ("name", "options"), [("cimolin", {}), ("cimolin_obese", {"people": 0}), ("cimolin_obese", {"speed": 1})]
)
def test_a_bad_request_is_refused_before_any_walk_is_made(name, options):
    with pytest.raises(InputError):
        simulate.cohort(name, **options)
