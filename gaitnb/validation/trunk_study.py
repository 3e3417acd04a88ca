"""The statistics of Cimolin et al. for any two groups: their Tables 1 to 3. The unit is the person."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from gaitnb import agreement, datasets, foot, simulate, trunk
from gaitnb.conventions import SIDES, other_side
from gaitnb.errors import InputError
from gaitnb.labels import title_of
from gaitnb.recording import Recording
from gaitnb.reference import Reference
from gaitnb.tables import event_times
from gaitnb.trunk import PAPER_PARAMETERS

__all__ = ["EXAMPLES", "SIGNIFICANCE_LEVEL", "GroupStudy", "compare_groups", "example_groups"]

SIGNIFICANCE_LEVEL = 0.05 / len(PAPER_PARAMETERS)
"""Bonferroni's adjustment for the six parameters."""
EXAMPLES = ("simulated", "real")

_SYSTEMS = ("reference", "sensor")


@dataclass(frozen=True, eq=False)
class GroupStudy:
    """``people`` has a row for each group, subject and parameter, with their medians by the two systems.

    The tables have a row for each parameter. What cannot be computed, for lack of a reference or of people,
    is NaN.
    """

    people: pd.DataFrame

    @property
    def groups(self) -> list[str]:
        return list(self.people["group"].unique())

    @property
    def medians(self) -> pd.DataFrame:
        """Table 1: each group's median and quartile range, by the reference and by the sensor."""
        columns = {}
        for group in self.groups:
            for system in _SYSTEMS:
                columns[f"{group}: {system}"] = self._each(lambda v: v.median(), (group, system))
                columns[f"{group}: {system} IQR"] = self._each(_quartile_range, (group, system))
        return pd.DataFrame(columns)

    @property
    def normality(self) -> pd.DataFrame:
        """The p of the Kolmogorov–Smirnov test on each group's sensor values."""
        test = agreement.kolmogorov_smirnov
        return pd.DataFrame({g: self._each(lambda v: test(v).p, (g, "sensor")) for g in self.groups})

    @property
    def p_values(self) -> pd.DataFrame:
        """Table 2: Wilcoxon between the systems in each group, Mann–Whitney between the groups by each."""
        first, second = self.groups
        systems = {
            f"systems in {group}": self._each(
                lambda a, b: agreement.wilcoxon(a, b).p, (group, "sensor"), (group, "reference")
            )
            for group in self.groups
        }
        groups = {
            f"groups by {system}": self._each(
                lambda a, b: agreement.mann_whitney(a, b).p, (first, system), (second, system)
            )
            for system in _SYSTEMS
        }
        return pd.DataFrame(systems | groups)

    @property
    def correlations(self) -> pd.DataFrame:
        """Table 3: Spearman's correlation between the systems in each group."""
        return pd.DataFrame(
            {
                group: self._each(
                    lambda a, b: agreement.compare(a, b).spearman_rho, (group, "sensor"), (group, "reference")
                )
                for group in self.groups
            }
        )

    def printed(self) -> list[pd.DataFrame]:
        """The three tables as text, as the paper prints them. A star marks a significant p."""
        medians = self.medians
        first = pd.DataFrame(
            {
                name: _as_text(medians[name], "{:.2f}") + _as_text(medians[f"{name} IQR"], " ({:.2f})")
                for name in medians.columns[::2]
            }
        )
        p_values = self.p_values
        stars = np.where(p_values < SIGNIFICANCE_LEVEL, " *", "")
        second = (_as_text(p_values, "{:.4f}") + stars).add_prefix("p, ")
        third = _as_text(self.correlations, "{:.2f}").add_prefix("Spearman, ")
        return [table.rename(index=title_of).rename_axis("Parameter") for table in (first, second, third)]

    def values(self, parameter: str, group: str, system: str = "sensor") -> pd.Series:
        """One value a person."""
        chosen = self.people[(self.people["parameter"] == parameter) & (self.people["group"] == group)]
        return chosen.set_index("subject")[system]

    def _each(self, figure: Callable[..., float], *samples: tuple[str, str]) -> pd.Series:
        figures = [figure(*(self.values(name, *sample) for sample in samples)) for name in PAPER_PARAMETERS]
        return pd.Series(figures, index=pd.Index(PAPER_PARAMETERS, name="parameter"), dtype=float)


