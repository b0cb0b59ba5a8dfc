"""Time and memory against the number of rows, on simulated tables of 30 correlated columns."""

import gc
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from tests.benchmarks.cases import f1
from tests.benchmarks.common import print_head, print_machine, print_row

SIZES = (10_000, 100_000, 1_000_000)
_CLIMB = {"method": "ranbox", "dims": 6, "trials": 200}
CASES = {
    "RanBox, centre": _CLIMB | {"seeding": "centre"},
    "RanBox, KDE": _CLIMB | {"seeding": "kde"},
    "RanBox, exact KDE": _CLIMB | {"seeding": "kde-exact"},
    "RanBox, neighbours": _CLIMB | {"seeding": "neighbours"},
    "RanBox, exact neighbours": _CLIMB | {"seeding": "neighbours-exact"},
    "RanBoxIter": {"method": "iter", "dims": 4, "keep": 3},
    "Grow": {"method": "grow", "trials": 200},
    "Outliers": {"method": "outliers", "trials": 200},
}


def simulated(rows, columns=30):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(3, rows))
    table = {f"x{n}": rng.normal(size=rows) + 0.5 * shared[n % 3] for n in range(columns)}
    for n in range(6):
        table[f"x{n}"][: rows // 500] = (-1) ** n + 0.15 * rng.normal(size=rows // 500)
    return table


def measure(rows, options):
    """In a process of its own: the median seconds of three, the process's peak in bytes, and the best F1 of five."""
    import ranbox_gui

    ranbox_gui.search(simulated(100, 6), effort="quick")
    table, taken = simulated(rows), []
    for _ in range(3):
        result = ranbox_gui.search(table, **options)
        found = max(f1(result.rows_in(box), np.arange(rows) < rows // 500) for box in result.findings[:5])
        taken.append(result.seconds)
        del result
        gc.collect()
    return np.median(taken), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024, found


def main():
    print_machine()
    print_head("Seconds, peak GB of the process, best F1 of five", *(f"{rows:,} rows" for rows in SIZES))
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for title, options in CASES.items():
            if sys.argv[1:] and title not in sys.argv[1:]:
                continue
            runs = (pool.submit(measure, rows, options).result() for rows in SIZES)
            print_row(
                title, *(f"{taken:.2f} s, {peak / 1e9:.2f}, {found:.2f}" for taken, peak, found in runs)
            )


if __name__ == "__main__":
    main()
