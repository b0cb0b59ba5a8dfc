"""Boxes that may hold more of a table's rows than of its reference's."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.kernels import layout
from ranbox_gui.methods.describing import Target
from ranbox_gui.methods.kernel_settings import MOST_CUTS, PROPOSING_ROWS, Climb
from ranbox_gui.methods.pairs.starts import PAIR_STARTS, crowded_starts
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.selection import Selection

EXCESS = Objective(Reference.name, "zpl", cut_cost=3.0)
"""During growth, a cut must add 3 to the log-likelihood."""
NOVEL_SHARES, NOVEL_CUT_COST = (0.004, 0.008, 0.014, 0.02, 0.03), 0.05
"""These shares of the most novel rows are described as boxes, in which a cut must add this share of F1."""
SHARP_RATIO = 2.5
"""Half of the growths see the reference this many times larger, so that no broad, mild excess draws them away."""
_FEWEST_NOVEL, _MOST_KEPT, _MOST_SINGLE = 8, 75, 10


def among(sides: layout.Sides, kept: list[np.ndarray]) -> layout.Sides:
    """The same sides, in which only the rows that the two masks keep have any weight."""
    own, others = (
        side._replace(weight=np.where(is_kept, side.weight if len(side.weight) else 1.0, 0.0))
        for side, is_kept in zip(sides[:2], kept, strict=True)
    )
    return sides._replace(searched=own, reference=others)


def _best_grown(scorer: Scorer, sides: layout.Sides, trials: int, executor: Executor) -> list[Cuts]:
    space, merits = scorer.space, {}
    starts = random_starts(trials, min(MOST_CUTS, len(space.names)))
    for batch in executor.run(GrowJob(sides, EXCESS, Climb(), scorer.seed), starts):
        for place in np.flatnonzero(batch.scores > 0).tolist():
            cells = batch.key(space, place)
            merits[cells] = batch.scores[place] ** 2 / 2 - EXCESS.cut_cost * len(cells)
    executor.monitor.checkpoint("Searching")
    return [space.cuts(cells) for cells in sorted(merits, key=lambda cells: -merits[cells])[:_MOST_KEPT]]


def _sharp(sides: layout.Sides) -> layout.Sides:
    return sides._replace(scale=SHARP_RATIO * sides.scale)


def from_random_starts(scorer: Scorer, sides: layout.Sides, trials: int, executor: Executor) -> list[Cuts]:
    return [
        cuts for each in (sides, _sharp(sides)) for cuts in _best_grown(scorer, each, trials // 2, executor)
    ]


def single_categories(data: Selection, reference: Selection) -> list[Cuts]:
    """The categories of each column that have grown the most."""
    found: list[Cuts] = []
    for name in filter(data.categories.__contains__, data.names):
        known = reference.categories[name]
        own, other = (
            np.bincount(np.nan_to_num(each.columns[name] + 1).astype(np.intp), minlength=len(known) + 1)[1:]
            for each in (data, reference)
        )
        gains = own * np.log((own + 1) / (other + 1) * reference.size / data.size)
        found += [
            (Cut(name, values=(known[place],)),) for place in np.argsort(-gains, kind="stable")[:_MOST_SINGLE]
        ]
    return found


def _grown(
    scorer: Scorer, sides: layout.Sides, starts: Sequence[layout.Boxes], executor: Executor
) -> list[Cuts]:
    if not starts:
        return []
    given = layout.Boxes(*map(np.concatenate, zip(*starts, strict=True)))
    batches = executor.local.run(GrowJob(sides, EXCESS, Climb(), scorer.seed, given), given.columns)
    return [batch.cuts(scorer.space, place) for batch in batches for place in range(len(batch.scores))]


def from_novel_rows(
    scorer: Scorer, sides: layout.Sides, novelty: np.ndarray, executor: Executor
) -> list[Cuts]:
    """Boxes around the rows that lie furthest from the reference, and what growth makes of those."""
    space, furthest = scorer.space, np.argsort(-novelty, kind="stable")
    sizes = {min(max(round(share * space.size), _FEWEST_NOVEL), space.size // 4) for share in NOVEL_SHARES}
    targets = (Target.of_rows(space, furthest[:size]) for size in sorted(sizes))
    described = [cuts for target in targets for cuts in target.boxes(scorer.seed, executor, NOVEL_CUT_COST)]
    dims = min(MOST_CUTS, len(space.names))
    starts = [space.on_grid(cuts, dims) for cuts in described]
    if space.size > PROPOSING_ROWS:
        # A random start seldom holds enough of a cluster that is so small a share of the rows.
        starts.append(crowded_starts(scorer, PAIR_STARTS, dims, executor))
    return [
        *described,
        *(cuts for each in (sides, _sharp(sides)) for cuts in _grown(scorer, each, starts, executor)),
    ]
