"""Teaching samples with a chosen number of signal and background rows."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.column import Column, Kind, Role, kind_of
from ranbox_gui.tables.labels import signal_rows, signal_value
from ranbox_gui.tables.settling import stacked
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.units import disagreement


def join(background: Table, signal: Table, edition: int) -> Table:
    """The columns that both have, and a new label that tells the files apart."""
    shared = [name for name in background.names if name in signal.names]
    if not shared:
        raise InputError(f"{background.name} and {signal.name} have no column name in common.")
    notices = [*background.notices, *(f"{signal.name}: {notice}" for notice in signal.notices)]
    if unshared := [name for name in background.names + signal.names if name not in shared]:
        notices.append(f"Left out, because only one of the two files has them: {listed(unshared)}.")
    columns = []
    for column in map(background.column, shared):
        data, said = stacked([background, signal], column.name, widens=edition > 2)
        if kind_of(data) is Kind.TEXT:
            column = column.with_blank_code(None)
        columns.append(column.with_data(data))
        notices += [*said, *disagreement(column.name, (column.unit, signal.column(column.name).unit))]
    name = unique_names([*shared, "signal"])[0][-1]
    is_signal = pa.chunked_array([np.repeat([0, 1], [background.rows, signal.rows])])
    places = np.concatenate([table.source_rows(np.arange(table.rows)) for table in (background, signal)])
    joined = Table(
        background.name,
        (*columns, Column(name, is_signal, proposed=Role.LABEL, proposed_if_mixed=Role.LABEL)),
        tuple(notices),
        where=background.where,
        computed=background.computed,
        taken_from=places,
    )
    return joined.with_roles({name: Role.LABEL})


def mix(table: Table, signal_count: int | None, background_count: int | None, seed: int) -> Table:
    """Signal and background rows, drawn without replacement and shuffled. None takes all the rows of that sort."""
    is_signal, rng = signal_rows(table), np.random.default_rng(seed)
    if is_signal is None or table.label is None:
        raise InputError("Mixing needs a label column (--label), or a second file of signal (--signal-file).")
    drawn = []
    is_background = ~is_signal & np.asarray(table.label.data.is_valid())
    for sort, mask, count in (
        ("signal", is_signal, signal_count),
        ("background", is_background, background_count),
    ):
        rows = np.flatnonzero(mask)
        if count is not None and count > len(rows):
            raise InputError(
                f"There are only {len(rows):,} {sort} rows to mix, not {count:,}. Ask for fewer."
            )
        drawn.append(rng.permutation(rows)[:count])
    if not len(drawn[0]) + len(drawn[1]):
        raise InputError("The mixture would have no rows. Ask for some.")
    notice = f"Mixed {len(drawn[0]):,} signal and {len(drawn[1]):,} background rows (seed {seed})."
    # The signal is no longer sure to be the rarest value, so it is named.
    signal = signal_value(table.label, table.signal) if len(drawn[0]) else None
    return replace(table.take(rng.permutation(np.concatenate(drawn)), notice), signal=signal)
