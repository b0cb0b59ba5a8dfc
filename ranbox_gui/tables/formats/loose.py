"""Columns from Python values that need not be of one type, as JSON and SQLite have them."""

import json
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from ranbox_gui.tables.formats.grid import cell_text

BATCH_ROWS = 20_000


def _text(value: Any) -> str | None:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return None if value is None else value.hex() if isinstance(value, bytes) else cell_text(value)


def loose_column(values: Sequence[Any]) -> pa.Array:
    """Python values as one column. If their types differ it is text, which is then read as a text file's cells are."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or (len(kinds) == 1 and bytes not in kinds):
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            pass
    return pa.array([_text(value) for value in values], pa.string())
