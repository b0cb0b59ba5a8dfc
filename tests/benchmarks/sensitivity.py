"""What stands out? The F1 of the first finding and of the best of five, beside other tools."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import rankdata, skew
from sklearn.cluster import HDBSCAN
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import scale

import ranbox_gui
from ranbox_gui.questions.stands_out import auto
from tests.benchmarks.cases import f1, families, other_families
from tests.benchmarks.common import parser, print_head, print_machine, print_row


def _ecod(values, seed):
    """Li et al.'s tail probabilities: the left ones, the right ones, or those that each column's skew picks."""
    left, right = (-np.log(rankdata(each, "max", axis=0) / len(values)) for each in (values, -values))
    return np.max(
        [each.sum(axis=1) for each in (left, right, np.where(skew(values) < 0, left, right))], axis=0
    )


ODDNESS = {
    "Forest": lambda v, seed: -IsolationForest(n_estimators=200, random_state=seed).fit(v).score_samples(v),
    "ECOD": _ecod,
    "kNN": lambda v, seed: NearestNeighbors(n_neighbors=20).fit(v).kneighbors()[0][:, -1],
}


def _clusters(values):
    """HDBSCAN's five smallest."""
    labels = HDBSCAN(min_cluster_size=15, copy=True).fit_predict(values)
    return sorted((np.flatnonzero(labels == n) for n in range(labels.max() + 1)), key=len)[:5]


def _find_no_groups():
    auto.largest_groups = lambda names, correlation: ()


def compare(task):
    case, seed, with_slow = task
    frame, signal, _ = case.draw(seed)
    result = ranbox_gui.search(frame, mixed=True, seed=seed, threads=1)
    ours = [f1(result.rows_in(box), signal) for box in result.findings[:5]]
    # A name or a date as text would give the peers thousands of columns, and tell them nothing.
    texts = frame.select_dtypes(exclude=["number", "bool"])
    frame = frame.drop(columns=texts.columns[texts.nunique() > 200])
    numbers = pd.get_dummies(frame).astype(float).replace([np.inf, -np.inf], np.nan)
    values = scale(numbers.fillna(numbers.median()).loc[:, numbers.std() > 0].to_numpy())
    peers = [signal[np.argsort(-each(values, seed))[: signal.sum()]].mean() for each in ODDNESS.values()]
    by_clusters = max((f1(rows, signal) for rows in _clusters(values)), default=0) if with_slow else np.nan
    return ours[0], max(ours), *peers, by_clusters


def main():
    arguments = parser(__doc__, seeds=4)
    arguments.add_argument(
        "--others", type=Path, help="a folder of folders of Parquet tables, as other_tables makes"
    )
    arguments.add_argument(
        "--families", nargs="+", default=["numeric", "mixed", "paper", "rebuilt", "chosen", "unseen", "swept"]
    )
    arguments.add_argument("--no-hdbscan", action="store_true", help="it takes longer than all the others")
    arguments.add_argument("--no-group-grow", action="store_true", help="leave that search out")
    given = arguments.parse_args()
    seeds, cases = range(given.first_seed, given.first_seed + given.seeds), families(given.data)
    cases |= other_families(given.others)
    titles = ["First finding", "Best of five", *ODDNESS] + ["HDBSCAN"] * (not given.no_hdbscan)
    print_machine()
    for family in (each for each in given.families if each in cases):
        # HDBSCAN gets the first seed only.
        tasks = [
            (case, seed, seed == seeds[0] and not given.no_hdbscan)
            for case in cases[family]
            for seed in seeds
        ]
        with ProcessPoolExecutor(initializer=_find_no_groups if given.no_group_grow else None) as pool:
            runs = np.reshape(list(pool.map(compare, tasks)), (len(cases[family]), len(seeds), -1))
        found = np.nanmean(runs[..., : len(titles)], 1)
        print_head(f"{family.capitalize()} cases", *titles)
        for case, means in zip(cases[family], found, strict=True):
            print_row(case.name, *(f"{mean:.2f}" for mean in means))
        print_row("**Mean**", *(f"**{mean:.3f}**" for mean in found.mean(axis=0)))


if __name__ == "__main__":
    main()
