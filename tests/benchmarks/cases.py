"""Labelled public tables, and the mixtures that searches are judged on."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

PAPER = (
    ("miniboone", 250, 4750),
    ("miniboone", 50, 4950),
    ("hepmass1000", 130, 2520),
    ("hepmass1000", 50, 2520),
    ("creditcard", 245, 4655),
    ("creditcard", 50, 4850),
    ("creditcard", 26, 15000),
    ("htru2", 50, 4950),
    ("satimage2", 71, 5700),
    ("lhco_rnd", 100, 9900),
)
_ATTACKS = ("ipsweep", "satan", "portsweep", "smurf", "nmap", "back", "teardrop", "warezclient")
MIXED = (
    *(("nsl_kdd", each) for each in _ATTACKS),
    ("mushroom", "poisonous"),
    ("machines", "failure"),
    ("payments", "fraud"),
)


@cache
def _stored(path):
    if path.suffix == ".parquet":
        frame = pd.read_parquet(path)
        return frame.drop(columns="class"), frame["class"].to_numpy()
    stored = np.load(path)
    return pd.DataFrame(stored["X"]).add_prefix("x"), np.where(stored["y"] == 1, "signal", "normal")


@dataclass(frozen=True)
class Case:
    name: str
    path: object
    background: int
    signal: int | None = None
    """None for 2% of the rows."""
    signal_class: str = "signal"

    def draw(self, seed, with_reference=False):
        """Shuffled rows, which of them are signal, and as many other background rows if asked for."""
        (frame, labels), rng = _stored(self.path), np.random.default_rng(seed)
        normal = rng.permutation(np.flatnonzero(labels == "normal"))
        count = min(self.background, len(normal) // (1 + with_reference))
        signal = rng.permutation(np.flatnonzero(labels == self.signal_class))[
            : self.signal or round(count / 49)
        ]
        rows = rng.permutation(np.concatenate([normal[:count], signal]))
        tables = (
            frame.iloc[each].reset_index(drop=True)
            for each in (rows, normal[count : count * (1 + with_reference)])
        )
        return next(tables), labels[rows] != "normal", next(tables)


def families(folder):
    return {
        "numeric": [Case(path.stem, path, 6000) for path in sorted((folder / "general").glob("*.npz"))],
        "mixed": [
            Case(f"{n} {kind}", folder / "mixed" / f"{n}.parquet", 5000, 100, kind) for n, kind in MIXED
        ],
        "paper": [Case(f"{n} {s:,} + {b:,}", folder / f"{n}.npz", b, s) for n, s, b in PAPER],
    }


def other_families(folder):
    """Those in a folder that `other_tables` has made."""
    folders = folder.iterdir() if folder else ()
    return {
        each.name: [Case(path.stem, path, 6000) for path in sorted(each.glob("*.parquet"))]
        for each in folders
    }


def f1(rows, signal):
    return 2 * signal[rows].sum() / (len(rows) + signal.sum())
