"""The paper's power curves, for RanBox, RanBoxIter and the automatic search."""

import argparse
import time

from ranbox_gui.export.power import curves
from ranbox_gui.inference.power import Study, power_points
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.presets import make_options
from ranbox_gui.searches.runtime.warmup import load_kernels
from tests.benchmarks.common import print_head, print_row

SEARCHES = {
    "RanBox": (make_options("synthetic"), 500, 50),
    "RanBoxIter": (make_options("synthetic-iter"), 200, 50),
    "Automatic, quick": (make_options(effort="quick"), 200, 30),
}
STUDIES = {"signal-rows": (6, 8, 10, 12, 15), "gaussian-columns": (3, 4, 5, 6)}


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--time", action="store_true", help="only time the paper's null study")
    if arguments.parse_args().time:
        load_kernels()
        began = time.perf_counter()
        list(power_points(Study(values="1", sets=1), SEARCHES["RanBox"][0], Monitor()))
        print(f"500 sets x 1,000 subspaces: {time.perf_counter() - began:.0f} s")
        return
    for vary, values in STUDIES.items():
        print_head(vary.replace("-", " ").capitalize(), *map(str, values))
        for title, (options, null_sets, sets) in SEARCHES.items():
            study = Study(vary=vary, values=",".join(map(str, values)), sets=sets, null_sets=null_sets)
            for name, curve in curves(
                [p for more in power_points(study, options, Monitor()) for p in more]
            ).items():
                print_row(
                    f"{title}, {name}",
                    *(f"{p.power:.2f} ({p.interval[0]:.2f}–{p.interval[1]:.2f})" for p in curve),
                )


if __name__ == "__main__":
    main()
