"""The automatic search on tiny clusters and on the star cluster M67, and how soon it shows something."""

import time
from pathlib import Path

import numpy as np

import ranbox_gui
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.run import run_search
from ranbox_gui.searches.runtime.warmup import load_kernels
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.from_python import as_table
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.benchmarks.common import mixture, parser, print_head, print_row, spread


def first_findings(table, seed):
    began, firsts = time.perf_counter(), []
    run_search(
        table, Options(seed=seed), on_partial=lambda r: r.findings and firsts.append(time.perf_counter())
    )
    return firsts[0] - began


def main():
    arguments = parser(__doc__, seeds=10)
    arguments.add_argument("m67", type=Path, help="Gaia DR3 stars around M67, with pmra and pmdec")
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    load_kernels()
    print_head("Check", f"Over {len(seeds)} seeds")
    first = [first_findings(as_table(mixture(given.data, "miniboone", 250, 4750, s)), s) for s in seeds]
    print_row("On MiniBooNE, 5,000 x 50, the first findings appear after", f"{spread(first, '.2f')} s")

    tables = (simulate("gaussian", GaussianKnobs(signal_rows=15, seed=seed)) for seed in seeds)
    firsts = [
        ranbox_gui.search(table, seed=seed).findings[0] for table, seed in zip(tables, seeds, strict=True)
    ]
    found = sum(box.efficiency > 0.5 and box.n_signal > box.n_in / 2 for box in firsts)
    print_row(
        "15 signal rows in 5,000 make up most of the first finding, and it most of them", f"{found} times"
    )

    stars = ranbox_gui.read_table(given.m67)
    member, best = np.hypot(stars["pmra"] + 10.97, stars["pmdec"] + 2.92) < 0.7, []
    for seed in seeds:
        result = ranbox_gui.search(stars, seed=seed)
        caught = [member[result.rows_in(box)] for box in result.findings[:3]]
        best.append(max((rows.mean() >= 0.9, rows.sum() / member.sum(), rows.mean()) for rows in caught))
    _, share, purity = np.transpose(best)
    print_row(
        "M67 among the first three findings",
        f"{spread(100 * purity)}% pure, {spread(100 * share)}% of its stars",
    )


if __name__ == "__main__":
    main()
