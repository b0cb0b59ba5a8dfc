"""Proposes which columns to search, and which are labels or identifiers."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.table import Column, Kind, Role, count_missing, kind_of
from ranbox_gui.tuning import FREQUENT_VALUE, NEAR_UNIQUE

MOST_MISSING = 0.2
MOST_CLASSES = 10
_LABEL = re.compile(
    r"(is )?(class|label|signal|target|truth|fraud|fraudulent|anomaly|outlier)( label| flag| id)?"
    r"|true (class|label)|ground truth"
)
_IDENTIFIER = re.compile(
    r"(run|event|evt|entry|row|record|serial|ls|lumi(nosity)? ?(section|block|sec|blk)?) ?(number|num|no|nr)?"
    r"|(.* )?(account|acct|acc|a c|card|cc|customer|cust|client|member|invoice|inv|order|phone|tel|transaction"
    r"|trans|txn|tx|policy|ref|reference|receipt|ticket|serial|cheque|check|employee|student|routing|tracking)"
    r" ?(number|num|no|nr|nbr)|iban|ssn|isbn|phone|(obj|spec ?obj|source|event|run|user|customer|row)id"
    r"|(.* )?(id|uuid|guid)|id .*|index|idx|unnamed( \d+)?|index level \d+|zip( code)?|post(al)? ?code"
)


def _words(name: str) -> str:
    """`EventNumber` and `event_number` are both "event number"."""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("#", " no ")).lower())
    )


def _has_few_values(data: pa.ChunkedArray, most: int) -> bool:
    # The head rules out continuous columns without hashing all their values.
    return all(pc.count_distinct(part).as_py() <= most for part in (data.slice(0, 1000), data))


def _is_label(name: str, data: pa.ChunkedArray) -> bool:
    words = _words(name)
    if words == "y":
        return _has_few_values(data, 2)
    return _LABEL.fullmatch(words) is not None and _has_few_values(data, MOST_CLASSES)


def names_an_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(_words(name)) is not None


def names_a_date(name: str) -> bool:
    return (
        re.search(r"date|datum|fecha|time|\b(day|when|ts|dt|created|posted|born|dob)\b", _words(name))
        is not None
    )


def _is_identifier(name: str, data: pa.ChunkedArray, lowest: object, highest: object) -> bool:
    kind = kind_of(data)
    if kind is Kind.TEXT and pc.all(pc.ascii_is_decimal(data.drop_null()[:1000])).as_py():
        return True
    if names_an_identifier(name):
        if kind is Kind.NUMBER:
            return bool(pc.all(pc.equal(pc.floor(data), data)).as_py())
        return kind in (Kind.INTEGER, Kind.TEXT)
    if kind is not Kind.INTEGER or not isinstance(lowest, int) or not isinstance(highest, int):
        return False
    if max(-lowest, highest) > 2**53:
        return True
    is_row_number = lowest in (0, 1) and highest - lowest + 1 == len(data) >= 20 and not data.null_count
    return is_row_number and bool(np.all(np.diff(data.to_numpy()) == 1))


def _propose(name: str, data: pa.ChunkedArray, label_taken: bool) -> Column:
    missing = count_missing(data)
    lowest, highest = (
        pc.min_max(data.cast(pa.int64()) if kind_of(data) is Kind.DATE else data).as_py().values()
    )

    def column(role: Role, remark: str = "") -> Column:
        return Column(name, data, role, missing, remark)

    if missing == len(data):
        return column(Role.IGNORED, "empty")
    if _is_label(name, data):
        # A second label would give the answer away just as the first would.
        return column(Role.IGNORED if label_taken else Role.LABEL, "looks like a label")
    if _is_identifier(name, data, lowest, highest):
        return column(Role.IDENTIFIER, "identifier")
    if kind_of(data) is Kind.TEXT:
        return column(Role.IGNORED, "text")
    if lowest == highest:
        return column(Role.IGNORED, "constant")
    if missing > MOST_MISSING * len(data):
        return column(Role.IGNORED, f"{missing / len(data):.0%} missing")
    return column(Role.SEARCH)


def _is_near_unique(data: pa.ChunkedArray) -> bool:
    counts = pc.value_counts(data.drop_null()).field("counts").to_numpy()
    return bool(len(counts) >= NEAR_UNIQUE * counts.sum() and counts.max() < FREQUENT_VALUE)


def _if_mixed(column: Column) -> Role:
    """Text and blanks are no reason to leave a column out."""
    if column.remark in ("empty", "looks like a label") or column.remark.startswith("same as"):
        return column.role
    if column.kind is not Kind.TEXT:
        return Role.SEARCH if column.role is Role.IGNORED and column.missing else column.role
    if _is_near_unique(column.data):
        return Role.IDENTIFIER
    return Role.IGNORED if not column.missing and _has_few_values(column.data, 1) else Role.SEARCH


def _ends_in_unnamed_label(columns: list[Column]) -> bool:
    """Data sets without a header conventionally put a 0/1 class last."""
    *others, last = columns
    return (
        last.name == f"x{len(others)}"
        and last.kind is Kind.INTEGER
        and last.role is Role.SEARCH
        and set(pc.min_max(last.data).as_py().values()) == {0, 1}
        and len(others) >= 2
        and all(column.kind is Kind.NUMBER for column in others)
    )


def propose(arrays: Mapping[str, pa.ChunkedArray], monitor: Monitor) -> tuple[Column, ...]:
    columns: list[Column] = []
    alike: dict[bytes, list[Column]] = {}
    label_taken = False
    for name, data in arrays.items():
        monitor.checkpoint("Looking at the columns", len(columns) / len(arrays))
        column = _propose(name, data, label_taken)
        label_taken |= column.role is Role.LABEL
        if column.role is Role.SEARCH and len(data) >= 20:
            # A copy of a column makes the densest box of all, and says nothing.
            earlier = alike.setdefault(replace(column, data=data[:100]).numbers().tobytes(), [])
            twin = next(
                (e for e in earlier if np.array_equal(e.numbers(), column.numbers(), equal_nan=True)), None
            )
            if twin is None:
                earlier.append(column)
            else:
                column = replace(column, role=Role.IGNORED, remark=f"same as {twin.name}")
        columns.append(column)
    if _ends_in_unnamed_label(columns):
        columns[-1] = replace(columns[-1], role=Role.LABEL, remark="looks like a label")
    return tuple(
        replace(column, proposed=column.role, proposed_if_mixed=_if_mixed(column)) for column in columns
    )
