"""The columns in which a table as a whole differs from its reference."""

import numpy as np

from ranbox_gui.kernels.layout import Index
from ranbox_gui.tuning import LEAST_SHIFT, SHIFT_SIGMAS


def _effective_rows(index: Index) -> float:
    return float(index.weight.sum() ** 2 / (index.weight**2).sum()) if len(index.weight) else len(index.cell)


def shifted_columns(own: Index, reference: Index) -> list[tuple[int, float]]:
    """Each with the largest gap between the two sets' shares, of one cell or below one edge. The largest first."""
    noise, cells = (
        np.sqrt(1 / _effective_rows(own) + 1 / _effective_rows(reference)) / 2,
        own.position.shape[1] - 1,
    )
    found = []
    for column, extras in enumerate(np.diff(own.extra_start).tolist()):
        counts = [
            np.bincount(s.cell[:, column], s.weight if len(s.weight) else None, cells + extras)
            for s in (own, reference)
        ]
        gaps = counts[0] / counts[0].sum() - counts[1] / counts[1].sum()
        gap = float(max(np.abs(gaps).max(), np.abs(np.cumsum(gaps[:cells])).max()))
        if gap > max(LEAST_SHIFT, SHIFT_SIGMAS * noise):
            found.append((column, gap))
    return sorted(found, key=lambda each: -each[1])
