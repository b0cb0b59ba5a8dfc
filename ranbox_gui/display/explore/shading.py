"""Turns counts and a column's values into colours, each with its key."""

import math
from collections.abc import Sequence

import numpy as np

from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.explore.binning import Grid
from ranbox_gui.display.explore.picture import Key
from ranbox_gui.display.explore.rulers import CategoryRuler, Ruler
from ranbox_gui.display.explore.ticks import linear_ticks, power_ticks

_STEPS = 256
_PEAKED = 15
"""Where the fullest cell has so many times the rows of the usual one, shades follow the logarithm of the count."""
_TICKS = 6


def _colours(names: Sequence[str]) -> np.ndarray:
    return np.array([list(bytes.fromhex(name)) for name in names], np.uint8)


def _ramp(*names: str) -> np.ndarray:
    stops, places = _colours(names), np.linspace(0, len(names) - 1, _STEPS)
    return np.transpose([np.interp(places, range(len(names)), part) for part in stops.T]).astype(np.uint8)


_ON_LIGHT = _ramp("c3dcef", "6fb0dc", "1f7fbf", "0b4487", "060f33")
_ON_DARK = _ramp("2b4d6e", "1f74b3", "4fa8e0", "a9dbf7", "ffffff")
_BEHIND_ON_LIGHT = _ramp("dde9f4", "b3cfea", "86abd9", "5c7fbf")
_BEHIND_ON_DARK = _ramp("263a52", "2c4f80", "3c66ad", "6688d6")
"""Paler shades, against which the box's rows and the reference stand out."""
_PLASMA = _ramp("2a0593", "6a00a8", "b12a90", "e16462", "fca636", "f5db25")
_PLASMA_ON_DARK = _ramp("6048e0", "9c3fd0", "cc4778", "ed7953", "fdb42f", "f0f921")
"""matplotlib's plasma has no green, which is the box's colour. On a dark ground its darkest shades are lightened."""
_OF_CATEGORIES = _colours(["56b4e9", "e69f00", "cc79a7", "0072b2", "d55e00", "d8c800", "8c564b"])
GREY = _colours(["999999"])[0]


def _shades(ramp: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The colours of levels from 0 to 1. NaN is grey."""
    steps = np.nan_to_num(levels * (_STEPS - 1)).clip(0, _STEPS - 1).round().astype(np.intp)
    return np.where(np.isnan(levels)[..., None], GREY, ramp[steps])


def of_counts(counts: np.ndarray, is_dark: bool, is_behind: bool) -> tuple[np.ndarray, Key]:
    """The scale runs up to the fullest cell, so that no crowd is ever a solid patch."""
    ramp, most = _ON_DARK if is_dark else _ON_LIGHT, max(int(counts.max()), 2)
    if is_behind:
        ramp = _BEHIND_ON_DARK if is_dark else _BEHIND_ON_LIGHT
    if most > _PEAKED * np.median(counts[counts > 0]):
        levels = np.log(np.maximum(counts, 1)) / math.log(most)
        ticks = [(math.log(count) / math.log(most), text) for count, text in power_ticks(1, most, _TICKS)]
    else:
        levels = (counts - 1) / (most - 1)
        ticks = [((count - 1) / (most - 1), text) for count, text in linear_ticks(1, most, _TICKS, 1)]
    return _shades(ramp, levels), Key("rows in a bin", ramp, ticks)


def _of_categories(ruler: CategoryRuler, places: np.ndarray, grid: Grid | None) -> tuple[np.ndarray, Key]:
    """A category keeps its colour at every zoom, if the column has few enough to give each one."""
    places = places.round().astype(np.int32)
    named = np.arange(1, ruler.count + 1)
    if ruler.count > len(_OF_CATEGORIES):
        counts = np.bincount(places if grid is None else places[grid.inside], minlength=ruler.count + 1)
        named = np.argsort(-counts, kind="stable")[: min(len(_OF_CATEGORIES), np.count_nonzero(counts))]
    lookup = np.full(ruler.count + 1, len(named), np.uint8)
    lookup[named] = np.arange(len(named))
    groups, palette = lookup[places], np.vstack([_OF_CATEGORIES[: len(named)], GREY])
    title, names = ruler.title, [ruler.label(place) for place in named.tolist()]
    if grid is not None:
        groups, title = grid.commonest(groups, len(palette)), f"commonest {title}"
    if np.any(groups == len(named)):
        names.append("others")
    return palette[groups], Key(title, palette, names=names)


def of_column(
    ruler: Ruler, rows: np.ndarray | slice, grid: Grid | None, is_dark: bool
) -> tuple[np.ndarray, Key]:
    """The colour of each of some rows. Given their grid, it is that of each bin instead."""
    if isinstance(ruler, CategoryRuler):
        return _of_categories(ruler, ruler.places[rows], grid)
    places = ruler.place(ruler.axis.values[rows]) if ruler.cell else ruler.places[rows]
    if grid is not None:
        counts = grid.bins(~is_blank) if (is_blank := np.isnan(places)).any() else grid.bins()
        places = np.divide(grid.bins(places), counts, out=np.full(counts.shape, np.nan), where=counts > 0)
    filled = places[~np.isnan(places)]
    low, high = np.quantile(filled, [0.02, 0.98]).tolist() if len(filled) else (0.0, 1.0)
    if high - low <= 1e-9 * abs(low):
        low, high = ruler.whole(filled)
    found = ruler.ticks(low, high, _TICKS)
    if len(found) < 2 and ruler.cell:
        found = linear_ticks(low, high, _TICKS) if type(ruler) is Ruler else found
    ticks: Ticks = [((place - low) / (high - low), text) for place, text in found]
    ramp, title = (
        _PLASMA_ON_DARK if is_dark else _PLASMA,
        ruler.title if grid is None else f"mean {ruler.title}",
    )
    return _shades(ramp, (places - low) / (high - low)), Key(title, ramp, ticks)
