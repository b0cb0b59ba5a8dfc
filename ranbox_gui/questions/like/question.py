"""What else is like these rows? Rules that hold a few known rows and their likes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import SHORT_LIST, Question, Remarks, Scan, Search, Steps
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.questions.like.kinds import are_many
from ranbox_gui.questions.like.known import Known
from ranbox_gui.questions.like.likeness import account_of_each_row, likeness
from ranbox_gui.questions.like.many import ManyKnown, short_lived
from ranbox_gui.questions.like.recovery import FALSE_ALARMS, Recovery
from ranbox_gui.questions.like.rules import rules
from ranbox_gui.settings import setting
from ranbox_gui.space.selection import Selection, columns_behind, meeting_any, select, unsearched
from ranbox_gui.tables.identifiers import MARKS, row_numbers
from ranbox_gui.tables.table import Table

KNOWN_IN_STUDY = 5
"""A power study gives away so many of its cluster's rows."""


def _short_list(scorer: Scorer, executor: Executor) -> Iterator[Cuts]:
    """The kinds of known rows give their rules in turn."""
    kinds = scorer.fit(Known).kinds(executor.monitor, executor.threads)
    of_kinds = [rules(scorer.space, each.likeness.votes, each.marks, scorer.seed, executor) for each in kinds]
    return islice((cuts for turn in zip_longest(*of_kinds) for cuts in turn if cuts), SHORT_LIST)


def _recovery(scorer: Scorer, executor: Executor) -> Recovery | None:
    """The whole search is repeated without some known rows, to see whether it finds them."""
    background, space, accounts = scorer.fit(Known), scorer.space, account_of_each_row(scorer.space.sample)
    if background.recovery is not None:
        return background.recovery
    kinds, folds = background.kinds(executor.monitor, executor.threads), []
    undivided = kinds[0].likeness
    if len(kinds) > 1:
        # A split into kinds has seen all the known rows, and would make even arbitrary ones easy to recover.
        undivided = likeness(space.sample, background.marks, scorer.seed, executor.monitor, executor.threads)
    for unseen, votes in undivided.folds:
        shown, inside = background.marks.copy(), np.zeros(space.size, bool)
        shown[unseen] = 0
        for cuts in rules(space, votes, shown, scorer.seed, executor):
            inside |= space.inside(cuts)
        marks = np.where(np.isin(accounts, accounts[shown > 0]) | (shown < 0), -1, 0)
        marks[unseen] = 1
        folds.append((inside, marks))
    background.recovery = Recovery.of(folds, accounts) if folds else None
    return background.recovery


def _is_beyond_chance(scorer: Scorer, cuts: Cuts, executor: Executor) -> bool:
    """Most of a table holds most of any rows, so a rule that wide must show that these have something in common."""
    if scorer.fit(Known).test(cuts).p > FALSE_ALARMS:
        return False
    recovery = _recovery(scorer, executor)
    return recovery is not None and not recovery.is_chance


