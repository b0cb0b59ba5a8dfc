"""Time and memory against the number of rows, on simulated tables of 30 correlated columns."""

import gc
import resource
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from tests.benchmarks.common import print_head, print_machine, print_row

SIZES = (10_000, 100_000, 1_000_000)
_CLIMB = {"method": "ranbox", "dims": 6, "trials": 200}
CASES = {
    "RanBox, centre": _CLIMB | {"seeding": "centre"},
    "RanBox, KDE": _CLIMB | {"seeding": "kde"},
    "RanBox, exact KDE": _CLIMB | {"seeding": "kde-exact", "trials": 20},
    "RanBox, neighbours": _CLIMB | {"seeding": "neighbours"},
    "RanBox, exact neighbours": _CLIMB | {"seeding": "neighbours-exact", "trials": 8},
    "RanBoxIter": {"method": "iter", "dims": 4, "keep": 3},
    "Grow": {"method": "grow", "trials": 200},
    "Outliers": {"method": "outliers", "trials": 200},
    "Automatic": {},
}


def simulated(rows, columns=30):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(3, rows))
    table = {f"x{n}": rng.normal(size=rows) + 0.5 * shared[n % 3] for n in range(columns)}
    for n in range(6):
        table[f"x{n}"][: rows // 500] = (-1) ** n + 0.15 * rng.normal(size=rows // 500)
    return table


def measure(rows, options):
    """In a process of its own: the median seconds of three, the process's peak in bytes, and seconds by stage."""
    from ranbox_gui.monitor import Monitor
    from ranbox_gui.searches.presets import make_options
    from ranbox_gui.searches.run import run_search
    from ranbox_gui.tables.from_python import as_table

    run_search(as_table(simulated(100, 6)), make_options(effort="quick"))
    table, stages, last = as_table(simulated(rows)), Counter(), ["", time.perf_counter()]

    def note(progress):
        stages[last[0]] += time.perf_counter() - last[1]
        last[:] = progress.stage, time.perf_counter()

    taken = []
    for _ in range(3):
        stages.clear()
        taken.append(run_search(table, make_options(**options), Monitor(note)).seconds)
        gc.collect()
    return np.median(taken), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024, stages


def main():
    print_machine()
    print_head("Seconds, peak GB of the process", *(f"{rows:,} rows" for rows in SIZES), "Time grows by")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for title, options in CASES.items():
            if sys.argv[1:] and title not in sys.argv[1:]:
                continue
            taken, peaks, stages = zip(
                *(pool.submit(measure, rows, options).result() for rows in SIZES), strict=True
            )
            cells = (f"{each:.2f} s, {peak / 1e9:.2f} GB" for each, peak in zip(taken, peaks, strict=True))
            print_row(title, *cells, f"{taken[1] / taken[0]:.1f}, then {taken[2] / taken[1]:.1f}")
    print(
        "\nThe last run:",
        ", ".join(f"{stage.lower()} {spent:.1f} s" for stage, spent in stages[-1].most_common(5)),
    )


if __name__ == "__main__":
    main()
