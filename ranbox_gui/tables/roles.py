"""Proposes which columns to search, and which are labels, weights, accounts or identifiers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import names
from ranbox_gui.tables.blank_codes import find_blank_code
from ranbox_gui.tables.column import Column, Kind, Role, count_missing, kind_of
from ranbox_gui.tables.limits import FEW_CATEGORIES
from ranbox_gui.tables.read_options import ReadOptions

NEAR_UNIQUE, FREQUENT_VALUE = 0.9, 10
"""Text with this share of distinct values is an identifier, unless one of them is repeated this often."""

MOST_MISSING = 0.2
MOST_CLASSES = 10
_LEAST_REPEATED = 0.05
"""In an account, at least this share of the rows have the value of an earlier row. Fewer are slips in a key."""


def _has_few_values(data: pa.ChunkedArray, most: int) -> bool:
    # The head rules out continuous columns without hashing all their values.
    return all(pc.count_distinct(part).as_py() <= most for part in (data.slice(0, 1000), data))


def _is_label(name: str, data: pa.ChunkedArray, options: ReadOptions) -> bool:
    if names.names_a_target(name):
        return _has_few_values(data, 2)
    if names.names_a_label(name):
        return _has_few_values(data, MOST_CLASSES)
    # A number of disputes or the strength of an attack is a measurement.
    most = MOST_CLASSES if kind_of(data) is Kind.TEXT else 2
    return options.edition > 2 and names.names_an_outcome(name) and _has_few_values(data, most)


def _is_identifier(name: str, data: pa.ChunkedArray, lowest: object, highest: object) -> bool:
    kind = kind_of(data)
    if kind is Kind.TEXT and pc.all(pc.ascii_is_decimal(data.drop_null()[:1000])).as_py():
        return True
    if names.names_an_identifier(name):
        if kind is Kind.NUMBER:
            return bool(pc.all(pc.equal(pc.floor(data), data)).as_py())
        return kind in (Kind.INTEGER, Kind.TEXT)
    if kind is not Kind.INTEGER or not isinstance(lowest, int) or not isinstance(highest, int):
        return False
    if max(-lowest, highest) > 2**53:
        return True
    is_row_number = lowest in (0, 1) and highest - lowest + 1 == len(data) >= 20 and not data.null_count
    return is_row_number and bool(np.all(np.diff(data.to_numpy()) == 1))


def _propose(name: str, data: pa.ChunkedArray, label_taken: bool, options: ReadOptions) -> Column:
    column = Column(name, data, missing=count_missing(data))
    lowest, highest = (
        pc.min_max(data.cast(pa.int64()) if kind_of(data) is Kind.DATE else data).as_py().values()
    )

    def cast(role: Role, remark: str = "") -> Column:
        return replace(column, role=role, remark=remark)

    if column.missing == len(data):
        return cast(Role.IGNORED, "empty")
    if _is_label(name, data, options):
        # A second label would give the answer away just as the first would.
        return cast(Role.IGNORED if label_taken else Role.LABEL, "looks like a label")
    if _is_identifier(name, data, lowest, highest):
        return cast(Role.IDENTIFIER, "identifier")
    if kind_of(data) is Kind.TEXT:
        return cast(Role.IGNORED, "text")
    if lowest == highest:
        return cast(Role.IGNORED, "constant")
    if options.edition > 2 and name not in options.kinds:
        column = column.with_blank_code(find_blank_code(column, (lowest, highest)))
    if column.missing > MOST_MISSING * len(data):
        return cast(Role.IGNORED, f"{column.missing / len(data):.0%} missing")
    return cast(Role.SEARCH)


def _is_near_unique(data: pa.ChunkedArray) -> bool:
    counts = pc.value_counts(data.drop_null()).field("counts").to_numpy()
    return bool(len(counts) >= NEAR_UNIQUE * counts.sum() and counts.max() < FREQUENT_VALUE)


def _if_mixed(column: Column) -> Role:
    """The column's role in a mixed search, where text and blanks are no reason to leave it out."""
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


def _is_what_things_weigh(column: Column, others: Sequence[Column]) -> bool:
    """A parcel's weight is positive and takes many values, and is read off a scale or stays near a usual size."""
    values = column.numbers()
    values = values[np.isfinite(values)]
    if values.min() <= 0 or _has_few_values(column.data, FEW_CATEGORIES):
        return False
    if any(names.names_a_bodily_measure(each.name) for each in others):
        return True
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    is_read_off = middle < 1e6 and np.allclose(values, values.round(2), rtol=1e-7, atol=0)
    return bool(is_read_off or (5 < middle < 1e4 and high < 4 * low))


def _weight_among(columns: Sequence[Column]) -> str | None:
    numeric = [c for c in columns if c.kind in (Kind.NUMBER, Kind.INTEGER) and c.remark != "empty"]
    plain = (c for c in numeric if names.names_any_weight(c.name) and not _is_what_things_weigh(c, columns))
    specific = (c for c in numeric if names.names_a_sampling_weight(c.name))
    found = next(plain, None) or next(specific, None)
    return found.name if found else None


def repeated_values(column: Column) -> int:
    """How many distinct values it has, if they repeat as an account's do. Otherwise 0."""
    distinct = int(pc.count_distinct(column.data).as_py())
    return distinct if 1 < distinct <= (1 - _LEAST_REPEATED) * (len(column.data) - column.missing) else 0


def _accounts_among(columns: Sequence[Column]) -> list[str]:
    """The columns named for a card, a customer or the like. Failing that, the finest other identifier that repeats."""
    holders, others = [], {}
    for column in columns:
        is_key = column.role is Role.IDENTIFIER and names.names_an_identifier(column.name)
        is_identifier = column.role is Role.IDENTIFIER or names.names_an_identifier(column.name)
        if names.names_a_holder(column.name) and (is_identifier or column.kind in (Kind.TEXT, Kind.INTEGER)):
            # `card` may be Visa or Amex, and `n_user` is a count.
            is_word = column.kind is Kind.TEXT or column.name.isalpha()
            if repeated_values(column) > (1 if is_identifier else FEW_CATEGORIES) and (
                is_identifier or is_word
            ):
                holders.append(column.name)
        elif is_key and not names.names_a_grouping(column.name):
            others[column.name] = repeated_values(column)
    finest = max(others, key=others.__getitem__, default=None)
    return holders or ([finest] if finest and others[finest] > FEW_CATEGORIES else [])


def propose(
    arrays: Mapping[str, pa.ChunkedArray], monitor: Monitor, options: ReadOptions | None = None
) -> tuple[Column, ...]:
    options = options or ReadOptions()
    columns: list[Column] = []
    alike: dict[bytes, list[Column]] = {}
    label_taken = False
    for name, data in arrays.items():
        monitor.checkpoint("Looking at the columns", len(columns) / len(arrays))
        column = _propose(name, data, label_taken, options)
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
    special: dict[str | None, Role] = {}
    if options.edition > 2:
        special = {_weight_among(columns): Role.WEIGHT} | dict.fromkeys(
            _accounts_among(columns), Role.ACCOUNT
        )
    for place, column in enumerate(columns):
        if role := special.get(column.name):
            column = replace(column, role=role, remark=str(role), is_account=role is Role.ACCOUNT)
            columns[place] = replace(column, proposed=role, proposed_if_mixed=role).with_blank_code(None)
        else:
            columns[place] = replace(column, proposed=column.role, proposed_if_mixed=_if_mixed(column))
    return tuple(columns)
