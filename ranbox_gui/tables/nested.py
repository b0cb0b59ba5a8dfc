"""Turns lists and records inside cells into plain columns."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.assemble import plain

MOST_FIXED_ELEMENTS = 100


def flatten(
    name: str, data: pa.Array | pa.ChunkedArray, elements: int
) -> Iterator[tuple[str, pa.ChunkedArray]]:
    """A record gives `name.field`. A jagged list gives `len(name)` and its leading `name[0]`, `name[1]`."""
    kind = data.type
    if pa.types.is_struct(kind):
        for field, member in zip(kind, data.flatten(), strict=True):
            yield from flatten(f"{name}.{field.name}", member, elements)
    elif pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        lengths, values = pc.list_value_length(data), pc.list_flatten(data)
        sizes = np.asarray(lengths.fill_null(0))
        is_short_and_fixed = getattr(kind, "list_size", np.inf) <= MOST_FIXED_ELEMENTS
        if not is_short_and_fixed:
            yield f"len({name})", plain(lengths)
        starts = np.cumsum(sizes) - sizes
        for place in range(kind.list_size if is_short_and_fixed else elements):
            yield from flatten(
                f"{name}[{place}]", values.take(pa.array(starts + place, mask=sizes <= place)), elements
            )
    else:
        yield name, plain(data)
