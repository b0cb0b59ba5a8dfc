"""What the plots of a box can show, and what they show unless the user chooses otherwise."""

from collections.abc import Collection, Iterable, Sequence

from ranbox_gui.cuts.box import SHIFT, Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.projection import Projector
from ranbox_gui.display.row_sets import RowSets

LAYERS = {
    "in_box": "In the box",
    "failing": "Fail only this cut",
    "points": "Data as points",
    "expected": "Expected",
    "samples": "Stacked samples",
    "band": "Uncertainty band",
    "all": "All rows",
    "reference": "Reference, scaled",
    "signal": "Labelled signal",
    "cut": "Cuts",
    "caption": "Caption",
}
USUAL = frozenset({"in_box", "failing", "expected", "band", "cut", "caption"})
"""These answer whether there is an excess: the rows that pass the other cuts, and what is expected of them."""
IN_PAIRS = frozenset({"all", "in_box", "failing", "expected", "cut", "caption"})
ON_DIAGONAL = frozenset({"in_box", "failing", "expected"})
"""All rows would dwarf these, and the scatterplots beneath show them already."""
IN_CONTROL_PLOTS = frozenset({"points", "samples", "band", "caption"})
PHYSICS = frozenset({"points", "expected", "samples", "band", "cut", "caption"})
"""Particle physics draws data as points over the stacked samples, with their band."""

MOST_IN_FULL, TIGHTEST = 6, 5
"""A triangle of more columns than the first number is too fine for a tab, which then shows the second number."""
_DWARFED = 10
"""A linear axis hides the box's rows beside this many times as many."""


def available(projector: Projector, sets: RowSets) -> frozenset[str]:
    """The layers that a box's histograms have something to draw for."""
    layers = {"in_box", "failing", "points", "all", "cut", "caption"}
    if sets.signal_in_box is not None:
        layers.add("signal")
    if sets.objective is not None and projector.stand_in(sets.objective) is not None:
        layers |= {"expected", "samples", "band", "reference"}
    elif sets.expected is not None or any(projector.curve(sets, cut.column) for cut in sets.cuts):
        layers.add("expected")
    return frozenset(layers)


def is_dwarfed(sets: RowSets, columns: Iterable[str]) -> bool:
    """Whether so many rows fail only the cut on one of these columns that the box needs a logarithmic axis."""
    return any(len(sets.failing_only(name)) > _DWARFED * max(len(sets.in_box), 1) for name in columns)


def shows_whole_table(layers: Collection[str]) -> bool:
    return "all" in layers or "reference" in layers


def suits_logarithm(box: Box, sets: RowSets) -> bool:
    return box.shelf == SHIFT or is_dwarfed(sets, (cut.column for cut in box.cuts))


def tightest(projector: Projector, cuts: Sequence[Cut], added: Collection[str] = ()) -> list[str]:
    """The columns of the cuts that pass the fewest rows, in the cuts' order. Columns that were `added` go first."""
    width = projector.scorer.space.width
    ranked = sorted(cuts, key=lambda cut: (cut.column not in added, 1.0 if cut.is_open else width(cut)))
    return [cut.column for cut in cuts if cut in ranked[:TIGHTEST]]
