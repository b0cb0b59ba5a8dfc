"""The review: how much of the signal 100 answers meet, beside coniferest's AADForest, and how soon the ranking follows.

The answers come from the labels. AADForest's column needs `pip install coniferest`.
"""

import importlib.util
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import ranbox_gui
from tests.benchmarks.cases import families, other_families
from tests.benchmarks.common import parser, print_head, print_machine, print_row

SEEN, AT_ONCE, WRONG = 100, 5, 0.1


def ours(queue, answers):
    for _ in range(SEEN // AT_ONCE):
        rows = queue.next(AT_ONCE)
        queue.mark(rows, answers[rows])
    seen = list(queue.marks)
    while queue.marks:
        queue.undo()
    return seen


def theirs(frame, answers, seed):
    from coniferest.aadforest import AADForest

    numbers = pd.get_dummies(frame).astype(float).replace([np.inf, -np.inf], np.nan)
    values, seen = np.ascontiguousarray(numbers.fillna(numbers.median()).fillna(0)), []
    forest = AADForest(random_seed=seed, n_jobs=1).fit(values)
    for _ in range(SEEN // AT_ONCE):
        scores = forest.score_samples(values)
        scores[seen] = np.inf
        seen += np.argsort(scores)[:AT_ONCE].tolist()
        forest.fit_known(values, values[seen], np.where(answers[seen], -1, 1))
    return seen


@threadpool_limits.wrap(1)
def met(task):
    case, seed = task
    frame, signal, _ = case.draw(seed)
    queue = ranbox_gui.review(frame, seed=seed, threads=1)
    has_peer, shares = importlib.util.find_spec("coniferest") is not None, []
    for answers in (signal, signal ^ (np.random.default_rng(seed).random(len(signal)) < WRONG)):
        shares.append(signal[ours(queue, answers)].sum())
        shares.append(signal[theirs(frame, answers, seed)].sum() if has_peer else np.nan)
    return np.array([*shares, signal[np.argsort(-queue.oddness())[:SEEN]].sum()]) / min(SEEN, signal.sum())


def waits(rows):
    """The longest time from an answer to the next row, over 100 answers of which every third is a yes."""
    queue, longest = ranbox_gui.review(np.random.default_rng(0).normal(size=(rows, 30)), effort="quick"), 0.0
    for turn in range(SEEN):
        began = time.perf_counter()
        queue.mark(queue.next(1), turn % 3 == 0)
        longest = max(longest, time.perf_counter() - began)
    return longest


def main():
    arguments = parser(__doc__, seeds=2)
    arguments.add_argument("--others", type=Path, help="the folder that other_tables made")
    arguments.add_argument(
        "--parts", nargs="+", default=["numeric", "mixed", "paper", "rebuilt", "unseen", "time"]
    )
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_machine()
    print_head(
        "Family", "Review", "AADForest", "Review, 1 in 10 wrong", "AADForest, the same", "The 100 oddest"
    )
    for family, cases in (families(given.data) | other_families(given.others)).items():
        if family in given.parts:
            with ProcessPoolExecutor() as pool:
                shares = list(pool.map(met, [(case, seed) for case in cases for seed in seeds]))
            print_row(family, *(f"{mean:.3f}" for mean in np.mean(shares, axis=0)))
    if "time" in given.parts:
        print_head("Rows x 30", "Longest time to a new ranking, in seconds")
        for rows in (100_000, 1_000_000):
            print_row(f"{rows:,}", f"{waits(rows):.2f}")


if __name__ == "__main__":
    main()
