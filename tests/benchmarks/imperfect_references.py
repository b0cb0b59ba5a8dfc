"""What is new? Against references that are a little wrong: a simulation, drifted populations and real months."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

import ranbox_gui
from tests.benchmarks.cases import f1, families
from tests.benchmarks.common import parser, print_head, print_row

POPULATIONS = (0.6, 0.75, 0.9, 1.1, 1.35, 1.7)
SAMPLES = ("z", "top", "diboson")


@cache
def _frame(path):
    table = ranbox_gui.read_table(path)
    return pd.DataFrame({name: table[name] for name in table.names})


def simulation(folder, seed, events):
    """Data with 10 to 25% more top than the simulation, and a met that is 3 to 7% off.

    The data is drawn from the signal-free file, which has 15% more top and a met that is 5% higher already.
    """
    rng, data = np.random.default_rng(seed), _frame(folder / "simulation/data_no_signal.root")
    data = data.sample(frac=0.85, random_state=seed)
    samples = {
        name: _frame(folder / f"simulation/mc_{name}.root").sample(frac=0.85, random_state=seed)
        for name in SAMPLES
    }
    samples["top"] = samples["top"].assign(weight=samples["top"].weight * 1.15 / rng.uniform(1.1, 1.25))
    data = data.assign(met=data.met / 1.05 * (1 + rng.choice([-1, 1]) * rng.uniform(0.03, 0.07)))
    signal = data.sample(events, random_state=seed).copy()
    centres = {"ptll": rng.uniform(130, 220), "met": rng.uniform(130, 240), "mll": rng.uniform(150, 280)}
    for (name, centre), width in zip(centres.items(), (0.11, 0.09, 0.03), strict=True):
        signal[name] = centre * rng.normal(1, width, events)
    return pd.concat([signal, data], ignore_index=True), pd.concat(samples.values(), ignore_index=True)


def on_simulation(task):
    folder, seed, events = task
    data, reference = simulation(folder, seed, events)
    result = ranbox_gui.search(data, reference=reference, seed=seed, threads=1, holdout=not events)
    if events:
        return f1(result.rows_in(result.findings[0]), data.index < events) > 0.5
    whole = ranbox_gui.search(data, reference=reference, seed=seed, threads=1, check=True, toys=19)
    return (
        any(box.p_global is not None and box.p_global <= 0.05 for box in whole.findings),
        any(box.p_holdout is not None and box.p_holdout <= 0.05 for box in result.findings),
        any(box.stands_out for box in whole.findings),
    )


def drifted(case, seed):
    """The background falls into six populations, whose shares differ between the table and its reference."""
    frame, signal, reference = case.draw(seed, with_reference=True)
    rng, both = np.random.default_rng(seed), pd.concat([frame[~signal], reference], ignore_index=True)
    ranks = pd.get_dummies(both, dtype=float).rank(pct=True).fillna(0.5)
    odds = rng.permutation(POPULATIONS)[KMeans(6, n_init=1, random_state=seed).fit_predict(ranks)]
    order = np.argsort(rng.logistic(size=len(both)) - np.log(odds))
    table = pd.concat([frame[signal], both.iloc[order[: len(reference)]]], ignore_index=True)
    table = table.iloc[shuffled := rng.permutation(len(table))].reset_index(drop=True)
    return table, shuffled < signal.sum(), both.iloc[rng.permutation(order[len(reference) :])]


def on_case(task):
    case, seed, is_drifted = task
    frame, signal, reference = drifted(case, seed) if is_drifted else case.draw(seed, with_reference=True)
    result = ranbox_gui.search(frame, reference=reference, seed=seed, threads=1)
    return f1(result.rows_in(result.findings[0]), signal) if result.findings else 0.0


def real_month(folder, seed):
    """August or September against the two months before, with 40 payments from eight cards to one new merchant."""
    rng, month = np.random.default_rng(seed), 8 + seed % 2
    *before, now = (
        pd.read_parquet(folder / f"accounts/purchases-2014-{n:02}.parquet")
        for n in range(month - 2, month + 1)
    )
    cards = rng.choice(now.card.unique(), 8, replace=False)
    ring = pd.concat([now[now.card == card].sample(5, replace=True, random_state=seed) for card in cards])
    ring = ring.assign(
        merchant="m9999", amount=rng.uniform(470, 499, 40).round(2), date=rng.choice(now.date, 40)
    )
    return pd.concat([ring, now], ignore_index=True), pd.concat(before, ignore_index=True)


def on_month(task):
    now, before = real_month(*task)
    result = ranbox_gui.search(now, reference=before, seed=task[1], threads=1)
    return max(f1(result.rows_in(box), now.index < 40) for box in result.findings[:5])


def main():
    arguments = parser(__doc__, seeds=3)
    arguments.add_argument("--tables", type=int, default=10, help="how many simulations, and real months")
    arguments.add_argument(
        "--parts", nargs="+", default=["signal", "no-signal", "months", "clean", "drifted"]
    )
    given = arguments.parse_args()
    seeds, tables = (
        range(given.first_seed, given.first_seed + count) for count in (given.seeds, given.tables)
    )
    print_head("Case", "Result")
    with ProcessPoolExecutor() as pool:
        if "signal" in given.parts:
            found = sum(pool.map(on_simulation, [(given.data, seed, 20) for seed in tables]))
            print_row("Simulation, 20 signal events: first, with F1 above 0.5", f"{found} of {len(tables)}")
        if "no-signal" in given.parts:
            alarms = np.sum(list(pool.map(on_simulation, [(given.data, seed, 0) for seed in tables])), axis=0)
            for check, count in zip(
                ("pseudo-experiments", "the held-out half", "the guide"), alarms, strict=True
            ):
                print_row(f"Simulation, no signal: an excess by {check}", f"{count} of {len(tables)}")
        if "months" in given.parts:
            print_row(
                "Real months, best F1 of five",
                f"{np.mean(list(pool.map(on_month, [(given.data, s) for s in tables]))):.2f}",
            )
        for kind in (each for each in ("clean", "drifted") if each in given.parts):
            for family in ("numeric", "mixed"):
                tasks = [
                    (case, seed, kind == "drifted") for case in families(given.data)[family] for seed in seeds
                ]
                print_row(
                    f"{family.capitalize()} cases, {kind}: first F1",
                    f"{np.mean(list(pool.map(on_case, tasks))):.3f}",
                )


if __name__ == "__main__":
    main()
