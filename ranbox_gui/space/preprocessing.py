"""From a selection to a space: CVR or the removal of near copies, then PCA of the survivors, then the copula."""

from dataclasses import dataclass, replace

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.copula import select_columns
from ranbox_gui.space.cvr import choose_removals, describe_removals, near_copies, rank_correlation
from ranbox_gui.space.pca import fit_pca
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Recipe, Space

_LONG_ROWS, _FEWER_CELLS = 500_000, 64
"""Each cell costs a bit for every value. A grid with fine tails can do with fewer, and a long table needs the room."""


@dataclass(frozen=True, kw_only=True)
class Preprocessing:
    cells: int
    cvr: int = 0
    pca: int | None = None
    drops_copies: bool = False
    fine_tails: bool = False
    """For growth alone: the climb needs an even grid."""

    def columns_left(self, data: Selection) -> int:
        """CVR chooses among columns of numbers, and PCA takes those without blanks. The others stay as they are."""
        columns, ordered = len(data.names), sum(name not in data.categories for name in data.names)
        if self.cvr and ordered - self.cvr < 2:
            raise InputError(
                f"CVR cannot drop {self.cvr} of {ordered} numeric columns: 2 must remain. "
                f"Drop at most {max(ordered - 2, 0)}."
            )
        if self.pca is None:
            return columns - self.cvr
        left = len(data.plain) - self.cvr
        if self.pca > left:
            raise InputError(
                f"PCA cannot make {self.pca} components from {max(left, 0)} complete numeric columns. "
                + (f"Keep at most {left}." if left >= 2 else "Turn it off.")
            )
        return self.pca + columns - len(data.plain)


def _transformed(selection: Selection, recipe: Recipe, monitor: Monitor) -> Selection:
    hole = selection.hole and selection.hole.after(recipe.cvr, recipe.pca)
    return replace(selection.only(recipe.columns).projected(recipe.pca, monitor), hole=hole)


def build_space(selection: Selection, settings: Preprocessing, monitor: Monitor, threads: int = 1) -> Space:
    names, index, cvr, pca = list(selection.names), None, None, None
    ordered = [number for number, name in enumerate(names) if name not in selection.categories]
    if settings.columns_left(selection) < selection.fewest_columns:
        raise InputError("Too few columns have more than one value.")
    if (settings.cvr or settings.drops_copies) and len(ordered) >= 2:
        index = index_of(selection, settings.cells, monitor, threads, settings.fine_tails)
        correlation = rank_correlation(
            index.rank if len(ordered) == len(names) else index.rank[ordered], monitor
        )
        removed = (
            choose_removals(correlation, settings.cvr, monitor) if settings.cvr else near_copies(correlation)
        )
        if removed:
            cvr = describe_removals([names[number] for number in ordered], correlation, removed)
            kept = sorted(set(range(len(names))) - {ordered[place] for place in removed})
            names, index = [names[k] for k in kept], select_columns(index, kept)
    if settings.pca:
        plain = selection.only(names).plain
        pca = fit_pca(plain, [selection.columns[name] for name in plain], settings.pca, monitor)
        if taken := set(pca.components).intersection(names) - set(plain):
            raise InputError(
                f"PCA needs the name {listed(sorted(taken))} for a component. Rename that column."
            )
    recipe = Recipe(tuple(names), cvr, pca)
    if index is None or recipe.pca:
        return rebuild_space(selection, recipe, settings, monitor, threads)
    return Space(_transformed(selection, recipe, monitor), index, recipe)


def rebuild_space(
    selection: Selection, recipe: Recipe, settings: Preprocessing, monitor: Monitor, threads: int = 1
) -> Space:
    if absent := [name for name in recipe.columns if name not in selection.columns]:
        raise InputError(f"The table no longer has values to search in {listed(map(repr, absent))}.")
    sample = _transformed(selection, recipe, monitor)
    cells = (
        min(settings.cells, _FEWER_CELLS)
        if settings.fine_tails and sample.size > _LONG_ROWS
        else settings.cells
    )
    return Space(sample, index_of(sample, cells, monitor, threads, settings.fine_tails), recipe)
