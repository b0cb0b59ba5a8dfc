"""From a selection to a space: CVR or the removal of near copies, then PCA of the survivors, then the copula."""

from dataclasses import dataclass, replace

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.space.copula import build_index, select_columns
from ranbox_gui.space.cvr import choose_removals, describe_removals, near_copies, rank_correlation
from ranbox_gui.space.pca import fit_pca
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Recipe, Space


@dataclass(frozen=True, kw_only=True)
class Preprocessing:
    cells: int
    cvr: int = 0
    pca: int | None = None
    drops_copies: bool = False

    def columns_left(self, columns: int) -> int:
        left = columns - self.cvr
        if left < 2:
            raise InputError(
                f"CVR cannot drop {self.cvr} of {columns} columns: 2 must remain. Drop at most {columns - 2}."
            )
        if self.pca is not None and self.pca > left:
            raise InputError(
                f"PCA cannot make {self.pca} components from {left} columns. Keep at most {left}."
            )
        return self.pca or left


def _transformed(selection: Selection, recipe: Recipe, monitor: Monitor) -> Selection:
    hole = selection.hole and selection.hole.after(recipe.cvr, recipe.pca)
    return replace(selection.only(recipe.columns).projected(recipe.pca, monitor), hole=hole)


def build_space(selection: Selection, settings: Preprocessing, monitor: Monitor, threads: int = 1) -> Space:
    names, index, cvr = list(selection.names), None, None
    settings.columns_left(len(names))
    if settings.cvr or settings.drops_copies:
        index = build_index(list(selection.columns.values()), settings.cells, monitor, threads)
        correlation = rank_correlation(index.rank, monitor)
        removed = (
            choose_removals(correlation, settings.cvr, monitor) if settings.cvr else near_copies(correlation)
        )
        if removed:
            cvr = describe_removals(names, correlation, removed)
            kept = [number for number in range(len(names)) if number not in removed]
            names, index = [names[k] for k in kept], select_columns(index, kept)
    values = [selection.columns[name] for name in names]
    recipe = Recipe(
        tuple(names), cvr, fit_pca(names, values, settings.pca, monitor) if settings.pca else None
    )
    if index is None or recipe.pca:
        return rebuild_space(selection, recipe, settings.cells, monitor, threads)
    return Space(_transformed(selection, recipe, monitor), index, recipe)


def rebuild_space(
    selection: Selection, recipe: Recipe, cells: int, monitor: Monitor, threads: int = 1
) -> Space:
    if absent := [name for name in recipe.columns if name not in selection.columns]:
        raise InputError(f"The table no longer has values to search in {listed(map(repr, absent))}.")
    sample = _transformed(selection, recipe, monitor)
    return Space(sample, build_index(list(sample.columns.values()), cells, monitor, threads), recipe)
