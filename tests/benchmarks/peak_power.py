"""The peak scan: known resonances, false alarms, and power against pyBumpHunter if that is installed."""

import contextlib
import io
import time

import numpy as np
import pandas as pd

from ranbox_gui.questions.peaks.scan import best_z, chance_z, find_peaks
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.spectrum import Spectrum
from tests.benchmarks.common import parser, print_head, print_row, seconds
from tests.benchmarks.peak_shapes import HELD_OUT_SHAPES, NULL_SHAPES

PSEUDO_EXPERIMENTS = 19
FALLING_ROWS, SLOPE, END = 10_000, 30.0, 150.0
BUMPS = [(0.05, 25), (0.05, 40), (0.5, 50), (0.5, 80), (0.5, 120), (3, 120), (3, 200), (3, 320)]


def resonances(folder):
    print_head("Rank", "Window (GeV)", "Rows", "Expected", "z")
    spectrum = Spectrum(pd.read_parquet(folder / "dimuon.parquet")["mass"].to_numpy(float))
    for rank, peak in enumerate(find_peaks(spectrum, 6), 1):
        print_row(rank, f"{peak.low} to {peak.high}", peak.n_in, round(peak.n_expected), f"{peak.z:.1f}")


def alarms(values, rng):
    """Whether the global p-value is 5% or less, and whether the analytic threshold is passed."""
    spectrum, simulate = Spectrum(values), smooth_simulator(values)
    z = best_z(spectrum)
    beats_all = all(best_z(Spectrum(simulate(rng))) < z for _ in range(PSEUDO_EXPERIMENTS))
    return beats_all, z > chance_z(spectrum, 1)


def false_alarms(seeds, rng):
    sizes = {500: seeds, 5_000: seeds // 2, 100_000: seeds // 10}
    print("\nFalse alarms at p <= 5%, and in brackets above chance_z")
    print_head("Shape", *(f"{rows:,} rows, of {runs}" for rows, runs in sizes.items()))
    for title, shapes in (("All the above", NULL_SHAPES), ("All held out", HELD_OUT_SHAPES)):
        totals = np.zeros((len(sizes), 2))
        for name, shape in shapes.items():
            found = [
                np.sum([alarms(shape(rng, n), rng) for _ in range(runs)], 0) for n, runs in sizes.items()
            ]
            totals += np.array(found) / np.array([*sizes.values()])[:, None] / len(shapes)
            print_row(name, *(f"{a} ({b})" for a, b in found))
        print_row(title, *(f"{a:.1%} ({b:.1%})" for a, b in totals))


def falling(rng, width=1.0, extra=0):
    below = rng.uniform(0, 1 - np.exp(-END / SLOPE), FALLING_ROWS)
    return np.r_[-SLOPE * np.log1p(-below), rng.normal(rng.uniform(50, 60), width, extra)]


def bump_hunter(hunter_class, bins, widest):
    """Its test statistic, given the true background, which the peak scan has to do without."""
    edges = np.linspace(0, END, bins + 1)
    truth = FALLING_ROWS * np.diff(-np.exp(-edges / SLOPE)) / (1 - np.exp(-END / SLOPE))

    def statistic(values):
        hunter = hunter_class(width_max=widest, bins=edges, nworker=1, npe=0)
        with contextlib.redirect_stdout(io.StringIO()):
            hunter.bump_scan(np.histogram(values, edges)[0], truth, is_hist=True, do_pseudo=False)
        return -float(hunter.min_Pval_ar[0])

    return statistic


def power(seeds, rng):
    methods = {"Peak scan": lambda values: best_z(Spectrum(values))}
    try:
        from pyBumpHunter import BumpHunter1D
    except ImportError:
        print("\npyBumpHunter is not installed, so its columns are left out.")
    else:
        methods["pyBumpHunter, 60 bins"] = bump_hunter(BumpHunter1D, 60, 30)
        methods["pyBumpHunter, 600 bins"] = bump_hunter(BumpHunter1D, 600, 60)
    nulls, limits, taken = [falling(rng) for _ in range(4 * seeds)], [], []
    for method in methods.values():
        began = time.perf_counter()
        limits.append(np.quantile([method(values) for values in nulls], 0.95))
        taken.append(f"{(time.perf_counter() - began) / len(nulls) * 1000:.1f} ms")
    print("\nPower at each method's own 5% threshold. pyBumpHunter is given the true background.")
    print_head("Bump's σ", "Its rows", *methods)
    for width, extra in BUMPS:
        samples = [falling(rng, width, extra) for _ in range(seeds)]
        found = [[m(v) > limit for v in samples] for m, limit in zip(methods.values(), limits, strict=True)]
        print_row(width, extra, *(f"{np.mean(hits):.0%}" for hits in found))
    print_row("One scan", "", *taken)
    width, extra = BUMPS[5]
    passed = np.mean([alarms(falling(rng, width, extra), rng)[0] for _ in range(seeds // 2)])
    print(
        f"\nBy its own pseudo-experiments, a bump of {extra} rows with σ = {width} has p <= 5% in {passed:.0%}."
    )


def speed(rng):
    print_head("Rows", "Sort alone", "Whole scan")
    for rows in (5_000, 100_000, 1_000_000):
        values = rng.lognormal(size=rows)
        works = (lambda v=values: np.sort(v), lambda v=values: best_z(Spectrum(v)))
        print_row(f"{rows:,}", *(f"{seconds(work, 7)[0] * 1000:.1f} ms" for work in works))


def main():
    options = parser(__doc__, seeds=100).parse_args()
    rng = np.random.default_rng(options.first_seed)
    resonances(options.data)
    speed(rng)
    power(options.seeds, rng)
    false_alarms(options.seeds, rng)


if __name__ == "__main__":
    main()
