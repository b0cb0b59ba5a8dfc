"""Whole searches beside the compiled plain event loop, and where their time goes."""

import time
from collections import Counter

import numpy as np

import ranbox_gui
from ranbox_gui.methods.ranbox import draw_subspaces
from ranbox_gui.monitor import Monitor
from tests import naive
from tests.benchmarks.common import mixture, parser, print_head, print_machine, print_row, seconds
from tests.samples import climb_in


def per_subspace(result, dims, count):
    """Seconds on one core: the plain loop's, and ours for the seed alone and for all. Its boxes must be ours."""
    space, options = result.space, result.options
    sides, one = (
        result.scorer.sides(result.boxes[0].objective, Monitor()),
        options.changed(threads=1),
    )
    subspaces = next(draw_subspaces(len(space.names), dims, 40 * count, options.seed))
    seeding, _ = seconds(lambda: list(climb_in(sides, one, subspaces, 0, Monitor(), most=0)), 1)
    whole, batches = seconds(lambda: list(climb_in(sides, one, subspaces, 0, Monitor())), 1)
    ours, taken = np.concatenate([batch.edges for batch in batches]), []
    for trial, columns in enumerate(subspaces[: count + 1]):
        twin = naive.Subspace(np.column_stack([space.values[c] for c in columns]), options, trial)
        began = time.perf_counter()
        box, _ = twin.climb(twin.seed())
        taken.append(time.perf_counter() - began)
        assert np.array_equal(box, ours[trial])
    return np.array([np.mean(taken[1:]), seeding / len(subspaces), whole / len(subspaces)])


def report(title, data, count, **options):
    ranbox_gui.search(data, **options | {"trials": 1, "method": "ranbox"})
    taken, result = seconds(lambda: ranbox_gui.search(data, **options), 3 if count > 2 else 1)
    sizes = Counter({result.options.dims: result.subspaces})
    if result.options.method == "iter":
        # Pairs are counted exactly, and the larger sizes are represented by two of them.
        pairs = len(result.space.names) * (len(result.space.names) - 1) // 2
        sizes = Counter({2: pairs, 5: (result.subspaces - pairs) / 2, 10: (result.subspaces - pairs) / 2})
    plain, seeding, kernels = sum(
        number * per_subspace(result, dims, count) for dims, number in sizes.items()
    )
    threads, shares = (
        result.options.thread_count,
        f"{seeding / kernels:.0%} seed, {1 - seeding / kernels:.0%} climb",
    )
    ours = f"{taken / result.subspaces * 1e3:.3f} ms each" if threads == 1 else f"{taken:.2f} s"
    best, found = result.boxes[0], "no signal"
    if result.signal_rich is not None:
        found = f"{best.n_signal:,} of {best.n_in:,}"
    print_row(title, ours, found, f"{plain / threads:,.0f} s", f"{plain / threads / taken:,.0f}", shares)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--short", action="store_true", help="only the one-thread cases")
    given = arguments.parse_args()
    folder = given.data
    flat, small = np.random.default_rng(0).random((5000, 20)), mixture(folder, "miniboone", 250, 4750, 0)
    large = mixture(folder, "miniboone", 22_000, 78_000, 0)
    large = {name: large[name] for name in (*list(large)[:27], "label")}
    print_machine()
    print_head(
        "Two threads unless said", "Ours", "Signal in best box", "Plain event loop", "Ratio", "Kernel time"
    )
    report(
        "10,000 x 6 of 20 flat columns, centre, Z_PL, volume; one thread",
        flat,
        10,
        preset="synthetic",
        trials=10_000,
        threads=1,
    )
    report(
        "5,000 x 12 of 50, KDE, R_1, sidebands; one thread",
        small,
        6,
        preset="physics",
        trials=5000,
        threads=1,
    )
    if given.short:
        return
    report("10,000 x 12 of 50, KDE, R_1, sidebands", small, 6, preset="physics", threads=2)
    report("RanBoxIter to 12, N_best 50, the same data", small, 3, preset="physics-iter", threads=2)
    report(
        "10,000 x 12 of 50, Algorithm 1 approximated on 768 rows",
        small,
        2,
        preset="physics",
        seeding="neighbours",
        threads=2,
    )
    for seeding in ("centre", "kde"):
        report(
            f"RanBoxIter to 12, N_best 20, 100,000 x 27, {seeding}",
            large,
            1,
            preset="large-iter",
            seeding=seeding,
            threads=2,
        )
    # In turns, so that both meet the same load on the machine.
    paired = [
        [ranbox_gui.search(small, preset="physics", threads=n).seconds for n in (1, 2)] for _ in range(7)
    ]
    print(f"\nTwo threads are {np.median(np.divide(*np.transpose(paired))):.2f} times as fast as one.")


if __name__ == "__main__":
    main()