def compare_groups(
    groups: Mapping[str, Iterable[Recording]], params: trunk.Params | None = None
) -> GroupStudy:
    """Analyse two named groups of recordings. Those that share a ``subject`` are one person's trials.

    Where a recording has reference strides, both systems are judged on the strides that they share.
    """
    if not isinstance(groups, Mapping) or len(groups) != 2:
        raise InputError('Give two groups of recordings by name, such as {"lean": [...], "obese": [...]}.')
    people = []
    for group, recordings in groups.items():
        trials = [
            _by_both_systems(trunk.analyze(rec, params)).assign(subject=rec.subject or f"{group} {number}")
            for number, rec in enumerate(recordings, start=1)
        ]
        if not any(len(trial) for trial in trials):
            raise InputError(
                f"No strides were found in the group {group!r}. Check its recordings one by one."
            )
        strides = pd.concat([trial for trial in trials if len(trial)])
        medians = strides.groupby(["subject", "parameter"], sort=False).median()
        people.append(medians.reset_index().assign(group=group))
    return GroupStudy(pd.concat(people, ignore_index=True)[["group", "subject", "parameter", *_SYSTEMS]])


@cache
def example_groups(kind: str = "simulated") -> dict[str, tuple[Recording, ...]]:
    """Two groups to try `compare_groups` on.

    "simulated" mirrors the paper's lean and obese adolescents. "real" sets Voisard's healthy adults against
    MovingReality's people after stroke, with strides model-labelled from the foot sensors as the reference.
    """
    if kind not in EXAMPLES:
        raise InputError(f"{kind!r} is not an example. Use one of: {', '.join(EXAMPLES)}.")
    if kind == "simulated":
        cohorts = {"lean (simulated)": "cimolin_control", "obese (simulated)": "cimolin_obese"}
        return {
            group: tuple(_back_only(rec, rec.reference) for rec in simulate.cohort(name, trials=1))
            for group, name in cohorts.items()
        }
    trials = {"healthy": ("voisard", "-1"), "after stroke": ("movingreality", "-free")}
    return {
        group: tuple(
            with_foot_reference(datasets.load(n)) for n in datasets.names(name) if n.endswith(ending)
        )
        for group, (name, ending) in trials.items()
    }


def with_foot_reference(rec: Recording) -> Recording:
    """The lower-back sensor alone, with what the foot method finds as its reference."""
    return _back_only(rec, foot.analyze(rec))


def _back_only(rec: Recording, known: Reference | foot.Result | None) -> Recording:
    reference = None
    if known is not None:
        source = known.source if isinstance(known, Reference) else "the foot sensors (model-labelled)"
        reference = Reference(source=source, events=known.events, strides=known.strides)
    return rec.replace(sensors={"pelvis": rec["pelvis"]}, reference=reference)


def _by_both_systems(result: trunk.Result) -> pd.DataFrame:
    """A row for each stride and parameter."""
    names, reference = list(PAPER_PARAMETERS), result.recording.reference
    sensor = result.strides[names].to_numpy(dtype=float)
    truth = np.full_like(sensor, np.nan)
    if reference is not None and len(reference.strides):
        match = agreement.match_strides(result.strides, reference.strides, by_side=False)
        sensor = sensor[match.estimate_index]
        truth = _reference_strides(reference)[names].to_numpy(dtype=float)[match.reference_index]
    return pd.DataFrame(
        {"parameter": np.tile(names, len(sensor)), "reference": truth.ravel(), "sensor": sensor.ravel()}
    )


def _reference_strides(reference: Reference) -> pd.DataFrame:
    strides = reference.strides
    lifted_s = np.full(len(strides), np.nan)
    for side in SIDES:
        own = (strides["side"] == side).to_numpy()
        toe_offs = np.append(event_times(reference.events, "toe_off", other_side(side)), np.inf)
        lifted_s[own] = toe_offs[np.searchsorted(toe_offs, strides["start_s"][own])]
    share_pct = 100 * (lifted_s - strides["start_s"]) / strides["stride_time_s"]
    return strides.assign(
        cadence_steps_min=120 / strides["stride_time_s"],
        first_double_support_pct=share_pct.where(share_pct < 50),
    )


def _as_text(figures: pd.Series | pd.DataFrame, form: str) -> pd.Series | pd.DataFrame:
    return figures.map(lambda figure: "" if np.isnan(figure) else form.format(figure))


def _quartile_range(values: pd.Series) -> float:
    return values.quantile(0.75) - values.quantile(0.25)
