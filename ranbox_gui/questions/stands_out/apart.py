"""Finds the groups of rows that lie apart from the bulk, each as a box."""

import math
from typing import NamedTuple

import numpy as np

from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.fold import FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE
from ranbox_gui.methods.base import MOST_ANSWERS
from ranbox_gui.methods.describing import DESCRIBED_CUT_COST, Target
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.stands_out import candidates
from ranbox_gui.questions.stands_out.apartness import RARE_SHARE
from ranbox_gui.questions.stands_out.consensus import Candidate, Consensus
from ranbox_gui.questions.stands_out.neighbours import Neighbours
from ranbox_gui.questions.stands_out.sample import Sample

GROUPS = 12
"""So many branches of the tree are candidates, and so many candidates become boxes. More only cost time."""
HANDFUL = 16
"""A group of so many rows counts half. Most tables have a few stray rows that happen to be alike."""
WELL_SEPARATED = 3.0
"""Two Gaussians whose means lie so many standard deviations apart have a clear valley between them."""
SHARPNESS = 6
"""A group with twice the merit of another is 2 to this power as likely to be the one sought."""


class Group(NamedTuple):
    cuts: Cuts
    rows: np.ndarray
    target: Target
    """The rows that its cuts were fitted to."""
    conductance: float
    """That of its candidate. A box takes in a few bystanders, which would spoil it."""


def _rarity(sample: Sample, rows: np.ndarray) -> float:
    """The larger a group, the likelier it is that the user knows of it. One of 4% of the table counts half."""
    return (1 + (sample.share(rows) / RARE_SHARE) ** 2) ** -4


def _judged(sample: Sample, neighbours: Neighbours, rows: np.ndarray, conductance: float) -> Candidate:
    """A group's merit is judged in two ways: mostly by its distance from other rows, and by its conductance."""
    merit = (sample.mahalanobis(rows) + 0.5) * _rarity(sample, rows) / (1 + (HANDFUL / len(rows)) ** 2)
    by_distance = (neighbours.distance(rows) + 1e-3) / conductance**0.25
    return Candidate(rows, conductance, SHARPNESS * np.log([merit * by_distance, merit / conductance]))


def _best_branches(sample: Sample, neighbours: Neighbours) -> list[np.ndarray]:
    """The branches are many, so they are judged only by what is cheap. Near copies of a better one are skipped."""
    branches = candidates.branches(sample, neighbours)
    every = list(zip(branches, neighbours.conductances(branches), strict=True))
    # A well separated cluster is taken however large it is, since rare parts of it would be listed in its place.
    most_cut_off = sorted(every, key=lambda each: each[1])[:1]
    best = [rows for rows, _ in most_cut_off if sample.mahalanobis(rows) > WELL_SEPARATED]
    for rows, _ in sorted(every, key=lambda each: each[1] / _rarity(sample, each[0])):
        is_member = np.zeros(sample.space.size, bool)
        is_member[rows] = True
        shared = (np.count_nonzero(is_member[other]) / math.sqrt(len(rows) * len(other)) for other in best)
        if max(shared, default=0) < 0.8:
            best.append(rows)
        if len(best) == GROUPS:
            break
    return best


def _candidates(sample: Sample, neighbours: Neighbours) -> list[Candidate]:
    oddest = candidates.oddest(sample)
    groups = [*oddest, *_best_branches(sample, neighbours)]
    groups += filter(len, [neighbours.propagated(rows) for rows in groups])
    groups += [kind for rows in oddest[-2:] for kind in candidates.by_direction(neighbours, rows)]
    conductances = neighbours.conductances(groups)
    return [_judged(sample, neighbours, *each) for each in zip(groups, conductances, strict=True)]


def groups_apart(
    sample: Sample, neighbours: Neighbours, limits: Climb, trials: int, seed: int, executor: Executor
) -> list[Group]:
    """The best candidates are described as boxes. The boxes then join the candidates, and the best are listed."""
    space, starts = sample.space, math.ceil(trials / GROUPS)
    weight = sample.weight if sample.weight.max() > 1 else None
    if not (suggested := _candidates(sample, neighbours)):
        return []
    consensus, described = Consensus(suggested, sample.weight), dict[Cuts, Group]()
    for turn, place in enumerate(consensus.best(GROUPS, consensus.is_copy)):
        belief, own = consensus.membership(place, turn), suggested[place]
        # A row that adds less than a cut must would only take time.
        target = Target(space, np.where(belief > DESCRIBED_CUT_COST, belief, 0), weight)
        # Several targets are nearly the same rows, and with one seed would all end in the same box.
        boxes = target.boxes(seed + turn, executor, limits=limits, starts=starts)
        # Growth can stray to another group that some of the agreeing candidates hold too.
        if cuts := next((cuts for cuts in boxes if space.inside(cuts)[own.rows].any()), None):
            described.setdefault(cuts, Group(cuts, space.rows_in(cuts), target, own.conductance))
    groups = [each for each in described.values() if sample.share(each.rows) <= LARGEST_CLUSTER_SHARE]
    groups = [each for each in groups if len(each.rows) >= FEWEST_IN_CLUSTER] or groups
    as_candidates = [_judged(sample, neighbours, each.rows, each.conductance) for each in groups]
    consensus = Consensus([*suggested, *as_candidates], sample.weight)
    listed = consensus.best(MOST_ANSWERS, consensus.is_covered, first=len(suggested))
    return [groups[place - len(suggested)] for place in listed]
