"""Time for one subspace on one core, beside a compiled plain event loop of the same algorithm."""

import time

import numpy as np

import ranbox_gui
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.paper import draw_subspaces
from ranbox_gui.searches.scanning import climb_in
from tests import naive
from tests.benchmarks.common import mixture, parser, print_head, print_machine, print_row, seconds


def plain_loop_seconds(result, count):
    """Per subspace, without preparing the rows or compiling. Also the share of boxes equal to ours."""
    space, options, sides = (
        result.space,
        result.options,
        result.gauge.sides(result.boxes[0].yardstick, Monitor()),
    )
    subspaces = next(draw_subspaces(len(space.names), len(result.boxes[0].subspace), count + 1, options.seed))
    ours = np.concatenate([batch.edges for batch in climb_in(sides, options, subspaces, 0, Monitor())])
    taken, same = [], []
    for trial, columns in enumerate(subspaces):
        twin = naive.Subspace(np.column_stack([space.values[c] for c in columns]), options, trial)
        began = time.perf_counter()
        box, _ = twin.climb(twin.seed())
        taken.append(time.perf_counter() - began)
        same.append(np.array_equal(box, ours[trial]))
    return np.mean(taken[1:]), np.mean(same)


def main():
    folder = parser(__doc__).parse_args().data
    cases = {
        "6 of 20 flat columns, centre, Z_PL, volume": (
            np.random.default_rng(0).random((5000, 20)),
            "synthetic",
        ),
        "12 of MiniBooNE's 50, KDE, R_1, sidebands": (mixture(folder, "miniboone", 250, 4750, 0), "physics"),
    }
    print_machine()
    print_head("One subspace, 5,000 rows, one core", "Ours", "Plain event loop", "Ratio", "Same box")
    for title, (data, preset) in cases.items():
        options = {"preset": preset, "trials": 5000, "threads": 1}
        ranbox_gui.search(data, preset=preset, trials=1)
        whole, result = seconds(lambda data=data, options=options: ranbox_gui.search(data, **options))
        ours = whole / result.subspaces
        plain, same = plain_loop_seconds(result, 30)
        print_row(
            title, f"{ours * 1e3:.3f} ms", f"{plain * 1e3:.0f} ms", f"{plain / ours:,.0f}", f"{same:.0%}"
        )


if __name__ == "__main__":
    main()
