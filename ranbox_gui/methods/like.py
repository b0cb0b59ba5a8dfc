"""What else is like these rows? Rules that hold a few known rows and their likes."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from ranbox_gui import tuning
from ranbox_gui.backgrounds.known import Known
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Question, Remarks, Steps
from ranbox_gui.methods.describing import descriptions
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.methods.shortening import shortened
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.settings import flag, setting
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut
from ranbox_gui.space.likeness import account_of_each_row, likeness
from ranbox_gui.space.placing import with_equalities
from ranbox_gui.space.recovery import FALSE_ALARMS, Recovery
from ranbox_gui.space.selection import Selection, columns_behind, meeting_any, select, unsearched
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Table


def row_numbers(text: str | None, option: str) -> list[int]:
    if not re.fullmatch(r"[\d,\s]*", text or "", re.ASCII):
        raise InputError(f"{flag(option)} takes row numbers with commas, not {text!r}.")
    return [int(each) for each in re.findall(r"\d+", text or "")]


def _agreement(space: Space, is_target: np.ndarray, weight: np.ndarray, cuts: tuple[Cut, ...]) -> float:
    inside = space.unpack(space.bitset(cuts))
    return float(weight[inside & is_target].sum() / (weight[inside].sum() + weight[is_target].sum()))


class _Rule(NamedTuple):
    merit: float
    cuts: tuple[Cut, ...]
    agreement: Callable[[tuple[Cut, ...]], float]
    """Of any cuts with the rows that it describes, weighted."""


def _rules(
    scorer: Scorer, votes: np.ndarray, marks: np.ndarray, executor: Executor
) -> Iterator[tuple[Cut, ...]]:
    """Each holds a known row that those before it do not."""
    space, is_known, unmarked = scorer.space, marks > 0, marks == 0
    bar = tuning.LIKE_VOTES * np.sort(votes[unmarked])[-tuning.BEST_VOTED :].mean() if unmarked.any() else 1.0
    standing, free = np.where(unmarked, votes, 2.0 * marks), np.ones(space.size, bool)
    while (free & is_known).any():
        order = np.flatnonzero(free & (marks >= 0))[np.argsort(-standing[free & (marks >= 0)], kind="stable")]
        wanted, best = int((standing[order] > bar).sum()), None
        # The votes say roughly how many rows are alike, and a box that fits well says where they end.
        for size in sorted({min(max(round(wanted * step), 1), len(order)) for step in tuning.LIKE_SIZES}):
            rows, is_target = order[:size], np.zeros(space.size, bool)
            is_target[rows] = True
            weight = np.where(marks != 0, 1 + tuning.MARKED_WEIGHT * size / is_known.sum(), 1.0) * (
                free | (marks < 0)
            )
            for cuts in descriptions(
                space, rows, tuning.DESCRIBED_CUT_COST, scorer.seed, executor, weight + ~free * 1.0
            ):
                inside = space.unpack(space.bitset(cuts))
                if (inside & free & is_known).any():
                    agreement = 2 * (inside & is_target).sum() / (inside.sum() + size)
                    merit = tuning.LIKE_AGREEMENT * agreement - abs(math.log(size / max(wanted, 1)))
                    found = _Rule(merit, cuts, partial(_agreement, space, is_target, weight))
                    best = max(best or found, found, key=lambda each: each.merit)
                    break
        if best is None:
            return
        cuts = shortened(best.cuts, space, best.agreement, tuning.TERM_COST)
        held = space.unpack(space.bitset(best.cuts))
        yield with_equalities(space, cuts)
        free &= ~(held | space.unpack(space.bitset(cuts)))


def _short_list(scorer: Scorer, executor: Executor) -> Iterator[tuple[Cut, ...]]:
    """The kinds of known rows give their rules in turn."""
    kinds = scorer.fit(Known).kinds(executor.monitor)
    of_kinds = [_rules(scorer, each.likeness.votes, each.marks, executor) for each in kinds]
    return islice((cuts for turn in zip_longest(*of_kinds) for cuts in turn if cuts), tuning.SHORT_LIST)


def _recovery(scorer: Scorer, executor: Executor) -> Recovery | None:
    """The whole search is repeated without some known rows, to see whether it finds them."""
    background, space, accounts = scorer.fit(Known), scorer.space, account_of_each_row(scorer.space.sample)
    if background.recovery is not None:
        return background.recovery
    # A split into kinds has seen all the known rows, and would make even arbitrary ones easy to recover.
    kinds, folds = background.kinds(executor.monitor), []
    undivided = (
        kinds[0].likeness if len(kinds) == 1 else likeness(space.sample, scorer.seed, executor.monitor)
    )
    for unseen, votes in undivided.folds:
        shown, inside = background.marks.copy(), np.zeros(space.size, bool)
        shown[unseen] = 0
        for cuts in islice(_rules(scorer, votes, shown, executor), tuning.SHORT_LIST):
            inside |= space.unpack(space.bitset(cuts))
        marks = np.where(np.isin(accounts, accounts[shown > 0]) | (shown < 0), -1, 0)
        marks[unseen] = 1
        folds.append((inside, marks))
    background.recovery = Recovery.of(folds, accounts) if folds else None
    return background.recovery


def _is_beyond_chance(scorer: Scorer, cuts: tuple[Cut, ...], executor: Executor) -> bool:
    """Most of a table holds most of any rows, so a rule that wide must show that these have something in common."""
    if scorer.fit(Known).test(cuts).p > FALSE_ALARMS:
        return False
    recovery = _recovery(scorer, executor)
    return recovery is not None and not recovery.is_chance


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

    def _marks(self, table: Table) -> np.ndarray:
        marks = meeting_any(filter(None, [self.like]), table).astype(np.int8)
        if self.like and (not marks.any() or marks.all()):
            raise InputError(
                f"{'Every' if marks.any() else 'No'} row meets {self.like!r}, so it picks out none."
            )
        numbers = table.source_rows(np.arange(table.rows)) + 1
        if both := set(row_numbers(self.like_rows, "like_rows")) & set(
            row_numbers(self.unlike_rows, "unlike_rows")
        ):
            raise InputError(f"Row {listed(sorted(both))} cannot be both one of them and not.")
        for option, mark in (("like_rows", 1), ("unlike_rows", -1)):
            wanted = row_numbers(getattr(self, option), option)
            if absent := sorted(set(wanted) - set(numbers.tolist() if wanted else ())):
                raise InputError(f"{table.name} has no row numbered {listed(absent)}.")
            marks[np.isin(numbers, wanted)] = mark
        return marks

    def select(self, table: Table, monitor: Monitor) -> Selection:
        marks, used = self._marks(table), columns_behind(self.like, table)
        if not (marks > 0).any():
            raise InputError("Say which rows are known: by a condition (--like), or by marking them.")
        data = select(unsearched(table, used), monitor, fewest_columns=1)
        known, notices = marks[data.rows], []
        if lost := int((marks > 0).sum() - (known > 0).sum()):
            cause = (
                ""
                if table.mixed
                else ", or left out for a blank because categories and blanks are turned off"
            )
            notices.append(f"{counted(lost, 'known row')} could not be used: set aside{cause}.")
        if not 0 < (known > 0).sum() <= data.size / 2:
            raise InputError(
                " ".join(
                    [
                        *notices,
                        f"{(known > 0).sum():,} of the {data.size:,} rows are known: give from one to half of them.",
                    ]
                )
            )
        if table.label is not None and table.label.name in used:
            notices.append(f"{table.label.name} picks the known rows, so it is no test of the findings.")
        return replace(data, known=known, notices=(*data.notices, *notices))

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        local, ceiling = Executor(executor.threads, executor.monitor), math.inf
        for number, cuts in enumerate(_short_list(scorer, local)):
            box = scorer.measure(cuts, objective)
            ceiling = min(ceiling, box.score)
            if 2 * box.n_in <= scorer.space.size or _is_beyond_chance(scorer, cuts, local):
                yield MeasuredBoxes([box], number, [ceiling]), (number + 1) / tuning.SHORT_LIST

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        """That of the first rule, which no later one may exceed. Pseudo-experiments are spared its recovery."""
        first = next(_short_list(scorer, Executor(executor.threads, executor.monitor)), None)
        return 0.0 if first is None else max(scorer.measure(first, objective).score, 0.0)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        if (recovery := _recovery(scorer, executor)) is not None:
            return Remarks(recovery=recovery, notices=(recovery.words,))
        one = (
            "one known row"
            if (scorer.fit(Known).marks > 0).sum() == 1
            else "the known rows all of one account"
        )
        return Remarks(notices=(f"With {one}, there is no telling how well the rule would find others.",))
