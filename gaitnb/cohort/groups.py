"""Describe and compare groups. The unit is the person, never the stride or the trial."""

from __future__ import annotations

import itertools
import math

import pandas as pd

from gaitnb import agreement
from gaitnb.labels import label_and_unit


def person_means(labels: pd.DataFrame, figures: pd.DataFrame) -> pd.DataFrame:
    """Each person's figures, averaged over their recordings, indexed by group and subject."""
    walked = figures["strides"] > 0
    keys = [labels.loc[walked, "group"], labels.loc[walked, "subject"]]
    # Figures without a unit are counts, which describe the recording more than the person.
    measures = [name for name in figures if label_and_unit(name)[1]]
    return figures.loc[walked, measures].groupby(keys, sort=False).mean().dropna(axis=1, how="all")


def describe(people: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (figure, group, values.count(), *values.quantile([0.5, 0.25, 0.75]), values.mean(), values.std())
        for figure in people
        for group, values in people[figure].groupby(level=0, sort=False)
    ]
    return pd.DataFrame(rows, columns=["figure", "group", "people", "median", "q1", "q3", "mean", "sd"])


def compare(people: pd.DataFrame) -> pd.DataFrame:
    """Mann–Whitney between groups of different people, and Wilcoxon over the people that two groups share."""
    names = [group for group in people.index.unique(0) if group]
    rows = []
    for figure, pair in itertools.product(people, itertools.combinations(names, 2)):
        first, second = (people.loc[group, figure] for group in pair)
        shared = first.index.intersection(second.index)
        if len(shared):
            first, second = first[shared], second[shared]
            test, outcome = f"Wilcoxon, {len(shared)} in both", agreement.wilcoxon(first, second)
        else:
            test, outcome = "Mann–Whitney", agreement.mann_whitney(first, second)
        difference = first.median() - second.median() if first.count() and second.count() else math.nan
        rows.append((figure, *pair, difference, test, outcome.p))
    table = pd.DataFrame(rows, columns=["figure", "first", "second", "median_difference", "test", "p"])
    return table.assign(p_bonferroni=agreement.bonferroni(table["p"]))
