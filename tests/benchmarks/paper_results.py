"""The paper's results, on fresh simulated sets and mixtures."""

import numpy as np

import ranbox_gui
from ranbox_gui.tables.examples import simulate
from ranbox_gui.tables.gaussian_signal import GaussianKnobs
from tests.benchmarks.common import mixture, parser, print_head, print_machine, print_row, spread

NULL_SETS, POWER_SETS = 300, 50
REAL_CASES = (
    ("MiniBooNE 250 + 4,750, RanBox", "miniboone", 250, 4750, "physics", "R 67, SR 8, efficiency 0.139"),
    ("MiniBooNE 250 + 4,750, RanBoxIter", "miniboone", 250, 4750, "physics-iter", "R 102, SR 10"),
    ("Card fraud 343 + 4,557, RanBox", "creditcard", 343, 4557, "fraud", "R 217, SR 4"),
    ("HEPMASS 130 + 2,520, RanBoxIter", "hepmass1000", 130, 2520, "physics-iter", "SR 10, on 5,000 rows"),
)


def best_scores(seed, sets, knobs, **options):
    streams = np.random.default_rng([seed, *knobs.values()]).integers(2**31, size=sets).tolist()
    tables = ((simulate("gaussian", GaussianKnobs(seed=each, **knobs)), each) for each in streams)
    found = (
        ranbox_gui.search(t, preset="synthetic", seed=each, max_boxes=1, **options) for t, each in tables
    )
    return np.array([result.boxes[0].score for result in found])


def synthetic_rows(seeds):
    def critical(columns, **options):
        knobs = {"signal_rows": 0, "columns": columns}
        return [np.quantile(best_scores(seed, NULL_SETS, knobs, **options), 0.95) for seed in seeds]

    for seeding, paper in (("centre", "7.1"), ("kde", "7.2"), ("kde-exact", "7.2")):
        ours = spread(critical(6, trials=1, seeding=seeding), ".2f")
        print_row(f"95% point of Z_PL, one flat subspace, {seeding}", paper, ours)
    limits = critical(20)
    print_row("The same, best of 1,000 subspaces of 20 columns, centre", "figure only", spread(limits, ".2f"))
    studies = [(n, 15, "a few per mille suffice") for n in (8, 10, 12)] + [
        (50, n, "sensitive from 4") for n in (3, 4, 6)
    ]
    for rows, columns, paper in studies:
        knobs = {"signal_rows": rows, "gaussian_columns": columns}
        powers = [np.mean(best_scores(s, POWER_SETS, knobs) > z) for s, z in zip(seeds, limits, strict=True)]
        print_row(
            f"Power at 5%, {rows} signal rows, {columns} Gaussian columns", paper, spread(powers, ".2f")
        )


def real_rows(folder, seeds):
    for title, name, signal, background, preset, paper in REAL_CASES:
        found = [
            ranbox_gui.search(mixture(folder, name, signal, background, s), preset=preset, seed=s)
            for s in seeds
        ]
        scores, rich = spread([r.boxes[0].score for r in found]), spread([r.signal_rich for r in found])
        efficiency = spread([np.mean([box.efficiency for box in r.boxes[:10]]) for r in found], ".2f")
        print_row(title, paper, f"R {scores}, SR {rich}, efficiency {efficiency}")
    for removed, paper in ((10, "0.910, 0.679"), (20, "0.910, 0.549")):
        tables = (mixture(folder, "miniboone", 250, 4750, seed) for seed in seeds)
        found = [ranbox_gui.search(table, cvr=removed, trials=1).space.cvr for table in tables]
        before, after = [r.largest_before for r in found], [r.largest_after for r in found]
        ours = f"{spread(before, '.2f')}, {spread(after, '.2f')}"
        print_row(f"MiniBooNE's largest correlation, before and after CVR of {removed}", paper, ours)


def sample_sizes(folder, seeds):
    """We have half of the paper's HEPMASS rows. MiniBooNE, of which we have enough, shows what halving does."""
    print_head("RanBoxIter: signal + background rows", "Mean SR", "Range")
    halves = [("hepmass1000", *each) for each in ((33, 630), (65, 1260), (130, 2520), (250, 2520))]
    for name, *counts in (*halves, ("miniboone", 130, 2520)):
        tables = ((mixture(folder, name, *counts, seed), seed) for seed in seeds)
        rich = [
            ranbox_gui.search(each, preset="physics-iter", seed=seed).signal_rich for each, seed in tables
        ]
        print_row(f"{name} {counts[0]} + {counts[1]:,}", f"{np.mean(rich):.1f}", spread(rich))


def main():
    arguments = parser(__doc__, seeds=5)
    arguments.add_argument("--sizes", action="store_true", help="only the study of the sample's size")
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_machine()
    if given.sizes:
        sample_sizes(given.data, seeds)
        return
    print_head("Setting", "Paper", f"Ours, range over {len(seeds)} seeds")
    synthetic_rows(seeds)
    real_rows(given.data, seeds)


if __name__ == "__main__":
    main()
