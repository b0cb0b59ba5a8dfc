"""Opening a 1,000,000 x 30 CSV, beside pyarrow's own reader."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

import ranbox_gui
from tests.benchmarks.common import print_head, print_row, seconds


def tables(rows=1_000_000):
    rng = np.random.default_rng(0)
    floats = {f"v{n}": rng.normal(size=rows) for n in range(30)}
    yield "30 floats, full precision", floats
    yield "30 floats, 3 decimals", {name: values.round(3) for name, values in floats.items()}
    yield "30 integers", {name: (values * 1000).astype(int) for name, values in floats.items()}
    mixed = {name: pa.array(values.round(5), mask=values > 2.5) for name, values in list(floats.items())[:20]}
    mixed |= {f"n{n}": rng.poisson(30, rows) for n in range(7)} | {"id": rng.integers(2**62, size=rows)}
    mixed |= {
        "shop": rng.choice(["bakery", "fuel", "travel"], rows),
        "when": rng.integers(2**30, size=rows).astype("M8[s]"),
    }
    yield "Floats with gaps, integers, text and dates", mixed


def main():
    print_head("1,000,000 x 30", "pyarrow", "Ours", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "big.csv"
        for title, columns in tables():
            csv.write_csv(pa.table(columns), path)
            theirs, _ = seconds(lambda: csv.read_csv(path))
            ours, table = seconds(lambda: ranbox_gui.read_table(path))
            assert (table.rows, len(table.columns)) == (1_000_000, 30)
            print_row(title, f"{theirs:.2f} s", f"{ours:.2f} s", f"{ours / theirs:.1f}")


if __name__ == "__main__":
    main()
