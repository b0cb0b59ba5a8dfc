"""Puts categories and blanks into the index's unordered cells, which `kernels/layout.py` describes."""

import numpy as np

from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.limits import FEW_CATEGORIES, FEWEST_IN_CATEGORY

MOST_CATEGORIES, CATEGORY_BITS = 1022, 400_000_000
"""Each category that can be named in a cut has a bitset. On a long table they are fewer, to fit in so many bits."""


class CategoryCells:
    """The frequent categories of some rows have a cell each."""

    def __init__(self, codes: np.ndarray, known: int) -> None:
        counts = np.bincount(codes[~np.isnan(codes)].astype(np.intp), minlength=known)
        fewest = 1 if np.count_nonzero(counts) <= FEW_CATEGORIES else FEWEST_IN_CATEGORY
        most = min(np.count_nonzero(counts >= fewest), MOST_CATEGORIES, CATEGORY_BITS // len(codes))
        named = np.sort(np.argsort(-counts, kind="stable")[:most])
        self.count = len(named) + 2
        self.of_category = np.full(known, self.count - 2)
        self.of_category[named] = np.arange(len(named))

    def of(self, codes: np.ndarray) -> np.ndarray:
        places = np.where(np.isnan(codes), -1, codes).astype(np.intp)
        return np.asarray(np.append(self.of_category, self.count - 1)[places])


def category_cells(data: Selection) -> dict[str, CategoryCells]:
    return {
        n: CategoryCells(data.columns[n], len(data.categories[n])) for n in data.names if n in data.categories
    }


def index_of(
    data: Selection, cells: int, monitor: Monitor, threads: int = 1, fine_tails: bool = False
) -> Index:
    coded = category_cells(data)
    columns = [coded[name].of(values) if name in coded else values for name, values in data.columns.items()]
    extras = [coded[name].count if name in coded else int(name in data.blanks) for name in data.names]
    return build_index(columns, cells, monitor, threads, extras, fine_tails)
