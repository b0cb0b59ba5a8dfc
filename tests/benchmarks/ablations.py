"""What each step of the search for groups set apart is worth: the automatic search's F1 without it."""

import math
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

import ranbox_gui
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out import candidates, consensus, outliers, shelves
from ranbox_gui.questions.stands_out.auto import Auto
from ranbox_gui.questions.stands_out.neighbours import Neighbours
from ranbox_gui.questions.stands_out.sample import Sample
from tests.benchmarks.cases import f1, families, other_families
from tests.benchmarks.common import parser, print_head, print_row

NAMED, HELD_OUT = ("numeric", "mixed", "paper"), ("rebuilt", "unseen", "swept")
WITHOUT = {
    "The isolation forest's oddest rows": (candidates, "oddest", lambda sample: []),
    "Splitting those by direction": (candidates, "by_direction", lambda neighbours, rows: []),
    "The branches of Ward's tree": (candidates, "branches", lambda sample, neighbours: []),
    "Label propagation": (Neighbours, "propagated", lambda neighbours, group: group[:0]),
    "The Mahalanobis distance": (Sample, "mahalanobis", lambda sample, group: 1.0),
    "The distance to the nearest neighbours": (Neighbours, "distance", lambda neighbours, group: 1.0),
    "Conductance": (Neighbours, "conductance", lambda neighbours, group: 1.0),
    "Parts giving way to wholes": (consensus, "WHOLE_CONDUCTANCE", math.inf),
    "Shifts in other columns as evidence": (outliers, "evidence_of_shifts", lambda *_: -math.inf),
}


def _searched_again(result, found):
    """The first findings, with only the outlier search repeated."""
    (search,) = (each for each in found if each.is_final)
    steps = search.scans[0].method.propose(result.scorer, search.scans[0].objective, Executor(1, Monitor()))
    own = [replace(batch.boxes[0], search=search.name) for batch, _ in steps]
    return Auto().listed(result.scorer, found | {search: own}, result.plan.finishing.climb)[:SHORT_LIST]


def scores(task):
    """The F1 of the first finding and of the best of five: with every step, and then without each."""
    case, seed = task
    frame, signal, _ = case.draw(seed)
    with patch.object(Auto, "listed", autospec=True, side_effect=Auto.listed) as spy:
        result = ranbox_gui.search(frame, seed=seed, threads=1)
    lists = [result.findings[:SHORT_LIST]]
    with ExitStack() as stack:
        # The reported guide changes no order, and the other searches' findings stay as they are.
        stack.enter_context(patch.object(shelves, "_with_links", lambda scorer, box: box))
        stack.enter_context(patch.object(shelves, "_readable", cache(shelves._readable)))
        for change in WITHOUT.values():
            with patch.object(*change):
                lists.append(_searched_again(result, spy.call_args.args[2]))
    each = [[f1(result.rows_in(box), signal) for box in boxes] or [0] for boxes in lists]
    return [(own[0], max(own)) for own in each]


def main():
    arguments = parser(__doc__, seeds=2)
    arguments.add_argument("others", type=Path, help="the folder that other_tables makes")
    given = arguments.parse_args()
    seeds, cases = (
        range(given.first_seed, given.first_seed + given.seeds),
        families(given.data) | other_families(given.others),
    )
    means = {}
    with ProcessPoolExecutor() as pool:
        for family in (*NAMED, *HELD_OUT):
            tasks = [
                (case, seed) for case in cases[family] for seed in (seeds[:1] if family == "swept" else seeds)
            ]
            means[family] = np.mean(list(pool.map(scores, tasks)), axis=0)
    both = np.hstack([np.mean([means[each] for each in group], axis=0) for group in (NAMED, HELD_OUT)])
    print_head("Step", "Named: first", "Best of five", "Held-out: first", "Best of five")
    print_row("F1 with every step", *(f"{each:.3f}" for each in both[0]))
    for title, without in zip(WITHOUT, both[1:], strict=True):
        print_row(title, *(f"{gain:+.3f}" for gain in both[0] - without))


if __name__ == "__main__":
    main()
