"""What users wait for, beside an isolation forest or a single search in the same run."""

import gc
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from sklearn.ensemble import IsolationForest

import ranbox_gui
from tests.benchmarks.cases import Case, f1
from tests.benchmarks.common import parser, print_head, print_machine, print_row, seconds

_LONGEST_SECONDS = 600
"""A first search is given up after this long, and a busy process ends even if the benchmark is killed."""
_BUSY = f"import time\nwhile time.process_time() < {_LONGEST_SECONDS}: sum(range(100_000))"
_IN_PYTHON = "import sys, ranbox_gui; assert ranbox_gui.search(sys.argv[1], mixed=True).complete"
_IN_WINDOW = """
import sys
from PySide6.QtWidgets import QApplication
from ranbox_gui.window import launch
def first_search(app, run=QApplication.exec):
    state = next(each for each in app.topLevelWidgets() if each.isVisible()).state
    state.table_changed.connect(lambda: state.result or state.ask(method="auto"))
    state.result_changed.connect(lambda: state.result and state.result.complete and app.exit(0))
    state.runner.failed.connect(lambda _: app.exit(1))
    return run()
QApplication.exec = first_search
sys.exit(launch.main(sys.argv[1:]))
"""


def forest(values):
    """Scoring uses all cores only inside a joblib context."""
    from joblib import parallel_config

    with parallel_config("threading", n_jobs=-1):
        return -IsolationForest(n_estimators=200, n_jobs=-1, random_state=0).fit(values).score_samples(values)


def planted(rows, seed, columns=30, cluster=None):
    """Correlated normal columns, and a cluster in five of them. Unless given, it has a thousandth of the rows."""
    rng, signal = np.random.default_rng(seed), np.zeros(rows, bool)
    signal[rng.choice(rows, cluster or max(rows // 1000, 30), replace=False)] = True
    shared = rng.normal(size=(3, rows))
    table = {f"x{n}": rng.normal(size=rows) + 0.5 * shared[n % 3] for n in range(columns)}
    for n in rng.choice(columns, 5, replace=False):
        table[f"x{n}"][signal] = rng.normal() + 0.05 * rng.normal(size=signal.sum())
    return table, signal


def with_peak_memory(work):
    """Its outcome, and the most by which the process grew meanwhile."""
    gc.collect()
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    try:
        return work(), max(sizes) - sizes[0]
    finally:
        done.set()


def question(name, rows, seed):
    """In a process of its own: seconds, growth in bytes, and the best F1 of five."""
    ranbox_gui.search(planted(300, 0)[0], like_rows="1,2,3")
    ranbox_gui.search(planted(300, 0)[0], effort="quick")
    table, signal = planted(rows, seed)
    options = {}
    if name == "new":
        other, is_signal = planted(rows, seed + 1)
        options = {"reference": {key: values[~is_signal] for key, values in other.items()}}
    elif name == "like":
        options = {"like_rows": ",".join(map(str, np.flatnonzero(signal)[:5] + 1))}
    elif name == "peaks":
        table["x0"][signal], options = 1 + 1e-4 * table["x1"][signal], {"method": "peaks"}
    began = time.perf_counter()
    result, growth = with_peak_memory(lambda: ranbox_gui.search(table, **options))
    taken = time.perf_counter() - began
    return taken, growth, max((f1(result.rows_in(box), signal) for box in result.findings[:5]), default=0)


def growth(given):
    sizes = 10_000, 100_000, 1_000_000
    print_head("Seconds, growth in memory as tables, best F1 of five", *(f"{rows:,} rows" for rows in sizes))
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name in ("auto", "new", "like", "peaks"):
            found = ((pool.submit(question, name, rows, given.first_seed).result(), rows) for rows in sizes)
            print_row(
                name, *(f"{s:.1f} s, {grown / (240 * rows):.1f}, {f:.2f}" for (s, grown, f), rows in found)
            )


def _from_files(folder, options):
    """In a process of its own: seconds, growth in bytes, and the rows of the first five findings."""
    ranbox_gui.search(planted(300, 0)[0], like_rows="1,2,3")
    ranbox_gui.search(planted(300, 0)[0], effort="quick", toys=2)
    began = time.perf_counter()
    result, growth = with_peak_memory(lambda: ranbox_gui.search(folder / "table.parquet", **options))
    return time.perf_counter() - began, growth, [result.rows_in(box) for box in result.findings[:5]]


def _beside_forest(title, table, signal, repeats, reference=None, **options):
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pd.DataFrame(table).to_parquet(Path(name, "table.parquet"))
        if reference is not None:
            options["reference"] = Path(name, "reference.parquet")
            pd.DataFrame(reference).to_parquet(options["reference"])
        values, runs = pd.DataFrame(table).to_numpy(), []
        for _ in range(repeats):
            ours, growth, found = pool.submit(_from_files, Path(name), options).result()
            theirs, scores = seconds(lambda: forest(values), 3 if len(values) < 100_000 else 1)
            runs.append((ours, theirs, ours / theirs))
    ours, theirs, ratio = np.median(runs, axis=0)
    tables = f"{growth / values.nbytes:.1f}" if len(values) > 100_000 else ""
    best, by_forest = (
        max((f1(rows, signal) for rows in found), default=0),
        signal[np.argsort(-scores)[: signal.sum()]].mean(),
    )
    print_row(
        title, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ratio:.1f}", tables, f"{best:.2f}", f"{by_forest:.2f}"
    )


def _print_head():
    print_head(
        "With reading Parquet",
        "Ours",
        "Forest",
        "Ratio",
        "Tables of memory",
        "Best F1 of five",
        "Forest's F1",
    )


def forests(given):
    _print_head()
    seed = given.first_seed
    frame, signal, reference = Case("", given.data / "miniboone.npz", 4750, 250).draw(
        seed, with_reference=True
    )
    _beside_forest("What stands out? MiniBooNE, 5,000 x 50", frame, signal, 5)
    _beside_forest("What is new? The same, against 4,750", frame, signal, 5, reference)
    _beside_forest("The same with 99 pseudo-experiments", frame, signal, 1, reference, toys=99)
    _beside_forest("What stands out? 300 x 2,000, quick", *planted(300, seed, 2000), 3, effort="quick")


def millions(given):
    _print_head()
    (table, signal), (other, is_signal) = (planted(1_000_000, given.first_seed + n) for n in (0, 1))
    _beside_forest("What stands out? 1,000,000 x 30", table, signal, 1)
    _beside_forest("What is new? The same a side", table, signal, 1, pd.DataFrame(other)[~is_signal])
    known = ",".join(map(str, np.flatnonzero(signal)[:5] + 1))
    _beside_forest("Five known rows in the same", table, signal, 1, like_rows=known)


def checks(given):
    rng = np.random.default_rng(given.first_seed)
    noise = (rng.random((500, 6)) for _ in range(100))
    counts = [
        len(ranbox_gui.search(each, preset="synthetic", trials=20, check=True).toys.best_scores)
        for each in noise
    ]
    print(f"\nOn 100 tables of noise, a check ran {np.mean(counts):.0f} of 99 pseudo-experiments on average.")


@contextmanager
def busy_processes(count):
    with ExitStack() as stack:
        for _ in range(count):
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", _BUSY])).kill)
        yield


def first_search(arguments, beside):
    """Seconds from launch to exit, with nothing compiled, beside so many busy processes."""
    with tempfile.TemporaryDirectory() as fresh, busy_processes(beside):
        folders = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], fresh)
        environment = os.environ | folders | {"QT_QPA_PLATFORM": "offscreen"}
        run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL, timeout=_LONGEST_SECONDS)
        return seconds(lambda: run([sys.executable, *arguments], env=environment), 1)[0]


