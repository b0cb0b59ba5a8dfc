"""How a set of rules does on the rows that played no part in choosing it."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.phrases import counted, money
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.money import amounts, net

_FEW_KNOWN = 20
"""With fewer known rows in the test, a recall is uncertain by more than a tenth."""
CHANGED = "You have changed the rules. Choosing them by these figures makes the figures a little too good."


@dataclass(frozen=True)
class Figures:
    alerts: int
    caught: int
    """How many of the alerts are known rows."""
    precision: float | None
    recall: float | None
    amount: float | None
    """The money in the alerts, if the table has an amount."""
    amount_caught: float | None

    @property
    def words(self) -> str:
        worth = "" if self.amount_caught is None else f" worth {money(self.amount_caught)}"
        shares = f"precision {percent(self.precision)}, recall {percent(self.recall)}"
        return f"{counted(self.alerts, 'alert')}, {self.caught:,} caught{worth} ({shares})"


@dataclass(frozen=True)
class RuleFigures:
    alone: Figures
    added: Figures | None
    """Those of its rows that no rule above it holds. It is None for a rule that is left out of the set."""


@dataclass(frozen=True)
class SetFigures:
    tested_on: str
    rows: int
    known: int
    rules: tuple[RuleFigures, ...]
    total: Figures

    @property
    def basis(self) -> str:
        counts = f"{counted(self.rows, 'row')}, {self.known:,} of them known"
        few = " That is few, so the figures are rough." if self.known < _FEW_KNOWN else ""
        return f"Tested on rows that played no part in choosing the rules: {self.tested_on} ({counts}).{few}"

    @property
    def lines(self) -> list[str]:
        lines = [self.basis]
        for number, rule in enumerate(self.rules, 1):
            if rule.added is not None:
                adds = f" It adds {rule.added.words}." if len(lines) > 1 else ""
                lines.append(f"Rule {number}: {rule.alone.words}.{adds}")
        return [*lines, f"Together: {self.total.words}."]

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"rules": [asdict(rule) for rule in self.rules]}


def percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.0%}"


class RuleTest:
    """Counts any rules in the rows that a run has put by."""

    def __init__(self, result: Result) -> None:
        rule_set, self._space = result.remarks.rule_set, result.space
        assert rule_set is not None and self._space.sample.known is not None
        self._words, self._places = (
            rule_set.tested_words,
            np.flatnonzero(rule_set.is_tested(self._space.rows)),
        )
        self._is_known, every = self._space.sample.known[self._places] > 0, amounts(result.searched_table)
        self._amounts = None if every is None else every[self._space.rows[self._places]]

    def _figures(self, inside: np.ndarray) -> Figures:
        is_caught, known = inside & self._is_known, int(self._is_known.sum())
        alerts, caught = int(inside.sum()), int(is_caught.sum())
        amount, amount_caught = (
            None if self._amounts is None else net(self._amounts[rows]) for rows in (inside, is_caught)
        )
        precision, recall = caught / alerts if alerts else None, caught / known if known else None
        return Figures(alerts, caught, precision, recall, amount, amount_caught)

    def of(self, rules: Sequence[Cuts], left_out: Collection[int] = ()) -> SetFigures:
        """`left_out` has the places, from 0, of the rules that count neither above others nor in the total."""
        held, each = np.zeros(len(self._places), bool), []
        for place, cuts in enumerate(rules):
            inside, added = self._space.inside(cuts)[self._places], None
            if place not in left_out:
                added, held = self._figures(inside & ~held), held | inside
            each.append(RuleFigures(self._figures(inside), added))
        return SetFigures(self._words, len(held), int(self._is_known.sum()), tuple(each), self._figures(held))


def as_found(result: Result) -> SetFigures | None:
    """The figures of a run's findings, if they are a set of rules."""
    if result.remarks.rule_set is None:
        return None
    return RuleTest(result).of([box.cuts for box in result.findings])
