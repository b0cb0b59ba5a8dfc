"""Fits a set of rules by sequential covering: add the rule that helps the set most, and then refit each in turn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.cuts.edges import roundest_edge
from ranbox_gui.cuts.rule_set import Rules
from ranbox_gui.findings.shorten import shortened, unearned_terms
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.questions.like.lesson import Lesson
from ranbox_gui.settings import setting
from ranbox_gui.space.placing import edge_places, with_equalities
from ranbox_gui.space.space import Space

MOST_RULES, MOST_RULE_CUTS = 8, 5
"""A longer set is not read."""
STARTS = 8
"""Every start lies among the rows sought, so a few find their best box."""
STEPS, STEP_ODDS = 4, 2.0
"""A set has so many stricter and looser versions. Each step changes the odds that a row needs by this factor."""


@dataclass(frozen=True, kw_only=True)
class _AnySize(Climb):
    """Most of a lesson's rows lie near the known ones, so a rule may hold any share of them."""

    max_volume: float = setting(1.0, "Largest box volume", "", limits=(0.0, 1.0))


def agreement(caught: float, alerts: float, known: float) -> float:
    """F1 while there are fewer alerts than known rows, and beyond that the geometric mean of precision and recall.

    Further alerts may be true ones that nobody has marked. The geometric mean favours the same rules whatever share
    of the true rows is marked (Lee and Liu, 2003), where F1 would keep only their densest part.
    """
    if not caught:
        return 0.0
    return caught / ((alerts + known) / 2 if alerts <= known else math.sqrt(alerts * known))


def held_by(space: Space, rules: Sequence[Cuts]) -> np.ndarray:
    """A mask of the rows that pass any of the rules."""
    if not rules:
        return np.zeros(space.size, bool)
    return space.unpack(np.bitwise_or.reduce([space.bitset(rule) for rule in rules]))


def _centred(space: Space, cut: Cut, is_candidate: np.ndarray) -> Cut:
    """The cut with each edge at a round number in the middle of the gap between the candidates on its two sides."""
    edges, is_date = list(cut.numbers), cut.column in space.dates
    for order, at, is_low in edge_places(space, cut):
        (_, start, end), values = space.span(cut), space.column(cut.column)
        sides = (order[at:end], order[:at][::-1]) if is_low else (order[start:at][::-1], order[at:])
        inside, outside = (float(values[rows[np.argmax(is_candidate[rows])]]) for rows in sides)
        if not math.isfinite(third := (outside - inside) / 3):
            continue
        edge = roundest_edge(inside + third, outside - third, is_date)
        if inside.is_integer() and outside.is_integer():
            edge = float(math.ceil(edge) if is_low else math.floor(edge))
        if min(inside, outside) < edge < max(inside, outside) or edge == inside:
            edges[0 if is_low else 1] = edge
    return (
        Cut.between(cut.column, edges[0], edges[1], is_date, cut.missing)
        if edges != list(cut.numbers)
        else cut
    )


