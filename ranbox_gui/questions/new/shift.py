"""The columns in which a table as a whole differs from its reference."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ranbox_gui.cuts.facts import RunFacts
from ranbox_gui.kernels.layout import Index

LEAST_SHIFT, SHIFT_SIGMAS = 0.05, 4.5
"""A column has shifted if more of its rows have moved than a finding holds, and more than chance would move."""


@dataclass(frozen=True)
class Shifts(RunFacts):
    kind = "shifts"
    columns: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {"shifted": list(self.columns)}


def _effective_rows(index: Index) -> float:
    return float(index.weight.sum() ** 2 / (index.weight**2).sum()) if len(index.weight) else len(index.cell)


def shifted_columns(
    own: Index, reference: Index, design_effect: Callable[[np.ndarray, np.ndarray], float]
) -> list[tuple[int, float]]:
    """Each with the largest gap between the two sets' shares, of one cell or below one edge. The largest first.

    `design_effect` says how many of some rows of the two sets are worth one independent row.
    """
    noise = np.sqrt(1 / _effective_rows(own) + 1 / _effective_rows(reference)) / 2
    cells = own.position.shape[1] - 1
    found = []
    for column, extras in enumerate(np.diff(own.extra_start).tolist()):
        counts = [
            np.bincount(s.cell[:, column], s.weight if len(s.weight) else None, cells + extras)
            for s in (own, reference)
        ]
        gaps = counts[0] / counts[0].sum() - counts[1] / counts[1].sum()
        if extras > 1:
            # The rare categories are those that are rare in the table, so the reference always has more of them.
            gaps[-2] = 0
        below = np.abs(np.cumsum(gaps[:cells]))
        gap = float(max(np.abs(gaps).max(), below.max()))
        if gap <= max(LEAST_SHIFT, SHIFT_SIGMAS * noise):
            continue
        moved = np.arange(below.argmax() + 1) if gap == below.max() else np.abs(gaps).argmax()
        effect = design_effect(*(np.flatnonzero(np.isin(s.cell[:, column], moved)) for s in (own, reference)))
        if gap > SHIFT_SIGMAS * noise * effect**0.5:
            found.append((column, gap))
    return sorted(found, key=lambda each: -each[1])
