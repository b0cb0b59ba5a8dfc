"""The samples of a reference, such as the processes of a simulation, as the layers of a stack."""

from collections.abc import Mapping

import numpy as np

from ranbox_gui.cuts.cut import category_text
from ranbox_gui.display.agreement import Side
from ranbox_gui.display.axis import BLANK
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.samples import sample_column

SAMPLE_COLOURS = ("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442", "#D55E00", "#0072B2", "#999999")
"""Okabe and Ito's colours, which colour-blind readers can tell apart. The largest sample gets the first."""


def samples_of(data: Selection, reference: Side) -> tuple[list[str], np.ndarray]:
    """The samples' names, the largest first, and each row's place among them. Those beyond the colours share one."""
    table, rows = reference.rows.table, reference.rows.rows
    if table is None or data.table is None or (name := sample_column(table, data.table)) is None:
        return ["Reference"], np.zeros(len(rows), np.intp)
    known = table.column(name).categories()
    codes = np.nan_to_num(table.column(name).codes(known)[rows], nan=len(known)).astype(np.intp)
    present, which = np.unique(codes, return_inverse=True)
    order = np.argsort(-np.bincount(which, reference.weights), kind="stable")
    names = [category_text(known[code]) if code < len(known) else BLANK for code in present[order]]
    if len(names) > (most := len(SAMPLE_COLOURS)):
        names[most - 1 :] = [f"{len(names) - most + 1} others"]
    return names, np.minimum(np.argsort(order), len(names) - 1)[which]


def stacked(samples: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The top of each sample's layer, from the highest down. A negative bin lowers the layers beneath it."""
    tops = np.cumsum(list(samples.values())[::-1], axis=0)[::-1]
    return dict(zip(samples, np.minimum.accumulate(tops), strict=True))