@dataclass(frozen=True, eq=False)
class Covering:
    lesson: Lesson
    seed: int
    executor: Executor
    bar: float | None = None
    """If given, the rules take the rows whose chance of being known is above this. Otherwise `agreement` decides."""

    def _counts(self, inside: np.ndarray) -> tuple[float, float]:
        return float(self.lesson.wanted @ inside), float(self.lesson.weight @ inside)

    def _held(self, rules: Sequence[Cuts]) -> np.ndarray:
        return held_by(self.lesson.space, rules)

    def _worth(self, inside: np.ndarray) -> float:
        """What it is worth to hold these rows, in units of one known row."""
        (caught, alerts), known = self._counts(inside), self.lesson.known
        return known * agreement(caught, alerts, known) if self.bar is None else caught - self.bar * alerts

    def _merit(self, rules: Sequence[Cuts]) -> float:
        return self._worth(self._held(rules)) - self.lesson.cut_cost * sum(map(len, rules))

    def _bar(self, rules: Sequence[Cuts]) -> float:
        """The precision above which further rows are worth holding."""
        caught, alerts = self._counts(self._held(rules))
        return self.bar or caught / (alerts + max(alerts, self.lesson.known))

    def _grown(self, others: Sequence[Cuts], cost: float, room: float, start: Cuts = ()) -> list[Cuts]:
        """The best boxes for the rows that the other rules have left."""
        target = Target(
            self.lesson.space, self.lesson.belief, np.where(self._held(others), 0.0, self.lesson.weight)
        )
        limits = _AnySize(dims=MOST_RULE_CUTS)
        return target.boxes(self.seed + len(others), self.executor, cost, limits, STARTS, room, start)[:2]

    def _refitted(self, rules: Rules, place: int) -> Rules:
        before, rule, after = rules[:place], rules[place], rules[place + 1 :]
        caught, alerts = self._counts(self.lesson.space.inside(rule) & ~self._held(before + after))
        if caught <= self.lesson.cut_cost:
            return rules
        # The kernel's best ratio is the precision at the box's edge. With this room, that is the bar.
        room = max(caught / self._bar(rules) - alerts, 1.0)
        versions = [rule, *self._grown(before + after, self.lesson.cut_cost / caught, room, rule)]
        return max(((*before, each, *after) for each in versions), key=self._merit)

    def refitted_all(self, rules: Rules) -> Rules:
        for place in range(len(rules)):
            rules = self._refitted(rules, place)
        return rules

    def _extended(self, rules: Rules) -> Rules | None:
        if (left := self._counts(~self._held(rules))[0]) <= self.lesson.cut_cost:
            return None
        # A rule that adds many rows and one that adds a few precise ones are both worth a try.
        found = [rule for room in (left, left / 5) for rule in self._grown(rules, 0.01, room)]
        longer = [self._refitted((*rules, rule), len(rules)) for rule in dict.fromkeys(found)]
        return self.refitted_all(max(longer, key=self._merit)) if longer else None

    def fitted(self) -> Rules:
        """Rules are added for as long as a further one helps on the lesson's own rows."""
        rules: Rules = ()
        while len(rules) < MOST_RULES and (longer := self._extended(rules)):
            if rules and self._merit(longer) <= self._merit(rules):
                break
            rules = longer
        return self.in_order(self.tidied(rules))

    def tidied(self, rules: Rules) -> Rules:
        """The rules without the edges and categories that add too little, and with room around their rows."""
        space, made, known = self.lesson.space, list(rules), self.lesson.known
        for place, rule in enumerate(rules):
            covered = self._held(made[:place] + made[place + 1 :])

            def merit(cuts: Cuts, covered: np.ndarray = covered) -> float:
                return math.exp(max(self._worth(covered | space.inside(cuts)) / known, -100))

            cuts = list(shortened(rule, unearned_terms(space, merit, self.lesson.cut_cost / known)))
            for slot, cut in enumerate(cuts):
                cuts[slot] = _centred(space, cut, space.inside(cuts[:slot] + cuts[slot + 1 :]))
            made[place] = with_equalities(space, cuts)
        return tuple(made)

    def in_order(self, rules: Rules) -> Rules:
        """Each rule is the one that adds most to those before it."""
        left, ordered = list(dict.fromkeys(rules)), list[Cuts]()
        while left:
            ordered.append(max(left, key=lambda rule: self._merit([*ordered, rule])))
            left.remove(ordered[-1])
        return tuple(ordered)

    def versions(self, rules: Rules) -> list[Rules]:
        """The rules refitted for fewer alerts and for more, from the strictest. They are among them as they are."""
        bar = min(max(self._bar(rules), 1e-6), 0.5)

        def steps(factor: float) -> Iterator[Rules]:
            odds, last = bar / (1 - bar), rules
            for _ in range(STEPS):
                odds *= factor
                covering = replace(self, bar=odds / (1 + odds))
                if (refitted := covering.refitted_all(covering.refitted_all(last))) != last:
                    last = covering.tidied(refitted)
                    yield last

        distinct = dict.fromkeys([rules, *steps(STEP_ODDS), *steps(1 / STEP_ODDS)])
        return sorted(distinct, key=lambda each: self._counts(self._held(each))[1])