def _of_a_set(scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
    background = scorer.fit(Known)
    recovery, rule_set = background.recovery, background.rule_set
    assert rule_set is not None
    # The rows to review are rated now, so that no view has to wait for them.
    background.kinds(executor.monitor, executor.threads)
    notices = [recovery.words] if recovery is not None and recovery.is_chance else []
    if left_out := short_lived(scorer.space.sample):
        notices.append(
            f"The rules do not cut on {listed(left_out)}, since such a cut would not hold for later rows. "
            "To allow it, choose that column for the search by name, or untick it and tick it again."
        )
    # Fewer rules may be listed than were found.
    versions = tuple(dict.fromkeys(rules[: len(findings)] for rules in rule_set.versions))
    kept = replace(rule_set, versions=versions) if findings else None
    return Remarks(facts=recovery, notices=tuple(notices), rule_set=kept)


@dataclass(frozen=True, kw_only=True)
class Like(Question):
    name, title, question = "like", "Like known rows", "What else is like these rows?"
    background = Known.name
    like: str | None = setting(
        None,
        "Known rows",
        "A condition that the known rows meet, such as confirmed == 1. Its columns are not searched.",
        plain=str,
        unset="a condition",
    )
    like_rows: str | None = setting(
        None,
        "Known row numbers",
        "Further known rows, by their numbers in the source.",
        plain=str,
        unset="none",
    )
    unlike_rows: str | None = setting(
        None, "Other row numbers", "Rows that are known not to be like them.", plain=str, unset="none"
    )

    def told_of(self, cluster: Sequence[int]) -> dict[str, Any]:
        return {"like": None, "like_rows": ", ".join(map(str, cluster[:KNOWN_IN_STUDY])), "unlike_rows": None}

    def _marks(self, table: Table) -> np.ndarray:
        marks = meeting_any(filter(None, [self.like]), table).astype(np.int8)
        if self.like and (not marks.any() or marks.all()):
            raise InputError(
                f"{'Every' if marks.any() else 'No'} row meets {self.like!r}, so it picks out none."
            )
        numbers = table.source_rows(np.arange(table.rows)) + 1
        named = {option: set(row_numbers(getattr(self, option), option)) for option in MARKS}
        if both := set.intersection(*named.values()):
            raise InputError(f"Row {listed(sorted(both))} cannot be both one of them and not.")
        for option, wanted in named.items():
            is_named = np.isin(numbers, list(wanted))
            if absent := sorted(wanted - set(numbers[is_named].tolist())):
                raise InputError(f"{table.name} has no row numbered {listed(absent)}.")
            marks[is_named] = MARKS[option]
        return marks

    def select(self, table: Table, monitor: Monitor) -> Selection:
        marks, used = self._marks(table), columns_behind(self.like, table)
        if not (marks > 0).any():
            raise InputError("Say which rows are known: by a condition (--like), or by marking them.")
        data = select(unsearched(table, used), monitor, fewest_columns=1)
        count, notices = int((marks[data.rows] > 0).sum()), []
        if lost := int((marks > 0).sum()) - count:
            cause = "set aside"
            if not table.mixed:
                cause += ", or left out for a blank because categories and blanks are turned off"
            notices.append(f"{counted(lost, 'known row')} could not be used: {cause}.")
        if not 0 < count <= data.size / 2:
            problem = f"{count:,} of the {data.size:,} rows are known: give from one to half of them."
            raise InputError(" ".join([*notices, problem]))
        if table.label is not None and table.label.name in used:
            notices.append(
                f"{table.label.name} picks the known rows, so as a label it is no test of the findings."
            )
        return replace(data, known=marks[data.rows]).saying(*notices)

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        if not are_many(data := scorer.space.sample):
            return super().plan(scorer, objective, monitor)
        scan = Scan(ManyKnown(), replace(objective, left_out=short_lived(data)))
        return (Search(self.name, (scan,), is_final=True),)

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        ceiling = math.inf
        for number, cuts in enumerate(_short_list(scorer, executor)):
            box = scorer.measure(cuts, objective)
            ceiling = min(ceiling, box.score)
            if 2 * box.n_in <= scorer.space.size or _is_beyond_chance(scorer, cuts, executor):
                yield MeasuredBoxes([box], number, [ceiling]), (number + 1) / SHORT_LIST

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        """The first rule's score, which no later one may exceed. Pseudo-experiments are spared its recovery."""
        first = next(_short_list(scorer, executor), None)
        return 0.0 if first is None else max(scorer.measure(first, objective).score, 0.0)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        if scorer.fit(Known).rule_set is not None:
            return _of_a_set(scorer, findings, executor)
        if (recovery := _recovery(scorer, executor)) is not None:
            return Remarks(facts=recovery, notices=(recovery.words,))
        is_single = (scorer.fit(Known).marks > 0).sum() == 1
        cause = "one known row" if is_single else "the known rows all of one account"
        return Remarks(notices=(f"With {cause}, there is no telling how well the rule would find others.",))
