"""How large a table may be. Each limit is far above real use, and is there to fail fast."""

from ranbox_gui.errors import InputError
from ranbox_gui.memory import available_bytes

FEWEST_ROWS = 20
"""A search cannot work with fewer."""
FEW_CATEGORIES, FEWEST_IN_CATEGORY = 20, 3
"""Among more categories than a reader can take in, one of a row or two is not worth naming."""
MOST_ROWS = 50_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 1_000_000_000
MOST_SHEET_CELLS = 100_000_000
MOST_UNPACKED_BYTES = 32 * 2**30
MOST_WORKBOOK_BYTES = 4 * 2**30
MOST_LINE_BYTES = 16 * 2**20
_SURELY_FITS = 64 * 2**20


def check_shape(rows: int, columns: int) -> None:
    fewer_rows = "Read its first rows (--max-rows) or a sample (--sample)"
    if columns > MOST_COLUMNS:
        raise InputError(
            f"it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Choose some (--read)."
        )
    if rows > MOST_ROWS:
        raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows. {fewer_rows}.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"it has more than the limit of {MOST_CELLS:,} values. {fewer_rows}, or fewer columns."
        )


def check_memory(size: float, held: int = 0) -> None:
    """Raises `InputError` if `size` bytes would not fit. `held` of them are in memory already."""
    if size - held > _SURELY_FITS and size - held > (free := available_bytes()):
        raise InputError(
            f"its values need about {size / 1e9:,.1f} GB of memory, and the limit of what is free is "
            f"{(free + held) / 1e9:,.1f} GB. Read its first rows (--max-rows), or fewer columns (--read)."
        )


def check_unpacked(size: int, workbook: bool = False) -> None:
    most = MOST_WORKBOOK_BYTES if workbook else MOST_UNPACKED_BYTES
    if size > most:
        raise InputError(f"it unpacks to more than the limit of {most / 2**30:g} GiB. Split it first.")
