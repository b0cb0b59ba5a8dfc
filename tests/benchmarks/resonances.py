"""The search for a resonance of unknown mass: what it finds in dijets, its false alarms, and its time."""

import time

import numpy as np

from ranbox_gui import search
from tests.benchmarks.common import parser, print_head, print_machine, print_row
from tests.benchmarks.resonance_tables import SCULPTING, dijets

SIGNALS = [(150, 3500), (120, 3500), (90, 3500), (60, 3500), (150, 3000), (150, 4200), (60, 4200), (60, 5000)]
"""Rows and mass. Other masses than 3,500 GeV are the same rows with their dijet mass scaled."""
PSEUDO_EXPERIMENTS, LEAST_F1 = 19, 0.3


def found(folder, seeds):
    print_head(
        "Signal rows", "Mass (GeV)", f"First, with F1 above {LEAST_F1}", "And beyond the guide", "Mean F1"
    )
    for signal, mass in SIGNALS:
        scores, stands_out = [], []
        for seed in seeds:
            result = search(
                dijets(folder, np.random.default_rng(seed), signal, mass=mass), resonance="mjj", seed=seed
            )
            rows = result.rows_in(result.findings[0])
            scores.append(2 * (rows < signal).sum() / (len(rows) + signal))
            stands_out.append(result.findings[0].stands_out)
        hits = np.array(scores) > LEAST_F1
        print_row(
            signal, mass, f"{hits.sum()} of {len(seeds)}", (hits & stands_out).sum(), f"{np.mean(scores):.2f}"
        )


def false_alarms(folder, seeds, rows):
    """A check that stops early gives the same verdict as a whole one, and spares most of the work."""
    tables = {"Parts of the dijet background": lambda rng, rows: dijets(folder, rng, 0, rows)}
    tables |= {f"Simulated: {make.__name__}": make for make in SCULPTING}
    print_head(
        f"No signal, {rows:,} rows", "Tables", "Beyond the guide", "Global p ≤ 0.05", "Held-out p ≤ 0.05"
    )
    for title, make in tables.items():
        alarms = np.zeros(3, int)
        for seed in seeds:
            columns = make(np.random.default_rng(seed), rows)
            asked = {"resonance": next(iter(columns)), "seed": seed, "threads": 1}
            checked = search(columns, check=True, toys=PSEUDO_EXPERIMENTS, **asked).findings
            alarms += [
                any(box.stands_out for box in checked),
                any(box.p_global <= 0.05 for box in checked),
                any(box.p_holdout <= 0.05 for box in search(columns, holdout=True, **asked).findings),
            ]
        print_row(title, len(seeds), *alarms)


def speed(folder):
    columns = dijets(folder, np.random.default_rng(0), 150)
    rows = np.arange(len(columns["mjj"]))
    halves = [{name: values[rows % 2 == side] for name, values in columns.items()} for side in (0, 1)]
    works = {
        "Resonance": lambda: search(columns, resonance="mjj", threads=1),
        "What is new?, one half against the other": lambda: search(halves[0], reference=halves[1], threads=1),
    }
    print_head(f"{len(rows):,} x 5", "Processor seconds")
    for title, work in works.items():
        taken = []
        for _ in range(4):
            began = time.process_time()
            work()
            taken.append(time.process_time() - began)
        print_row(title, f"{np.median(taken[1:]):.2f}")
    began = time.process_time()
    search(columns, resonance="mjj", threads=1, toys=99)
    print_row("Resonance, with 99 pseudo-experiments", f"{time.process_time() - began:.0f}")


def main():
    arguments = parser(__doc__, seeds=10)
    arguments.add_argument("--parts", nargs="+", default=["found", "alarms", "time"])
    arguments.add_argument("--rows", type=int, default=9000, help="in each table without a signal")
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_machine()
    if "found" in given.parts:
        found(given.data, seeds)
    if "alarms" in given.parts:
        false_alarms(given.data, seeds, given.rows)
    if "time" in given.parts:
        speed(given.data)


if __name__ == "__main__":
    main()
