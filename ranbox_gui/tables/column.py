"""A column of a table: its values, its kind and its role."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.tables.names import names_a_sequence, names_an_identifier
from ranbox_gui.tables.storage import Storage

_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)


def from_date(moment: datetime) -> float:
    return (moment - _EPOCH) / _MICROSECOND


def to_date(microseconds: float) -> datetime:
    earliest, latest = ((limit - _EPOCH) // _MICROSECOND for limit in (datetime.min, datetime.max))
    return _EPOCH + min(max(round(microseconds), earliest), latest) * _MICROSECOND


class Kind(StrEnum):
    NUMBER = "number"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    DATE = "date"
    TEXT = "text"


class Role(StrEnum):
    SEARCH = "search"
    LABEL = "label"
    WEIGHT = "weight"
    ACCOUNT = "account"
    IDENTIFIER = "identifier"
    IGNORED = "ignored"


Category = str | int | float


def spelled(value: object, stored_as: pa.DataType | None = None) -> str:
    """A value as a text file would hold it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return str(np.float32(value) if isinstance(value, float) and stored_as == pa.float32() else value)


def kind_of(data: pa.ChunkedArray) -> Kind:
    if pa.types.is_floating(data.type):
        return Kind.NUMBER
    if pa.types.is_integer(data.type):
        return Kind.INTEGER
    if pa.types.is_boolean(data.type):
        return Kind.BOOLEAN
    return Kind.DATE if pa.types.is_timestamp(data.type) else Kind.TEXT


def as_stored(numbers: np.ndarray, kind: pa.DataType) -> pa.ChunkedArray:
    """The way back from `Column.numbers`."""
    data = pa.chunked_array([pa.array(numbers, from_pandas=True)])
    if pa.types.is_floating(kind):
        return data.cast(kind)
    return pc.cast(pc.round(data), pa.int64(), safe=False).cast(kind, safe=False)


def name_of(column: "Column | None") -> str:
    """The name of a column that may be absent, as the options spell it: "" for none."""
    return column.name if column else ""


def count_missing(data: pa.ChunkedArray) -> int:
    if kind_of(data) is not Kind.NUMBER:
        return int(data.null_count)
    return len(data) - int(pc.sum(pc.is_finite(data)).as_py() or 0)


@dataclass(frozen=True)
class Behaviour:
    """How a column about the past of a row's account is made. See `behaviour.py`."""

    name: str
    formula: str
    keys: tuple[str, ...]
    """The accounts and the time, which pick the earlier rows."""
    seconds: int | None = None
    """How far it looks back, unless that is to the start of the table."""
    amount: str | None = None

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.keys, self.amount) if self.amount else self.keys


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    data: pa.ChunkedArray
    role: Role = Role.SEARCH
    missing: int = 0
    """How many values are absent, infinite or the blank code."""
    remark: str = ""
    """Why the column was not proposed for searching."""
    proposed: Role = Role.SEARCH
    proposed_if_mixed: Role = Role.SEARCH
    is_code: bool = False
    """The user has declared its numbers to be categories."""
    is_zoned: bool = False
    """Its times had a zone, and are in UTC."""
    truth_words: tuple[tuple[str, ...], ...] = ()
    """How the file spells no, and how yes."""
    is_account: bool = False
    """Rows that share a value of it are not independent. That holds also while it is searched."""
    blank_code: float | None = None
    """A number such as -999, which stays in `data` and counts as a blank."""
    formula: str | None = None
    """The formula of a column that a search added by itself, and that the user's own table therefore lacks."""
    behaviour: Behaviour | None = None
    has_history: bool = False
    """It is a behaviour column that counts the rows of another table too."""
    storage: Storage = field(default_factory=Storage)
    unit: str = ""
    """The unit of its numbers, such as "mas/yr", or "" if the file gives none."""

    @property
    def is_category(self) -> bool:
        return self.is_code or self.kind is Kind.TEXT

    @property
    def is_unordered(self) -> bool:
        """Whether it holds numbers that only name something."""
        is_named = self.proposed is Role.IDENTIFIER and names_an_identifier(self.name)
        is_numeric = self.kind in (Kind.INTEGER, Kind.NUMBER)
        return is_numeric and (self.is_account or is_named) and not names_a_sequence(self.name)

    @property
    def kind(self) -> Kind:
        return kind_of(self.data)

    @property
    def can_be_time(self) -> bool:
        return (
            self.kind in (Kind.DATE, Kind.INTEGER, Kind.NUMBER)
            and self.role is not Role.LABEL
            and not self.behaviour
        )

    @property
    def can_be_amount(self) -> bool:
        return self.can_be_time and self.kind is not Kind.DATE

    @cached_property
    def holds_days(self) -> bool:
        """Whether it holds dates without a time."""
        return self.kind is Kind.DATE and not self.is_zoned and not np.any(self.numbers() % 86_400e6 > 0)

    def with_data(self, data: pa.ChunkedArray) -> "Column":
        coded = 0
        if self.blank_code is not None:
            coded = pc.sum(pc.equal(pc.cast(data, pa.float64(), safe=False), self.blank_code)).as_py() or 0
        return replace(self, data=data, missing=count_missing(data) + coded)

    def with_blank_code(self, code: float | None) -> "Column":
        return self if code == self.blank_code else replace(self, blank_code=code).with_data(self.data)

    def numbers(self) -> np.ndarray:
        """The values as float64, with NaN for missing ones. Dates are microseconds since 1970."""
        if self.kind is Kind.TEXT:
            raise InputError(f"Column {self.name!r} holds text, where numbers are needed.")
        data = self.data.cast(pa.int64()) if self.kind is Kind.DATE else self.data
        values = np.asarray(pc.cast(data, pa.float64(), safe=False).to_numpy())
        return values if self.blank_code is None else np.where(values == self.blank_code, np.nan, values)

    def categories(self) -> list[Category]:
        """Its distinct values in order, without the blank."""
        found = pc.unique(self.data.drop_null()).to_pylist()
        return sorted(int(v) if isinstance(v, float) and v.is_integer() else v for v in found if v == v)

    def codes(self, categories: Sequence[Category]) -> np.ndarray:
        """Each row's place among some categories: NaN for a blank, and -1 for any other.

        Another file may hold the same codes as text, or as numbers.
        """
        numbers: dict[Category, int] = {spelled(each): place for place, each in enumerate(categories)}
        own = pc.unique(self.data)
        codes = [np.nan if v is None or v != v else numbers.get(spelled(v), -1) for v in own.to_pylist()]
        return np.asarray(np.array(codes, float)[pc.index_in(self.data, own).to_numpy()])

    def values(self) -> np.ndarray:
        """`numbers`, or for text its `codes`."""
        return self.codes(self.categories()) if self.kind is Kind.TEXT else self.numbers()
