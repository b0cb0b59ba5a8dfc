"""Outliers: boxes for the groups of rows that lie apart from the bulk, with the evidence for each."""

from dataclasses import dataclass, replace
from functools import partial

from ranbox_gui.backgrounds.guide import as_raw_score, evidence
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import APART, Box, Objective
from ranbox_gui.findings.shorten import shortened, term_price, unearned_terms
from ranbox_gui.methods.base import PREPROCESSING, Scan, Search, Steps
from ranbox_gui.methods.kernel_settings import Climb, Limits, trials_setting
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.apart import groups_apart
from ranbox_gui.questions.stands_out.apartness import Apartness
from ranbox_gui.questions.stands_out.coherence import evidence_of_shifts, evidence_with_hulls
from ranbox_gui.questions.stands_out.gaps import into_gaps
from ranbox_gui.questions.stands_out.neighbours import Neighbours
from ranbox_gui.questions.stands_out.sample import Sample
from ranbox_gui.questions.stands_out.shelves import ODD_BEHAVIOUR, Shelved
from ranbox_gui.questions.stands_out.timing import ShuffledTimes, bursts
from ranbox_gui.questions.stands_out.unusual import Unusual
from ranbox_gui.streams import stream

UNUSUAL_SHARE = 0.05
"""So many of the rows count as unusual, in an outlier box's score."""
_BEYOND_DOUBT = 20.0
"""A group with so much evidence stands out, and looking for more only takes time."""


def _whole_evidence(scorer: Scorer, box: Box, sample: Sample) -> float:
    """The evidence of a box's count, or of how alike its rows are in other columns if that is more."""
    best = max(evidence(scorer, box), evidence_of_shifts(scorer, box, sample))
    if best < _BEYOND_DOUBT:
        best = max(best, evidence_with_hulls(scorer, box, partial(evidence, scorer)))
    return best


def _plainest_burst(
    scorer: Scorer, objective: Objective, shuffled: ShuffledTimes, max_volume: float
) -> Box | None:
    """The burst that shuffled times explain least, if any is beyond chance.

    It need not lie apart, since the rows of a burst count up from an ordinary first one.
    """
    best, most = None, 0.0
    for cuts in bursts(scorer.space.sample):
        box, expected = scorer.measure(cuts, objective), shuffled.expected(cuts)
        if expected and box.volume <= max_volume and (value := evidence(scorer, box, expected)) > most:
            reason = Apartness(gap=1.0, rarity=box.volume, at_random_times=expected)
            best, most = replace(box, shelf=APART, reason=reason), value
    return best


@dataclass(frozen=True, kw_only=True)
class Outliers(Shelved, Limits):
    name, title = "outliers", "Outliers"
    shared_options = PREPROCESSING
    scores_by_account = True
    simulations = 1
    search_titles = {"outliers": "the outlier search", ODD_BEHAVIOUR: "the search for odd behaviour"}  # noqa: RUF012
    raw_score_title = "evidence (log-likelihood beyond chance)"
    trials: int = trials_setting()

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        odd = max(round(UNUSUAL_SHARE * scorer.space.size), 1)
        towards = Objective(Unusual.name, "ratio", odd**2 / scorer.space.size, odd)
        searches = [Search(self.name, (Scan(self, towards),), is_final=True)]
        behaviour = tuple(name for name in scorer.space.names if name in scorer.space.sample.behaviour)
        if 0 < len(behaviour) < len(scorer.space.names):
            scan = Scan(self, replace(towards, groups=(behaviour,)))
            searches.append(Search(ODD_BEHAVIOUR, (scan,), is_final=True))
        return tuple(searches)

    def tries(self, proposed: int) -> int:
        return self.trials if proposed else 0

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        space, monitor, rng = scorer.space, executor.monitor, stream(scorer.seed, "groups set apart")
        scorer.relations(monitor)
        unusual = scorer.background(objective, monitor)
        assert isinstance(unusual, Unusual)
        sample = Sample(space, unusual.columns, unusual.paths, rng, monitor)
        is_behaviour = set(unusual.columns) <= space.sample.behaviour.keys()
        shuffled = ShuffledTimes(space.sample, rng, monitor) if is_behaviour else None
        neighbours, limits = (
            Neighbours(sample, rng, monitor),
            Climb(dims=self.dims, max_volume=self.max_volume),
        )
        groups = groups_apart(sample, neighbours, limits, self.trials, scorer.seed, executor)
        if shuffled and (burst := _plainest_burst(scorer, objective, shuffled, self.max_volume)):
            yield MeasuredBoxes([burst], 0, [as_raw_score(evidence(scorer, burst))]), 0.0
        for number, group in enumerate(groups, 1 if shuffled else 0):
            monitor.checkpoint("Searching")
            short = shortened(
                group.cuts, unearned_terms(sample.space, group.target.f1, term_price(len(group.rows)))
            )
            rules = (into_gaps(space, cuts) for cuts in (short, group.cuts))
            fitting = next((rule for rule in rules if 0 < space.volume(rule[0]) <= self.max_volume), None)
            if fitting is None:
                continue
            box = scorer.measure(fitting[0], objective)
            best = _whole_evidence(scorer, box, sample)
            at_random = shuffled and shuffled.expected(box.cuts)
            reason = Apartness(
                gap=neighbours.gap(group.rows),
                rarity=sample.isolation(group.rows),
                seclusion=1 / neighbours.conductance(group.rows),
                are_alike=evidence(scorer, box) <= 0 < best,
                # Behaviour has gaps of its own, such as the nights between a shop's opening hours.
                beyond_gap=None if is_behaviour else fitting[1],
                at_random_times=at_random if at_random and evidence(scorer, box, at_random) > 0 else None,
            )
            box = replace(box, shelf=APART, reason=reason)
            yield MeasuredBoxes([box], number, [as_raw_score(best)]), min((number + 1) / len(groups), 1.0)
