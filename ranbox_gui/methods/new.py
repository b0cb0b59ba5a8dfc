"""What is new? The boxes with the most surprising excess over a reference."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.kernels import layout
from ranbox_gui.methods.base import Question, Remarks, Steps
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.settings import setting
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.novelty import novelty
from ranbox_gui.space.selection import Rows, Selection, select, unsearched, weighted
from ranbox_gui.space.shift import shifted_columns
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Table

Cuts = tuple[Cut, ...]
_EXCESS = Objective(Reference.name, "zpl", cut_cost=tuning.NEW_CUT_COST)


def _price(cuts: Cuts, columns: int) -> float:
    """Of having chosen these columns, edges and categories, in log-likelihood."""
    choices = sum(
        sum(edge is not None for edge in cut.numbers) + len(cut.excluded or cut.values or ()) for cut in cuts
    )
    return len(cuts) * math.log(columns) / 2 + tuning.EDGE_COST * choices


def _grown(
    scorer: Scorer, sides: layout.Sides, starts: Iterable[Cuts], trials: int, executor: Executor
) -> Iterator[Cuts]:
    """The best from random starts, and what becomes of the given ones."""
    space, found = scorer.space, {}
    dims, job = min(tuning.MOST_CUTS, len(space.names)), GrowJob(sides, _EXCESS, Climb(), scorer.seed)
    for batch in executor.run(job, random_starts(trials, dims)):
        for place in np.flatnonzero(batch.scores > 0).tolist():
            found[batch.key(space, place)] = batch.scores[place] ** 2 / 2
    best = sorted(found, key=lambda key: tuning.NEW_CUT_COST * len(key) - found[key])[: tuning.AUTO_POOL]
    yield from map(space.cuts, best)
    if on_grid := [space.on_grid(cuts, dims) for cuts in starts]:
        given = layout.Boxes(*map(np.concatenate, zip(*on_grid, strict=True)))
        for batch in replace(job, starts=given).run(given.columns, 0, executor.threads, executor.monitor):
            yield from (batch.cuts(space, place) for place in range(len(batch.scores)))
    executor.monitor.checkpoint("Searching")


def _among(sides: layout.Sides, kept: list[np.ndarray]) -> layout.Sides:
    own, others = (
        side._replace(weight=is_kept * (side.weight if len(side.weight) else 1.0))
        for side, is_kept in zip(sides[:2], kept, strict=True)
    )
    return layout.Sides(own, others, layout.SAMPLE)


def _agreed_on(values: Mapping[Cuts, float], rows: Mapping[Cuts, np.ndarray], leaning: np.ndarray) -> Cuts:
    """The best box fits noise at its edges. So the good ones vote on the rows, and the best F1 against that wins."""
    shares = np.exp((np.array(list(values.values())) - max(values.values())) / tuning.VOTING_SPREAD)
    votes = np.zeros(len(leaning))
    for cuts, share in zip(values, shares / shares.sum(), strict=True):
        votes[rows[cuts]] += share
    votes *= leaning
    total = votes.sum()

    def agreement(cuts: Cuts) -> float:
        return float(
            votes[rows[cuts]].sum() / (len(rows[cuts]) + total) / (1 + tuning.TERM_COST) ** len(cuts)
        )

    return max(values, key=lambda cuts: (agreement(cuts), values[cuts]))


def _excesses(scorer: Scorer, trials: int, executor: Executor) -> Iterator[tuple[Cuts, float]]:
    """Distinct boxes with their evidence. Each is judged without the rows of those before it."""
    space, monitor, background = scorer.space, executor.monitor, scorer.fit(Reference, executor.monitor)
    sides, reference = background.sides(_EXCESS, monitor), background.rows
    surprise, worth = novelty(space.sample, reference, scorer.seed, monitor)
    furthest, local = np.argsort(-surprise, kind="stable"), Executor(executor.threads, monitor)
    sizes = sorted(
        {min(max(round(s * space.size), tuning.FEWEST_NOVEL), space.size // 4) for s in tuning.NOVEL_SHARES}
    )
    described = [
        c for n in sizes for c in descriptions(space, furthest[:n], tuning.NOVEL_CUT_COST, scorer.seed, local)
    ]
    free = [np.ones(space.size, bool), np.ones(reference.size, bool)]
    members: dict[Cuts, tuple[np.ndarray, np.ndarray]] = {}

    def add(candidates: Iterable[Cuts]) -> None:
        for cuts in candidates:
            if cuts and cuts not in members:
                members[cuts] = np.flatnonzero(space.unpack(space.bitset(cuts))), reference.passing(cuts)

    def evidence(cuts: Cuts) -> float:
        own, others = (rows[is_free[rows]] for rows, is_free in zip(members[cuts], free, strict=True))
        z = background.significance(own, others)
        if z <= 0 or len(own) < max(tuning.FEWEST_IN_FINDING, tuning.SAME_ROWS * len(members[cuts][0])):
            return -math.inf
        credit = tuning.NOVELTY_CREDIT * worth * math.log(len(own)) * (float(surprise[own].mean()) - 1)
        # Far rows are no news where the reference has as many.
        return z**2 / 2 - _price(cuts, len(space.names)) + credit * background.excess_share(own, others)

    add([*described, *_grown(scorer, sides, described, trials, executor)])
    for number in range(tuning.MOST_ANSWERS):
        monitor.checkpoint("Searching")
        values = {cuts: value for cuts in members if (value := evidence(cuts)) > -math.inf}
        if not values:
            return
        best = _agreed_on(
            values, {cuts: members[cuts][0] for cuts in values}, free[0] * surprise ** (worth / 2)
        )
        yield best, values[best]
        own, others = members[best]
        free[0][own] = free[1][others] = False
        # Every start runs to a strong excess, so a weaker one shows only once that is out of the way.
        margin = background.significance(own, others) ** 2 / 2 - 2 * _price(best, len(space.names))
        if margin > tuning.CLEAR_EVIDENCE and number < tuning.SHORT_LIST and all(f.any() for f in free):
            add(_grown(scorer, _among(sides, free), (), trials // 2, executor))


@dataclass(frozen=True, kw_only=True)
class New(Question):
    name, title, question = "new", "Against a reference", "What is new?"
    background = Reference.name
    weight: str | None = setting(
        None, "Weights", "The column that says what each row counts for.", plain=str, unset="none"
    )
    reference_weight: str | None = setting(
        None, "Reference weights", "The same for the reference, as a simulation has.", plain=str, unset="none"
    )

    def select(self, table: Table, monitor: Monitor) -> Selection:
        named = [name for name in (self.weight, self.reference_weight) if name in table.names]
        return select(unsearched(table, named), monitor, fewest_columns=1)

    def weigh(self, data: Selection, reference: Selection) -> Rows:
        # The two sides of one table share its weights.
        theirs = self.reference_weight or (self.weight if reference.table is data.table else None)
        return weighted(data, self.weight), weighted(reference, theirs)

    def _trials(self, scorer: Scorer) -> int:
        return max(
            round(tuning.NEW_TRIALS * min(1.0, tuning.FULL_EFFORT_ROWS / scorer.space.size)),
            tuning.FEWEST_TRIALS,
        )

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        ceiling = math.inf
        for number, (cuts, evidence) in enumerate(_excesses(scorer, self._trials(scorer), executor)):
            box = scorer.measure(cuts, objective)
            if number and (box.n_in if box.weight_in is None else box.weight_in) <= box.n_expected:
                continue
            # Above zero, as raw scores are, and in the order in which they were found.
            ceiling = min(ceiling, float(np.logaddexp(0, evidence / 10)) * 10)
            yield (
                MeasuredBoxes([box], number, [ceiling]),
                (number + 1) / tuning.MOST_ANSWERS,
            )

    def _thinned(self, scorer: Scorer, executor: Executor) -> Iterator[Box]:
        """The same search the other way round, as far as its evidence is clear."""
        space, reference = scorer.space, scorer.fit(Reference).rows
        index = index_of(reference, space.index.position.shape[1] - 1, executor.monitor, fine_tails=True)
        swapped = Scorer(Inputs(Space(reference, index, space.recipe), scorer.seed, space.sample))
        for cuts, _ in _excesses(swapped, self._trials(scorer) // 2, executor):
            box = scorer.measure(cuts, Objective(Reference.name, "zpl"), self.name)
            if box.score**2 / 2 < _price(cuts, len(space.names)) + tuning.CLEAR_EVIDENCE:
                return
            yield box

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        space, reference = scorer.space, scorer.fit(Reference).rows
        # A group that is new, and small in the reference, is a finding and no shift of the rest.
        rest = [np.ones(space.size, bool), np.ones(reference.size, bool)]
        for box in findings:
            is_clear = box.score**2 / 2 > _price(box.cuts, len(space.names)) + tuning.CLEAR_EVIDENCE
            if (
                is_clear
                and box.n_in < space.size / 4
                and (box.n_reference or 0) < tuning.LEAST_SHIFT * reference.size
            ):
                rest[0][space.sample.passing(box.cuts)] = rest[1][reference.passing(box.cuts)] = False
        sides = scorer.sides(_EXCESS, executor.monitor)
        sides = _among(sides, rest) if all(each.mean() > 0.5 for each in rest) else sides
        shifted = [(scorer.space.names[column], gap) for column, gap in shifted_columns(*sides[:2])]
        columns = listed((f"{name} ({gap:.0%} of the rows)" for name, gap in shifted), 8)
        notice = (
            f"The whole table has shifted from the reference, in {columns}. Findings may only reflect that."
        )
        thinned = tuple(self._thinned(scorer, executor))
        return Remarks(
            thinned=thinned, shifted=tuple(name for name, _ in shifted), notices=(notice,) * bool(shifted)
        )
