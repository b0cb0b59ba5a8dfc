"""A power study as a table and as a figure."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from ranbox_gui.atomic import check_suffix, replacing
from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX
from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.inference.power import Point
from ranbox_gui.monitor import Monitor

SUFFIXES = (*WRITERS, ".png", ".svg", ".pdf")
STYLES = ((ALL_ROWS, "o"), (IN_BOX, "s"), (FAILING, "d"))


def curves(points: Sequence[Point]) -> dict[str, list[Point]]:
    found: dict[str, list[Point]] = {}
    for point in points:
        title = "Cluster recovered" if point.alpha is None else f"α = {point.alpha:g}"
        if point.is_extrapolated:
            title += " (extrapolated)"
        found.setdefault(title, []).append(point)
    return found


def point_data(point: Point) -> dict[str, Any]:
    low, high = point.interval
    return vars(point) | {"power": point.power, "low": low, "high": high}


def write_power(points: Sequence[Point], vary: str, path: Path, monitor: Monitor) -> None:
    suffix = check_suffix(path, SUFFIXES)
    if suffix in WRITERS:
        table = pa.Table.from_pylist([point_data(point) for point in points])
        filled = [name for name in table.column_names if table[name].null_count < len(table)]
        write_table(table.select(filled).rename_columns({"value": vary.replace("-", "_")}), path, monitor)
        return
    from matplotlib.figure import Figure

    from ranbox_gui.export.figures import styled

    with styled(), replacing(path) as draft:
        figure = Figure((5, 3.5), layout="constrained")
        axes = figure.add_subplot(
            xlabel=vary.replace("-", " ").capitalize(), ylabel="Power", ylim=(-0.03, 1.03)
        )
        for (title, curve), (colour, marker) in zip(curves(points).items(), STYLES, strict=False):
            errors = [[p.power - p.interval[0] for p in curve], [p.interval[1] - p.power for p in curve]]
            axes.errorbar(
                [p.value for p in curve],
                [p.power for p in curve],
                errors,
                color=colour,
                marker=marker,
                label=title,
                lw=1,
                ms=4,
            )
        axes.legend(frameon=False, title="68.3% Clopper–Pearson intervals")
        figure.savefig(draft, format=suffix[1:], dpi=300)
