"""Numbers the sets of rows that are not independent: those of one account, and exact repeats."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.column import spelled
from ranbox_gui.tables.repeats import first_copies
from ranbox_gui.tables.table import Table


def _first_of_account(tables: Sequence[Table], name: str) -> np.ndarray:
    """For each row of the tables end to end, the first row with its account. A blank is nobody's account."""
    columns = [table.column(name) if name in table.names else None for table in tables]
    known = list({spelled(each) for column in columns if column for each in column.categories()})
    codes = np.concatenate(
        [
            np.full(t.rows, np.nan) if c is None else c.codes(known)
            for t, c in zip(tables, columns, strict=True)
        ]
    )
    _, first, which = np.unique(codes, return_index=True, return_inverse=True)
    return np.where(np.isnan(codes), np.arange(len(codes)), first[which])


def _joined(links: Sequence[np.ndarray]) -> np.ndarray:
    """Each link names, for every row, a row that it belongs with."""
    if len(links) == 1:
        return links[0]
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows = len(links[0])
    pairs = np.tile(np.arange(rows), len(links)), np.concatenate(links)
    return np.asarray(
        connected_components(coo_array((np.ones(len(pairs[0])), pairs), (rows, rows)), False)[1]
    )


def account_numbers(
    tables: Sequence[Table], names: Sequence[str]
) -> tuple[list[np.ndarray] | None, list[str]]:
    """For each table, a number for every row, or None if all rows stand alone; and notices that say what was done.

    Rows that share any of the named accounts get one number, also across the tables.
    """
    starts = np.cumsum([0, *(table.rows for table in tables)])
    copies = [first_copies(table) for table in tables]
    links = []
    if any(firsts is not None for firsts in copies):
        parts = zip(tables, copies, starts, strict=False)
        links.append(
            np.concatenate([at + (np.arange(t.rows) if each is None else each) for t, each, at in parts])
        )
    accounts = [_first_of_account(tables, name) for name in names]
    if not links and not accounts:
        return None, []
    numbers, notices = _joined(links + accounts), []
    if len(accounts) > 1 and np.bincount(numbers).max() > len(numbers) / 2:
        notices.append(f"Together, {listed(names)} tie most rows to one another, so only {names[0]} counts.")
        numbers, names = _joined(links + accounts[:1]), names[:1]
    if names:
        count = counted(len(np.unique(numbers[: tables[0].rows])), "account")
        notices.append(
            f"Rows with the same {' or '.join(names)} are weighed against chance together: {count}."
        )
    return np.split(numbers, starts[1:-1]), notices
