"""Categories and blanks: a planted ring, and the time of a mixed table against a numeric one of its size."""

import numpy as np
import pandas as pd

import ranbox_gui
from tests.benchmarks.cases import f1, families
from tests.benchmarks.common import parser, print_head, print_machine, print_row, spread
from tests.samples import ring_frame


def as_numbers(frame, seed):
    """Each category becomes a number, and each blank a random one."""
    rng = np.random.default_rng(seed)
    coded = frame.apply(
        lambda c: c if pd.api.types.is_numeric_dtype(c) else pd.Series(pd.factorize(c)[0], dtype=float)
    )
    return coded.apply(lambda c: c.fillna(pd.Series(rng.choice(c.dropna(), len(c)))))


def main():
    given = parser(__doc__, seeds=3).parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    ring = ("simulated ring", lambda seed: (ring_frame(seed), np.arange(8000) < 90))
    cases = [ring, *((case.name, case.draw) for case in families(given.data)["mixed"])]
    print_machine()
    print_head("Table", "Rows searched", "F1 of the first finding", "Time against numbers")
    for name, draw in cases:
        scores, ratios = [], []
        for seed in seeds:
            frame, signal = draw(seed)[:2]
            result = ranbox_gui.search(frame, mixed=True, seed=seed)
            scores.append(f1(result.rows_in(result.findings[0]), signal))
            ratios.append(result.seconds / ranbox_gui.search(as_numbers(frame, seed), seed=seed).seconds)
        print_row(
            name, f"{result.rows:,} of {len(frame):,}", spread(scores, ".2f"), f"{np.median(ratios):.2f}"
        )


if __name__ == "__main__":
    main()
