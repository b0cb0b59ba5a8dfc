"""How few rows may a tight cluster have, for the automatic search to list it among its first five findings?"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ranbox_gui
from tests.benchmarks.cases import f1
from tests.benchmarks.common import mixture, parser, print_head, print_row
from tests.benchmarks.waiting import planted

SIZES = (15, 20, 30, 50, 100)


def in_miniboone(folder, rows, seed, cluster):
    """As narrow in the ranks of five columns as the simulated one is at the middle of its own."""
    table, rng = mixture(folder, "miniboone", 0, rows, seed), np.random.default_rng(seed)
    del table["label"]
    for name in rng.choice(list(table), 5, replace=False):
        shares = rng.uniform(0.1, 0.9) + 0.018 * rng.normal(size=cluster)
        table[name][:cluster] = np.quantile(table[name], shares.clip(0, 1))
    return table, np.arange(rows) < cluster


def is_found(task):
    folder, rows, seed, cluster = task
    table, signal = (
        in_miniboone(folder, rows, seed, cluster) if folder else planted(rows, seed, cluster=cluster)
    )
    result = ranbox_gui.search(table, seed=seed, threads=1)
    return any(f1(result.rows_in(box), signal) > 0.5 for box in result.findings[:5])


def main():
    given = parser(__doc__, seeds=10).parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_head(f"Found, of {len(seeds)}", *(f"{each} rows" for each in SIZES))
    with ProcessPoolExecutor() as pool:
        for folder, rows in (
            (None, 5000),
            (None, 12_000),
            (None, 30_000),
            (None, 100_000),
            (given.data, 5000),
        ):
            counts = (sum(pool.map(is_found, [(folder, rows, s, n) for s in seeds])) for n in SIZES)
            print_row(f"MiniBooNE, {rows:,} x 50" if folder else f"Simulated, {rows:,} x 30", *counts)


if __name__ == "__main__":
    main()
