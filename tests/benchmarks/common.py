"""What the benchmarks share: the data folder, mixtures, timing and tables."""

import argparse
import platform
import time
from pathlib import Path

import numpy as np


def parser(description, seeds=None):
    made = argparse.ArgumentParser(description=description)
    made.add_argument("data", type=Path, help="the folder of .npz files, each with X, y and names")
    if seeds:
        made.add_argument("--seeds", type=int, default=seeds, help="how many seeds")
        made.add_argument("--first-seed", type=int, default=0)
    return made


def mixture(folder, name, signal, background, seed):
    """Shuffled columns by name, the label among them, drawn without replacement."""
    stored = np.load(folder / f"{name}.npz")
    values, labels, rng = stored["X"], stored["y"], np.random.default_rng(seed)
    drawn = [
        rng.choice(np.flatnonzero(labels == y), n, replace=False) for y, n in ((1, signal), (0, background))
    ]
    rows = rng.permutation(np.concatenate(drawn))
    return dict(zip(map(str, stored["names"]), values[rows].T, strict=True)) | {"label": labels[rows]}


def seconds(work, repeats=3):
    """The median, and the last outcome."""
    taken = []
    for _ in range(repeats):
        began = time.perf_counter()
        outcome = work()
        taken.append(time.perf_counter() - began)
    return float(np.median(taken)), outcome


def spread(values, form=".0f"):
    low, high = format(min(values), form), format(max(values), form)
    return low if low == high else f"{low} to {high}"


def print_head(*titles):
    print("\n| " + " | ".join(titles) + " |\n" + "|---" * len(titles) + "|", flush=True)


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_machine():
    from llvmlite import binding
    from numba import __version__, config

    print(f"{platform.machine()} {config.CPU_NAME or binding.get_host_cpu_name()}, numba {__version__}")
