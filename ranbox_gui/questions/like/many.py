"""With many known rows: a short set of rules, each of which has earned its place."""

from collections.abc import Callable, Sequence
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
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.like.covering import MOST_RULE_CUTS, Covering, agreement, held_by
from ranbox_gui.questions.like.earning import Trial, earned, unseen_counts
from ranbox_gui.questions.like.known import Known
from ranbox_gui.questions.like.lesson import Lesson, from_boosting, from_likeness
from ranbox_gui.questions.like.likeness import account_of_each_row
from ranbox_gui.questions.like.recovery import Recovery
from ranbox_gui.questions.like.splits import splits
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space
from ranbox_gui.tables.names import names_another_date

MOSTLY_KNOWN = 0.7
"""If rules reach this precision on unseen rows, most of the true rows are known. Otherwise both lessons are tried."""
_CHECK_STARTS = 24

Teacher = Callable[[Selection, int, Monitor], Lesson]


def short_lived(data: Selection) -> tuple[str, ...]:
    """The columns that a rule for next month must not cut on, unless the user named them or there is no other."""
    if (table := data.table) is None:
        return ()
    dates = {name for name in data.dates if not names_another_date(name)}
    passing = dates.union(column.name for column in (table.time, *table.accounts) if column) - table.named
    left_out = tuple(name for name in data.names if name in passing)
    return left_out if len(left_out) < len(data.names) else ()


def _recovery(space: Space, trials: Sequence[Trial]) -> Recovery | None:
    """An account with a known row among those fitted to would be easy to recover, and does not count."""
    marks, accounts, folds = space.sample.known, account_of_each_row(space.sample), []
    assert marks is not None
    for trial in trials:
        is_new = trial.unseen & ~np.isin(accounts, accounts[trial.seen & (marks > 0)]) & (marks >= 0)
        if marks[is_new].any():
            folds.append((held_by(space, trial.rules), np.where(is_new, marks, -1)))
    return Recovery.of(folds, accounts) if folds else None


def _fitted(
    scorer: Scorer, left_out: Sequence[str], executor: Executor
) -> tuple[Rules, RuleSet, Recovery | None]:
    space, data, seed = scorer.space, scorer.space.sample, scorer.seed
    usable, parts = data.only([name for name in data.names if name not in left_out]), splits(data, seed)

    def covering(teach: Teacher, rows: np.ndarray) -> Covering:
        return Covering(teach(usable.take(np.flatnonzero(rows)), seed, executor.monitor), seed, executor)

    def tried(teach: Teacher) -> list[Trial]:
        return [Trial(seen, unseen, covering(teach, seen).fitted()) for seen, unseen in parts.folds]

    teacher: Teacher = from_boosting
    trials = tried(teacher)
    caught, alerts, known = unseen_counts(space, trials)
    if caught < MOSTLY_KNOWN * max(alerts, 1):
        others = tried(from_likeness)
        if agreement(*unseen_counts(space, others)) > agreement(caught, alerts, known):
            teacher, trials = from_likeness, others
    final = covering(teacher, ~parts.tested)
    found = final.fitted()
    rules = earned(space, found, trials) or found[:1]
    if rules != found:
        rules = final.in_order(final.tidied(final.refitted_all(rules)))
    recovery = _recovery(space, [*trials, Trial(~parts.tested, parts.tested, rules)])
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
