"""Allows for links that a background leaves out: of a shop with its prices, or between two groups of columns."""

from collections.abc import Sequence
from itertools import permutations

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import ColumnGroups
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.space.placing import at_least
from ranbox_gui.space.space import count_bits


def _pair_lift(scorer: Scorer, category: Cut, other: Cut, spread: float) -> float:
    """Taken over half of a category's usual spread, so that a spike within it does not explain itself."""
    space = scorer.space
    pair = category, at_least(space, other, spread / 2)
    return count_bits(space.bitset(pair)) / max(space.size * scorer.fit(Correlated).share(pair), 1e-300)


def category_lift(scorer: Scorer, cuts: Sequence[Cut]) -> float:
    """The factor on a box's expected rows. The strongest pairs count, as far as they form a tree (Chow and Liu)."""
    spreads = scorer.dependences().spreads
    lifts = {
        names: _pair_lift(scorer, first, second, spreads[names])
        for first, second in permutations(cuts, 2)
        if (names := (first.column, second.column)) in spreads
    }
    tree, total = {cut.column: cut.column for cut in cuts}, 1.0
    for (one, other), lift in sorted(lifts.items(), key=lambda item: -item[1]):
        if lift > 1 and tree[one] != tree[other]:
            total *= lift
            tree = {name: tree[one] if root == tree[other] else root for name, root in tree.items()}
    return total


def group_lift(scorer: Scorer, cuts: Sequence[Cut], groups: ColumnGroups) -> float:
    """Correlations too weak to join two groups still add up, over several cuts, to a clear excess."""
    parts = [[cut for cut in cuts if cut.column in group] for group in groups]
    return max(scorer.fit(Correlated).lift_between(parts), 1.0) if groups else 1.0
