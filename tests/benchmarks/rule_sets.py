"""Many known rows: the F1 of all the rules together on rows that the search never saw, beside other classifiers."""

import importlib.util
import time
import warnings

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

import ranbox_gui
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.behaviour import with_behaviour
from ranbox_gui.tables.from_python import as_table
from tests.benchmarks.cases import _stored, f1, families
from tests.benchmarks.common import parser, print_head, print_machine, print_row


def halves(case, seed):
    """Two tables with their labels. Each has up to 4,000 background and 250 signal rows, at most one to eight."""
    (frame, labels), rng = _stored(case.path), np.random.default_rng(seed)
    normal, signal = (
        rng.permutation(np.flatnonzero(labels == each)) for each in ("normal", case.signal_class)
    )
    background = min(4000, len(normal) // 2)
    count = min(250, len(signal) // 2, background // 8)
    for half in range(2):
        rows = rng.permutation(
            np.r_[normal[half * background :][:background], signal[half * count :][:count]]
        )
        yield frame.iloc[rows].reset_index(drop=True), labels[rows] != "normal"


def passing(rules, table):
    inside = np.zeros(table.rows, bool)
    for cuts in rules:
        inside |= np.all([cut.passes(table.column(cut.column)) for cut in cuts], axis=0)
    return inside


def tree(first, labels, second):
    sizes = {"max_leaf_nodes": [2, 4, 8, 12, 16]}
    return (
        GridSearchCV(DecisionTreeClassifier(random_state=0), sizes, scoring="f1", cv=3)
        .fit(first, labels)
        .predict(second)
    )


def boosting(first, labels, second):
    return HistGradientBoostingClassifier(random_state=0).fit(first, labels).predict(second)


def ripper(first, labels, second):
    from wittgenstein import RIPPER

    model = RIPPER(max_rules=8, max_rule_conds=5, k=1, random_state=0)
    with warnings.catch_warnings(action="ignore"):
        model.fit(first, labels.astype(int), pos_class=1)
        return np.array(model.predict(second), bool)


PEERS = {"tree": tree, "boosting": boosting, "ripper": ripper}


def peer_f1(name, first, second):
    """The peers get indicators for categories, and a low number for blanks."""
    both = pd.get_dummies(pd.concat([first[0], second[0]], ignore_index=True)).astype(float).fillna(-1e9)
    own, later = both[: len(first[0])], both[len(first[0]) :].reset_index(drop=True)
    return f1(np.flatnonzero(PEERS[name](own, first[1], later)), second[1])


def labelled(case, seed, peers):
    first, second = halves(case, seed)
    began = time.process_time()
    result = ranbox_gui.search(first[0].assign(known=first[1]), like="known", seed=seed, threads=1)
    seconds = time.process_time() - began
    inside = passing([box.cuts for box in result.findings], as_table(second[0]))
    own = f1(np.flatnonzero(inside), second[1])
    return len(result.findings), seconds, own, *(peer_f1(name, first, second) for name in peers)


def chargebacks(path, seed, peers):
    """The rules are found in the earlier half. Behaviour in the later half has the earlier one for its history."""
    frame = pd.read_parquet(path)
    half, labels = len(frame) // 2, frame["chargeback"].to_numpy()
    began = time.process_time()
    result = ranbox_gui.search(frame[:half], like="chargeback", seed=seed, threads=1)
    seconds = time.process_time() - began
    whole = with_behaviour(as_table(frame), Monitor())
    own = f1(np.flatnonzero(passing([box.cuts for box in result.findings], whole)[half:]), labels[half:])
    columns = pd.DataFrame({name: whole[name] for name in result.space.names if name not in ("time", "card")})
    sides = (columns[:half], labels[:half]), (columns[half:], labels[half:])
    return len(result.findings), seconds, own, *(peer_f1(name, *sides) for name in peers)


def main():
    arguments = parser(__doc__, seeds=2)
    arguments.add_argument("--parts", nargs="+", default=["chargebacks", "mixed", "numeric"])
    usual = [name for name in PEERS if name != "ripper" or importlib.util.find_spec("wittgenstein")]
    arguments.add_argument("--peers", nargs="*", default=usual, choices=list(PEERS))
    given = arguments.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    print_machine()
    print_head("Case", "Rules", "Seconds", "F1 of the rules", *given.peers)

    def show(name, runs):
        rules, seconds, *scores = means = np.mean(runs, axis=0)
        print_row(name, f"{rules:.1f}", f"{seconds:.1f}", *(f"{each:.3f}" for each in scores))
        return means

    for part in given.parts:
        if part == "chargebacks":
            path = given.data / "accounts" / "chargebacks.parquet"
            show("Chargebacks, the later half", [chargebacks(path, seed, given.peers) for seed in seeds])
        else:
            cases = families(given.data)[part]
            means = [show(case.name, [labelled(case, seed, given.peers) for seed in seeds]) for case in cases]
            show(f"**Mean of the {part} cases**", means)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
