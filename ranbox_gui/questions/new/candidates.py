"""Boxes that may hold more of a table's rows than of its reference's."""

from collections.abc import Iterator, Sequence

import numpy as np

from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.kernels import layout
from ranbox_gui.methods.describing import DESCRIBING_STARTS, Target
from ranbox_gui.methods.kernel_settings import MOST_CUTS, PROPOSING_ROWS, Climb, trials_for
from ranbox_gui.methods.pairs.starts import PAIR_STARTS, crowded_starts
from ranbox_gui.methods.scanning import Executor, GrowJob, random_starts
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space
from ranbox_gui.streams import sampled_places

EXCESS = Objective(Reference.name, "zpl", cut_cost=3.0)
"""During growth, a cut must add 3 to the log-likelihood."""
NOVEL_SHARES, NOVEL_CUT_COST = (0.004, 0.008, 0.014, 0.02, 0.03), 0.05
"""These shares of the most novel rows are described as boxes, in which a cut must add this share of F1."""
SHARP_RATIO = 2.5
"""Half of the growths see the reference this many times larger, so that no broad, mild excess draws them away."""
LONG_ROWS = 200_000
"""Of a longer reference, growth sees a sample of so many rows. From a random start, it sees as few of the table."""
_FEWEST_NOVEL, _MOST_SINGLE = 8, 10
_MOST_DESCRIBED = 3
Ranked = Iterator[Cuts]
"""The best first. Most are never needed, so their cuts are worked out only on request."""


def among(sides: layout.Sides, kept: list[np.ndarray]) -> layout.Sides:
    """The same sides, in which only the rows that the two masks keep have any weight."""
    own, others = (
        side._replace(weight=np.where(is_kept, side.weight if len(side.weight) else 1.0, 0.0))
        for side, is_kept in zip(sides[:2], kept, strict=True)
    )
    return sides._replace(searched=own, reference=others)


def _best_first(
    scorer: Scorer, job: GrowJob, starts: np.ndarray, executor: Executor, first_trial: int = 0
) -> Ranked:
    batches = list(executor.run(job, starts, first_trial))
    executor.monitor.checkpoint("Searching")
    merits = [
        (score**2 / 2 - EXCESS.cut_cost * cuts, batch, place)
        for batch in batches
        for place, (score, cuts) in enumerate(
            zip(batch.scores.tolist(), (batch.columns != layout.UNUSED).sum(axis=1).tolist(), strict=True)
        )
        if score > 0
    ]

    def distinct() -> Ranked:
        seen = set()
        for _, batch, place in sorted(merits, key=lambda each: -each[0]):
            if (cells := batch.key(scorer.space, place)) not in seen:
                seen.add(cells)
                yield scorer.space.cuts(cells)

    return distinct()


def _plain_and_sharp(sides: layout.Sides) -> tuple[layout.Sides, layout.Sides]:
    return sides, sides._replace(scale=SHARP_RATIO * sides.scale)


def _with_fewer_rows(space: Space, sides: layout.Sides) -> layout.Sides:
    if space.size <= LONG_ROWS:
        return sides
    places, weight = (
        sampled_places(0, "sampled table", space.size, LONG_ROWS),
        sides.searched.weight,
    )
    return sides._replace(
        searched=space.index_some(places)._replace(weight=weight[places] if len(weight) else weight)
    )


def from_random_starts(
    scorer: Scorer, sides: layout.Sides, trials: range, executor: Executor
) -> list[Ranked]:
    """With so many starts, the best box is reached without trying every interval of every other column."""
    starts = random_starts(len(trials), min(MOST_CUTS, len(scorer.space.names)))
    jobs = (
        GrowJob(each, EXCESS, Climb(), scorer.seed, is_thorough=False)
        for each in _plain_and_sharp(_with_fewer_rows(scorer.space, sides))
    )
    return [_best_first(scorer, job, starts, executor, trials.start) for job in jobs]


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
) -> list[Ranked]:
    if not starts:
        return []
    given = layout.Boxes(*map(np.concatenate, zip(*starts, strict=True)))
    jobs = (
        GrowJob(each, EXCESS, Climb(), scorer.seed, given, is_thorough=False)
        for each in _plain_and_sharp(sides)
    )
    return [_best_first(scorer, job, given.columns, executor.local) for job in jobs]


def from_novel_rows(
    scorer: Scorer, sides: layout.Sides, novelty: np.ndarray, executor: Executor
) -> list[Ranked]:
    """Boxes around the rows that lie furthest from the reference, and what growth makes of those."""
    space, furthest = scorer.space, np.argsort(-novelty, kind="stable")
    of_rows = min(space.size, LONG_ROWS)
    sizes = {min(max(round(share * of_rows), _FEWEST_NOVEL), space.size // 4) for share in NOVEL_SHARES}
    targets = (Target.of_rows(space, furthest[:size]) for size in sorted(sizes))
    starts_each = trials_for(DESCRIBING_STARTS, space.size, _MOST_DESCRIBED)
    described = [
        target.boxes(scorer.seed, executor, NOVEL_CUT_COST, starts=starts_each)[:_MOST_DESCRIBED]
        for target in targets
    ]
    dims = min(MOST_CUTS, len(space.names))
    starts = [
        space.on_grid(cuts, dims) for cuts in dict.fromkeys(cuts for each in described for cuts in each)
    ]
    if space.size > PROPOSING_ROWS:
        # A random start seldom holds enough of a cluster that is so small a share of the rows.
        starts.append(crowded_starts(scorer, PAIR_STARTS, dims, executor))
    return [*map(iter, described), *_grown(scorer, sides, starts, executor)]
