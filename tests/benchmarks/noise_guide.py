"""How often the guide says that something stands out in simulated tables that have nothing in them."""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import ranbox_gui
from tests.benchmarks.common import print_head, print_row
from tests.linked_tables import LINKED


def _correlated(rng):
    return np.exp(rng.normal(size=(3000, 10)) + rng.normal(size=(3000, 2)) @ rng.normal(size=(2, 10)) / 2)


def _mixed(rng):
    frame = pd.DataFrame({"amount": rng.lognormal(3, 1, 4000).round(2), "items": rng.poisson(2, 4000)})
    frame["age"] = np.where(rng.random(4000) < 0.1, np.nan, rng.integers(18, 80, 4000))
    return frame.assign(
        **{f"c{n}": np.char.add("k", (n * rng.random(4000) ** 2).astype(int).astype(str)) for n in (3, 8, 60)}
    )


TABLES = {
    "Flat, 5,000 x 20": lambda rng: rng.random((5000, 20)),
    "Normal, 300 x 4": lambda rng: rng.normal(size=(300, 4)),
    "Normal, 20,000 x 6": lambda rng: rng.normal(size=(20_000, 6)),
    "Correlated and skewed, 3,000 x 10": _correlated,
    "Categories, counts and blanks, 4,000 x 6": _mixed,
    **{f"Linked, 3,000 rows: {name}": draw for name, draw in LINKED.items()},
}
SEARCHES = ({}, {"preset": "synthetic", "dims": 4})


def alarms(task):
    name, seed = task
    table = TABLES[name](np.random.default_rng(seed))
    results = (ranbox_gui.search(table, mixed=True, seed=seed, threads=1, **each) for each in SEARCHES)
    return [any(box.stands_out for box in result.findings) for result in results]


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--sets", type=int, default=40)
    arguments.add_argument("--first-seed", type=int, default=0)
    given = arguments.parse_args()
    print_head(f"Of {given.sets} tables", "Automatic", "RanBox")
    with ProcessPoolExecutor() as pool:
        for name in TABLES:
            seeds = range(given.first_seed, given.first_seed + given.sets)
            print_row(name, *np.sum(list(pool.map(alarms, [(name, seed) for seed in seeds])), axis=0))


if __name__ == "__main__":
    main()
