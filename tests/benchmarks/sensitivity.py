"""The automatic search on ten mixtures of public data, beside the paper's search and an isolation forest."""

import numpy as np
from sklearn.ensemble import IsolationForest

import ranbox_gui
from tests.benchmarks.cases import PAPER
from tests.benchmarks.common import mixture, parser, print_head, print_machine, print_row


def judged(selections, signal):
    """Whether one of the selections has a gain above 6 and a tenth of the signal, and their best F1."""
    caught = [(signal[rows].sum(), len(rows)) for rows in selections]
    hit = any(found / size > 6 * signal.mean() and found >= 0.1 * signal.sum() for found, size in caught)
    return hit, max(2 * found / (size + signal.sum()) for found, size in caught)


def compare(columns, seed, methods):
    signal = columns.pop("label") == 1
    values = np.column_stack(list(columns.values()))
    finite = np.isfinite(values).all(axis=1)
    values, signal = values[finite], signal[finite]
    for method in methods:
        if method == "forest":
            scores = IsolationForest(random_state=seed).fit(values).score_samples(values)
            yield judged([np.argsort(scores)[: signal.sum()]], signal)
        elif method == "paper":
            result = ranbox_gui.search(
                values, preset="physics", trials=2000, seed=seed, dims=min(12, values.shape[1])
            )
            # Whichever reading serves it better: its best five boxes, or its first five distinct findings.
            yield max(
                judged(map(result.rows_in, found[:5]), signal) for found in (result.boxes, result.findings)
            )
        else:
            result = ranbox_gui.search(values, method=method, seed=seed)
            yield judged(map(result.rows_in, result.findings[:5]), signal)


def main():
    arguments = parser(__doc__, seeds=10)
    arguments.add_argument("--methods", nargs="+", default=["paper", "forest", "auto"])
    given = arguments.parse_args()
    seeds, means = range(given.first_seed, given.first_seed + given.seeds), []
    print_machine()
    print_head("Signal + background", *(f"{method}: hit rate, F1" for method in given.methods))
    for name, signal, background in PAPER:
        found = [
            list(compare(mixture(given.data, name, signal, background, s), s, given.methods)) for s in seeds
        ]
        means.append(np.mean(found, axis=0))
        print_row(f"{name} {signal:,} + {background:,}", *(f"{hit:.1f}, {f1:.2f}" for hit, f1 in means[-1]))
    print_row("**Mean**", *(f"**{hit:.2f}, {f1:.3f}**" for hit, f1 in np.mean(means, axis=0)))


if __name__ == "__main__":
    main()