def busy(given):
    cores, frame = len(psutil.Process().cpu_affinity()), pd.DataFrame(planted(5000, given.first_seed, 10)[0])
    print_head("A first search, 5,000 rows", "Quiet", f"Beside {cores} busy processes", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        numbers, mixed = Path(folder, "numbers.csv"), Path(folder, "mixed.csv")
        frame.to_csv(numbers, index=False)
        kinds = np.random.default_rng(given.first_seed).choice(list("abcd"), len(frame))
        frame.assign(kind=kinds).to_csv(mixed, index=False)
        for title, arguments in (
            ("The command, numbers", ["-m", "ranbox_gui.cli", "search", numbers]),
            ("The command, with categories", ["-m", "ranbox_gui.cli", "search", mixed, "--mixed"]),
            ("Python, with categories", ["-c", _IN_PYTHON, mixed]),
            ("The window, with categories", ["-c", _IN_WINDOW, mixed]),
        ):
            quiet, loaded = first_search(arguments, 0), first_search(arguments, cores)
            print_row(title, f"{quiet:.1f} s", f"{loaded:.1f} s", f"{loaded / quiet:.1f}")


def main():
    parts = {each.__name__: each for each in (forests, millions, growth, checks, busy)}
    arguments = parser(__doc__, seeds=1)
    arguments.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    given = arguments.parse_args()
    print_machine()
    ranbox_gui.search(planted(300, 0)[0], effort="quick")
    for name in given.parts:
        parts[name](given)


if __name__ == "__main__":
    main()
