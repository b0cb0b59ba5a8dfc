"""A reference, and five known rows: the F1 of the first finding on public tables."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import ranbox_gui
from tests.benchmarks.cases import Case, f1, families
from tests.benchmarks.common import parser, print_head, print_machine, print_row, seconds


def first_f1(result, signal):
    return f1(result.rows_in(result.findings[0]), signal) if result.findings else 0.0


def with_known(frame, signal, seed):
    known = np.random.default_rng(seed).choice(np.flatnonzero(signal), 5, replace=False)
    return frame.assign(known=np.isin(np.arange(len(frame)), known))


def both(task):
    case, seed = task
    frame, signal, reference = case.draw(seed, with_reference=True)
    new = first_f1(ranbox_gui.search(frame, reference=reference, mixed=True, seed=seed, threads=1), signal)
    frame, signal, _ = case.draw(seed)
    like = ranbox_gui.search(with_known(frame, signal, seed), like="known", mixed=True, seed=seed, threads=1)
    return new, first_f1(like, signal), like.remarks.facts.recovered / 5


def improvement(folder, signal_rows, seed):
    """Of S / sqrt(B), by the first finding, on the LHC Olympics signal region."""
    stored, rng = np.load(folder / "lhco_region.npz"), np.random.default_rng(seed)
    frame, normal = (
        pd.DataFrame(stored["X"], columns=stored["names"]),
        rng.permutation(np.flatnonzero(stored["y"] == 0)),
    )
    rows = np.r_[rng.choice(np.flatnonzero(stored["y"]), signal_rows, replace=False), normal[:100_000]]
    result = ranbox_gui.search(frame.iloc[rows], reference=frame.iloc[normal[100_000:]], seed=seed)
    inside = result.rows_in(result.findings[0])
    found = (inside < signal_rows).sum()
    return found / signal_rows / np.sqrt(max(len(inside) - found, 1) / 1e5)


def main():
    arguments = parser(__doc__, seeds=4)
    arguments.add_argument("--parts", nargs="+", default=["numeric", "mixed", "paper", "lhco", "time"])
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_machine()
    for family, cases in families(given.data).items():
        if family in given.parts:
            with ProcessPoolExecutor() as pool:
                found = np.reshape(
                    list(pool.map(both, [(c, s) for c in cases for s in seeds])), (len(cases), -1, 3)
                )
            print_head(f"{family.capitalize()} cases", "Reference", "Five known rows", "Known rows recovered")
            for name, means in zip(
                [c.name for c in cases] + ["**Mean**"],
                [*found.mean(axis=1), found.mean(axis=(0, 1))],
                strict=True,
            ):
                print_row(name, *(f"{mean:.{3 if name[0] == '*' else 2}f}" for mean in means))
    if "lhco" in given.parts:
        print_head(
            "LHC Olympics: signal rows in 100,000", "Mean gain in S/sqrt(B)", "Seeds with a gain above 3"
        )
        for rows in (640, 450, 320, 220):
            gains = np.array([improvement(given.data, rows, seed) for seed in seeds])
            print_row(rows, f"{gains.mean():.1f}", f"{(gains > 3).sum()} of {len(gains)}")
    if "time" in given.parts:
        frame, signal, reference = Case("", given.data / "miniboone.npz", 4900, 100).draw(
            0, with_reference=True
        )
        print_head("MiniBooNE, 5,000 x 50", "Seconds")
        for title, table, options in (
            ("What stands out?", frame, {}),
            ("What is new?", frame, {"reference": reference}),
            ("What else is like these rows?", with_known(frame, signal, 0), {"like": "known"}),
            ("Where does a column peak?", frame, {"method": "peaks"}),
        ):
            print_row(title, f"{seconds(lambda t=table, o=options: ranbox_gui.search(t, **o))[0]:.2f}")


if __name__ == "__main__":
    main()
