"""Fits a set of rules by sequential covering: add the rule that helps the set most, and then refit each in turn."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.findings.shorten import shortened, unearned_terms
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.like.lesson import Lesson

MOST_RULES, MOST_RULE_CUTS = 8, 5
"""A longer set is not read."""
CUT_ROWS = 0.4
"""Each cut must be worth so many known rows. One that is worth less fits a stray row."""
STARTS = 8
GEOMETRIC = True

Rules = tuple[Cuts, ...]


def _mean(alerts: float, known: float) -> float:
    return (alerts + known) / 2 if alerts <= known or not GEOMETRIC else math.sqrt(alerts * known)


def agreement(caught: float, alerts: float, known: float) -> float:
    """F1, as long as there are no more alerts than known rows, and beyond that the geometric mean of precision and recall.

    Further alerts may be true ones that nobody has marked. The geometric mean favours the same rules whatever share
    of the true rows is marked (Lee and Liu, 2003), where F1 would keep only their densest part.
    """
    return caught / _mean(alerts, known) if caught else 0.0


class Covering:
    def __init__(self, lesson: Lesson, seed: int, executor: Executor) -> None:
        self._lesson, self._space, self._seed, self._executor = lesson, lesson.space, seed, executor
        self._wanted = lesson.belief * lesson.weight
        self._known = float(self._wanted.sum())
        self._limits = Climb(dims=MOST_RULE_CUTS)

    def _inside(self, rules: Sequence[Cuts]) -> np.ndarray:
        return self._space.unpack(np.bitwise_or.reduce([self._space.bitset(()) & np.uint64(0), *map(self._space.bitset, rules)]))

    def _counts(self, inside: np.ndarray) -> tuple[float, float]:
        return float(self._wanted @ inside), float(self._lesson.weight @ inside)

    def _merit(self, rules: Sequence[Cuts]) -> float:
        cost = CUT_ROWS * sum(map(len, rules)) / (2 * self._known)
        return agreement(*self._counts(self._inside(rules)), self._known) - cost

    def _bar(self, rules: Sequence[Cuts]) -> float:
        """The precision above which further rows raise these rules' agreement."""
        caught, alerts = self._counts(self._inside(rules))
        return caught / (alerts + (max(alerts, self._known) if GEOMETRIC else self._known))

    def _target(self, others: Sequence[Cuts]) -> Target | None:
        weight = np.where(self._inside(others), 0.0, self._lesson.weight)
        return Target(self._space, self._lesson.belief, weight) if self._lesson.belief @ weight > CUT_ROWS else None

    def _refitted(self, rule: Cuts, others: Sequence[Cuts], bar: float, starts: int = 0) -> list[Cuts]:
        """What a rule may become, if it is to take those of the rows left whose precision is above `bar`."""
        caught, alerts = self._counts(self._space.inside(rule) & ~self._inside(others))
        if (target := self._target(others)) is None or caught <= 0:
            return []
        # At its best, the kernel's ratio equals the precision of the rows at the box's edge.
        room, cost = max(caught / bar - alerts, 1.0), CUT_ROWS / 2 / max(caught - bar * alerts, 1.0)
        cost *= max(1 - bar * alerts / caught, 0.05) * 2
        found = target.boxes(self._seed, self._executor, cost, self._limits, room=room, start=rule)
        if starts:
            found += target.boxes(self._seed + len(others) + 1, self._executor, cost, self._limits, starts, room)[:2]
        return found

    def _improved(self, rules: Rules, place: int, starts: int = 0) -> Rules:
        before, rule, after = rules[:place], rules[place], rules[place + 1 :]
        versions = [rule, *self._refitted(rule, before + after, self._bar(rules), starts)]
        return max(((*before, each, *after) for each in versions), key=self._merit)

    def _extended(self, rules: Rules) -> Rules | None:
        if (target := self._target(rules)) is None:
            return None
        left = float(self._wanted @ ~self._inside(rules))
        # A rule that adds a few precise rows and one that adds many are both worth a try.
        found = [
            rule
            for room in (left, left / 5)
            for rule in target.boxes(self._seed + len(rules), self._executor, 0.01, self._limits, STARTS, room)[:2]
        ]
        longer = [self._improved((*rules, rule), len(rules)) for rule in dict.fromkeys(found)]
        return max(longer, key=self._merit, default=None)

    def sets(self, most: int = MOST_RULES) -> Iterator[Rules]:
        """The best set of one rule, of two, and so on, for as long as a further rule helps."""
        rules: Rules = ()
        while len(rules) < most and (longer := self._extended(rules)):
            for place in range(len(longer)):
                longer = self._improved(longer, place)
            if rules and self._merit(longer) <= self._merit(rules):
                return
            yield (rules := longer)

    def tidied(self, rules: Rules) -> Rules:
        """The rules without the edges and categories that add too little, and with the most useful first."""
        left, ordered = list(rules), []
        for place, rule in enumerate(rules):
            covered = self._inside(left[:place] + left[place + 1 :])

            def merit(cuts: Cuts, covered: np.ndarray = covered) -> float:
                return agreement(*self._counts(covered | self._space.inside(cuts)), self._known)

            left[place] = shortened(rule, unearned_terms(self._space, merit, CUT_ROWS / (2 * self._known)))
        while left:
            ordered.append(max(left, key=lambda rule: self._merit([*ordered, rule])))
            left.remove(ordered[-1])
        return tuple(ordered)
