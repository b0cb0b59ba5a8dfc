"""How often the checks give p <= 0.05 on simulated data that has nothing in it."""

import argparse

import numpy as np
from scipy.stats import binom

import ranbox_gui
from ranbox_gui.inference.toys import add_toys
from ranbox_gui.monitor import Monitor
from tests.benchmarks.common import print_head, print_row
from tests.question_tables import plain
from tests.untidy_tables import customers, lumpy_weights, repeated, signed_weights, two_samples

ROWS, TOYS = 600, 19


def _tilted(seed, tilt):
    """A simulation that draws too many rows with a high `e`, and whose weights make up for it."""
    e = np.random.default_rng([*seed, 1]).normal(tilt, 1, ROWS)
    return plain(seed, ROWS).assign(e=e, w=np.exp(-tilt * e))


def _weighted(seed, own_tilt, reference_tilt):
    table, reference = _tilted([seed, 1], own_tilt), _tilted([seed, 2], reference_tilt)
    names = {"weight": "w" if own_tilt else None, "reference_weight": "w"}
    return table, {"reference": reference, **names}


def _spectra(seed):
    rng = np.random.default_rng(seed)
    return {"falling": rng.exponential(1, ROWS), "hump": rng.gamma(4, 1, ROWS), "flat": rng.random(ROWS)}


def _against(table, reference):
    return table, {"reference": reference}


CASES = {
    "reference": lambda seed: (plain([seed, 1], ROWS), {"reference": plain([seed, 2], ROWS)}),
    "weighted-reference": lambda seed: _weighted(seed, 0.0, 0.5),
    "both-weighted": lambda seed: _weighted(seed, -0.3, 0.5),
    "weights-1-and-20": lambda seed: _against(plain([seed, 1], ROWS), lumpy_weights([seed, 2])),
    "weights-1-and-20-on-both": lambda seed: _against(lumpy_weights([seed, 1]), lumpy_weights([seed, 2])),
    "two-samples": lambda seed: _against(plain([seed, 1], 2000), two_samples([seed, 2])),
    "signed-weights": lambda seed: _against(plain([seed, 1], ROWS), signed_weights([seed, 2])),
    "other-accounts": lambda seed: _against(customers([seed, 1]), customers([seed, 2], first=1000)),
    "uneven-accounts": lambda seed: _against(
        *(customers([seed, n], first=1000 * n, uneven=True) for n in (1, 2))
    ),
    "repeats": lambda seed: _against(repeated([seed, 1]), repeated([seed, 2])),
    "auto-accounts": lambda seed: (customers(seed), {"effort": "quick"}),
    "auto-repeats": lambda seed: (repeated(seed), {"effort": "quick"}),
    "paper-accounts": lambda seed: (customers(seed), {"method": "ranbox", "trials": 100}),
    "random": lambda seed: (plain(seed, ROWS), {"like_rows": "1,2,3,4,5,6"}),
    "smooth": lambda seed: (_spectra(seed), {"method": "peaks"}),
}


def _beats_every_toy(result):
    """That is what p <= 0.05 takes with 19, so the first one that scores as high settles it."""
    for count in range(1, TOYS + 1):
        result = add_toys(result, result.options.usual_null, 1, None, Monitor())
        if min(box.p_global or 1 for box in result.findings) > 1.5 / (count + 1):
            return False
    return True


def rejections(case, seed):
    """Whether any finding is rejected, by pseudo-experiments, by the held-out half and by the guide."""
    table, options = CASES[case](seed)
    whole, half = (
        ranbox_gui.search(table, seed=seed, threads=1, holdout=holdout, **options)
        for holdout in (False, True)
    )
    return (
        bool(whole.findings) and _beats_every_toy(whole),
        any(box.p_holdout is not None and box.p_holdout <= 0.05 for box in half.findings),
        any(box.stands_out for box in whole.findings),
    )


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--sets", type=int, default=40)
    arguments.add_argument("--first-seed", type=int, default=0)
    arguments.add_argument("--cases", nargs="+", choices=list(CASES), default=list(CASES))
    given = arguments.parse_args()
    sets, seeds = given.sets, range(given.first_seed, given.first_seed + given.sets)
    allowed = binom.ppf(0.975, sets, 0.05)
    print_head(
        f"Of {sets} sets; binomial error allows {allowed:.0f}", "Pseudo-experiments", "Held-out", "Guide"
    )
    for case in given.cases:
        print_row(case, *np.sum([rejections(case, seed) for seed in seeds], axis=0))


if __name__ == "__main__":
    main()
