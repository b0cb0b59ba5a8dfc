"""With many known rows: a short set of rules, as long as rows that it was not fitted to will bear."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.rule_set import Rules, RuleSet, packed_rows
from ranbox_gui.methods.base import Question, Steps
from ranbox_gui.methods.best_boxes import BestBoxes
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.questions.like.covering import MOST_RULE_CUTS, MOST_RULES, Covering, agreement, held_by
from ranbox_gui.questions.like.known import Known
from ranbox_gui.questions.like.lesson import lesson_from
from ranbox_gui.questions.like.likeness import account_of_each_row
from ranbox_gui.questions.like.recovery import Recovery
from ranbox_gui.questions.like.splits import splits
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.names import names_another_date

FEWEST_KNOWN, FEWEST_ACCOUNTS = 20, 10
"""With fewer known rows, or fewer accounts among them, none can be spared to test the rules on."""
LEAST_GAIN = 0.002
"""Each further rule must add this much to the agreement on rows that it was not fitted to."""
_CHECK_STARTS = 24


def are_many(data: Selection) -> bool:
    assert data.known is not None
    accounts = account_of_each_row(data)[data.known > 0]
    return len(accounts) >= FEWEST_KNOWN and len(np.unique(accounts)) >= FEWEST_ACCOUNTS


def short_lived(data: Selection) -> tuple[str, ...]:
    """The columns that a rule for next month must not cut on, unless the user named them or there is no other."""
    if (table := data.table) is None:
        return ()
    dates = {name for name in data.dates if not names_another_date(name)}
    passing = dates.union(column.name for column in (table.time, *table.accounts) if column) - table.named
    left_out = tuple(name for name in data.names if name in passing)
    return left_out if len(left_out) < len(data.names) else ()


def _recovery(
    data: Selection, trials: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]]
) -> Recovery | None:
    """Each trial has masks of the rows that some rules were fitted to, that they were tried on, and that they hold."""
    assert data.known is not None
    accounts, is_known, folds = account_of_each_row(data), data.known > 0, []
    for own, other, inside in trials:
        is_new = other & ~np.isin(accounts, accounts[own & is_known]) & (data.known >= 0)
        if is_known[is_new].any():
            folds.append((inside, np.where(is_new, is_known, -1)))
    return Recovery.of(folds, accounts) if folds else None


def _fitted(
    scorer: Scorer, left_out: Sequence[str], executor: Executor
) -> tuple[Rules, RuleSet, Recovery | None]:
    space, data, seed = scorer.space, scorer.space.sample, scorer.seed
    usable = data.only([name for name in data.names if name not in left_out])
    parts, is_known = splits(data, seed), scorer.fit(Known).marks > 0

    def covering(rows: np.ndarray) -> Covering:
        return Covering(
            lesson_from(usable.take(np.flatnonzero(rows)), seed, executor.monitor), seed, executor
        )

    trials = []
    for own, _ in parts.folds:
        trial = covering(own)
        trials.append([trial.tidied(rules) for rules in trial.sets()] or [()])

    def tried(count: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        sets = (each[:count][-1] for each in trials)
        return [(*fold, held_by(space, rules)) for fold, rules in zip(parts.folds, sets, strict=True)]

    def merit(count: int) -> float:
        counts = [
            ((other & inside & is_known).sum(), (other & inside).sum(), (other & is_known).sum())
            for _, other, inside in tried(count)
        ]
        return agreement(*np.sum(counts, axis=0).tolist()) - LEAST_GAIN * count

    count, final = max(range(1, MOST_RULES + 1), key=merit), covering(~parts.tested)
    rules = final.in_order(final.tidied([(), *final.sets(count)][-1]))
    recovery = _recovery(data, [*tried(count), (~parts.tested, parts.tested, held_by(space, rules))])
    versions = tuple(final.versions(rules)) if rules else ()
    return rules, RuleSet(packed_rows(data.rows[parts.tested]), parts.words, versions), recovery


@dataclass(frozen=True, kw_only=True)
class ManyKnown(Question):
    name, title, is_offered = "rule-set", "A set of rules", False
    background = Known.name

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        background = scorer.fit(Known)
        rules, background.rule_set, background.recovery = _fitted(scorer, objective.left_out, executor)
        boxes = [scorer.measure(cuts, objective) for cuts in rules]
        if background.recovery is not None and background.recovery.is_chance:
            # No rule has earned its place. One is kept as a guess, unless it is most of the table.
            boxes = [box for box in boxes[:1] if 2 * box.n_in <= scorer.space.size]
        ceiling = self.best_score(scorer, objective, executor)
        for number, box in enumerate(boxes):
            yield (
                MeasuredBoxes([box], number, [min(box.score, ceiling) if number else ceiling]),
                (number + 1) / len(boxes),
            )

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        """The score of the best single box for the known rows, which pseudo-experiments can afford to find.

        The table is judged by the very same figure: the first rule carries it, and no later one exceeds it.
        """
        dims = min(MOST_RULE_CUTS, len(scorer.space.names) - len(objective.left_out))
        job = GrowJob(scorer.sides(objective, executor.monitor), objective, Climb(), scorer.seed)
        best = BestBoxes(scorer, objective, self.name, 1)
        for batch in executor.local.run(job, random_starts(_CHECK_STARTS, max(dims, 1))):
            best.add(batch)
        executor.monitor.checkpoint("Describing the rows")
        return max([0.0, *(box.score for box in best.boxes())])
