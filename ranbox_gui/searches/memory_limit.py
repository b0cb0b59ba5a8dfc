"""Refuses, before it starts, a search that would not fit in memory."""

from ranbox_gui.backgrounds.model import simulated_rows
from ranbox_gui.errors import InputError
from ranbox_gui.memory import available_bytes
from ranbox_gui.searches.options import Options
from ranbox_gui.tables.table import Table


def bytes_needed(rows: int, columns: int, options: Options, reference_rows: int = 0) -> float:
    """The memory that a search needs beyond the table itself."""
    grid, method = (options.cells + 1) / 8 + 2, options.kind
    # Values, order, tie ends and ranks; then normal scores for widening, or standardised values for PCA.
    needed = rows * columns * (8 + 12 + grid + 2 + (16 if options.pca else 0))
    simulations = max(method.simulations, options.used_background.simulations, int(options.widen))
    needed += simulations * simulated_rows(rows) * columns * (grid + 4)
    if options.needs_reference:
        needed += reference_rows * columns * (grid + 8)
    needed += (rows + reference_rows) * columns * method.working_bytes
    return float(needed + 64 * rows + 64 * columns**2)


def check_memory(table: Table, options: Options, reference: Table | None, copies: int = 1) -> None:
    needed = copies * bytes_needed(
        table.rows, len(table.searched), options, reference.rows if reference else 0
    )
    available = available_bytes()
    if needed > available:
        fitting = int(0.8 * table.rows * available / needed)
        remedy = "Use fewer threads" if copies > 1 else f"Search a sample of {fitting:,} rows (--sample)"
        raise InputError(
            f"This needs about {needed / 1e9:.1f} GB of memory, and {available / 1e9:.1f} GB is free. "
            f"{remedy}, fewer columns, or a coarser grid (--epsilon)."
        )
