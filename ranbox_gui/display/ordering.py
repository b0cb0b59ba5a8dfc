"""The orders in which findings can be listed. A finding keeps its number in each."""

from collections.abc import Sequence

from ranbox_gui.cuts.box import Box
from ranbox_gui.errors import InputError
from ranbox_gui.tables.table import Table

FOUND, AMOUNT = ORDERS = ("found", "amount")


def check_order(order: str, table: Table) -> None:
    if order == AMOUNT and table.amount is None:
        raise InputError(f"{table.name} has no amount to order the findings by. Name its column (--amount).")


def in_order(boxes: Sequence[Box], order: str) -> list[tuple[int, Box]]:
    """Each box with its number, from 1. By amount the largest come first, and shifts and relations last."""
    numbered = list(enumerate(boxes, 1))
    if order == AMOUNT:
        numbered.sort(key=lambda each: (each[1].is_background, -(each[1].amount or 0.0)))
    return numbered
