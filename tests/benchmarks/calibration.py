"""How often each check gives p <= 0.05 on simulated data that has nothing in it."""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.stats import binom

import ranbox_gui
from tests.benchmarks.common import print_head, print_row
from tests.linked_tables import LINKED
from tests.null_data import null_data

SEARCHES = {"ranbox": {"preset": "synthetic", "trials": 30, "dims": 4}, "auto": {"effort": "quick"}}
SEARCHES["groups"] = SEARCHES["linked"] = SEARCHES["auto"]


def _in_two_groups(null, seed, rows, columns):
    """So that the automatic search also looks across groups. Every other seed links them weakly."""
    rng = np.random.default_rng([seed, rows])
    own, shared = np.repeat(rng.normal(size=(rows, 2)), 3, axis=1), rng.normal(size=(rows, 1))
    return rng.normal(size=(rows, 6)) + own + seed % 2 * 0.5 * shared, {"null": null}


def _linked(null, seed, rows, columns):
    """The kinds of linked table take turns. Links need more rows to show."""
    return list(LINKED.values())[seed % len(LINKED)](seed, max(rows, 1000)), {"null": null, "mixed": True}


def rejections(task):
    """Whether any box is rejected, by 19 pseudo-experiments and by the held-out half."""
    method, null, seed = task
    options = SEARCHES[method] | {"seed": seed, "threads": 1}
    draw = {"groups": _in_two_groups, "linked": _linked}.get(method, null_data)
    values, more = draw(null, seed, 200, 5)
    by_toys = ranbox_gui.search(values, toys=19, **options, **more)
    values, more = draw(null, seed, 2000, 6)
    by_half = ranbox_gui.search(values, holdout=True, **options, **more)
    return (
        any((box.p_global or 1) <= 0.05 for box in by_toys.boxes + by_toys.findings),
        any(box.p_holdout is not None and box.p_holdout <= 0.05 for box in by_half.boxes + by_half.findings),
    )


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--sets", type=int, default=200)
    arguments.add_argument("--first-seed", type=int, default=0)
    arguments.add_argument("--methods", nargs="+", default=list(SEARCHES))
    arguments.add_argument("--nulls", nargs="+", default=["independent", "correlated", "reference"])
    given = arguments.parse_args()
    sets, seeds = given.sets, range(given.first_seed, given.first_seed + given.sets)
    print_head(
        f"Of {sets} sets; binomial error allows {binom.ppf(0.975, sets, 0.05):.0f}",
        "Pseudo-experiments",
        "Held-out",
    )
    with ProcessPoolExecutor() as pool:
        for method in given.methods:
            for null in ["correlated"] if method in ("groups", "linked") else given.nulls:
                print_row(
                    f"{method}, {null}",
                    *np.sum(list(pool.map(rejections, [(method, null, n) for n in seeds])), axis=0),
                )


if __name__ == "__main__":
    main()
