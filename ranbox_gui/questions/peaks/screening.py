"""A rough order of the columns by how likely each is to peak, so that a hint need not scan them all."""

from collections.abc import Iterator, Mapping

import numpy as np

from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.peaks.scan import FEWEST_IN_PEAK, best_z, chance_z
from ranbox_gui.questions.peaks.spectrum import FEWEST_CELLS, Spectrum

PATIENCE = 12
"""The scans end once so many columns in turn have shown no peak."""
_BESIDE = 2
"""A window is compared with so many times its rows on each side."""
_LARGEST_SHARE = 1 / 8
"""In larger windows, the top of any hump would pass for a peak."""
_CHUNK_VALUES = 100_000


def _crowding(ordered: np.ndarray) -> np.ndarray:
    """For sorted (columns, rows): about the z by which a window is denser than both of its sides."""
    steps = np.diff(ordered)
    # Equal values are taken to lie within one step of the column's rounding.
    finest = np.where(steps > 0, steps, np.inf).min(axis=1, keepdims=True, initial=np.inf)
    best, size, rows = np.zeros(len(ordered)), FEWEST_IN_PEAK, ordered.shape[1]
    while size <= max(_LARGEST_SHARE * rows, FEWEST_IN_PEAK):
        side = _BESIDE * size
        starts = np.arange(side, rows - size - side, size // 4)
        marks = np.stack([ordered[:, starts + shift] for shift in (-side, 0, size - 1, size - 1 + side)])
        left, width, right = np.diff(marks, axis=0) + finest
        ratios = np.fmax.reduce(np.minimum(left, right) / (_BESIDE * width), axis=1, initial=1.0)
        best, size = np.maximum(best, np.sqrt(size) * np.log(ratios)), 2 * size
    return best


def _likeliest_first(columns: Mapping[str, np.ndarray], monitor: Monitor) -> list[str]:
    names, crowding = list(columns), list[float]()
    if len(names) <= PATIENCE:
        return names
    step = max(_CHUNK_VALUES // len(columns[names[0]]), 1)
    for start in range(0, len(names), step):
        monitor.checkpoint("Looking for peaks")
        # Blanks and infinities make ratios that are not numbers, and those are passed over.
        with np.errstate(all="ignore"):
            crowding += _crowding(np.sort([columns[name] for name in names[start : start + step]])).tolist()
    return [names[place] for place in np.argsort(np.negative(crowding), kind="stable")]


def peaked_columns(
    columns: Mapping[str, np.ndarray], accounts: np.ndarray | None, monitor: Monitor
) -> Iterator[tuple[str, float]]:
    """The columns with a peak that is beyond chance, each with its z."""
    misses = 0
    for name in _likeliest_first(columns, monitor):
        monitor.checkpoint("Looking for peaks")
        spectrum = Spectrum(columns[name], accounts, is_quick=True)
        if (z := best_z(spectrum)) > chance_z(spectrum, len(columns)):
            misses = 0
            yield name, z
        elif spectrum.cells >= FEWEST_CELLS and (misses := misses + 1) == PATIENCE:
            return
