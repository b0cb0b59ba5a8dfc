"""Keeps the rules that earn their place on rows which they were not fitted to.

The final rules have seen all the rows that may choose them, so those rows cannot judge them. Each is judged by its
twins: the rules that hold largely the same rows, in trial sets that were each fitted without one part of the rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.cuts.rule_set import Rules
from ranbox_gui.questions.like.covering import held_by
from ranbox_gui.space.space import Space

TWIN_SHARE = 0.5
"""Two rules are twins if the known rows that both add are at least this share of those that the trial rule adds."""
LEAST_GAIN = 0.5
"""A rule's twins must catch so many more known rows than their alerts cost."""


@dataclass(frozen=True, eq=False)
class Trial:
    seen: np.ndarray
    """A mask of the rows that its rules were fitted to."""
    unseen: np.ndarray
    """A mask of the rows that they are tried on."""
    rules: Rules


def unseen_counts(space: Space, trials: Sequence[Trial]) -> tuple[int, int, int]:
    """The known rows that the trial sets catch, their alerts, and all the known rows, summed over their unseen rows."""
    assert space.sample.known is not None
    is_known, caught, alerts, known = space.sample.known > 0, 0, 0, 0
    for trial in trials:
        inside = held_by(space, trial.rules) & trial.unseen
        caught, alerts = caught + int(is_known[inside].sum()), alerts + int(inside.sum())
        known += int(is_known[trial.unseen].sum())
    return caught, alerts, known


def _twins(space: Space, trial: Trial, is_left: np.ndarray, inside: np.ndarray) -> Rules:
    """`is_left` marks the known rows that no rule above holds, and `inside` the rows of the rule to be judged."""
    added = (space.inside(rule) & is_left & trial.seen for rule in trial.rules)
    return tuple(
        rule
        for rule, rows in zip(trial.rules, added, strict=True)
        if rows.any() and inside[rows].mean() >= TWIN_SHARE
    )


def earned(space: Space, rules: Rules, trials: Sequence[Trial]) -> Rules:
    """Those of the rules whose twins, on unseen rows, add enough to the rules that are kept above them."""
    assert space.sample.known is not None
    is_known, kept = space.sample.known > 0, list[Cuts]()
    caught, alerts, known = unseen_counts(space, trials)
    # Further alerts raise the `agreement` if their precision is above this.
    cost = caught / (alerts + max(alerts, known, 1))
    for rule in rules:
        is_open, inside, gain = ~held_by(space, kept), space.inside(rule), 0.0
        for trial in trials:
            added = held_by(space, _twins(space, trial, is_known & is_open, inside)) & is_open & trial.unseen
            gain += is_known[added].sum() - cost * added.sum()
        if gain >= LEAST_GAIN:
            kept.append(rule)
    return tuple(kept)
