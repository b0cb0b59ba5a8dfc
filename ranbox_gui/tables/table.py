"""A table as it was read: exact values, and the part that each column plays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import suggestion
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.names import money_rank, names_a_sequence, names_an_identifier, names_another_date
from ranbox_gui.tables.read_options import ReadOptions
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


@dataclass(frozen=True)
class Remedy:
    """Kinds to read some columns as, in answer to a notice."""

    title: str
    kinds: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Origin:
    path: Path
    options: ReadOptions
    parts: tuple[str, ...] = ()
    detected: Mapping[str, str] = field(default_factory=dict)
    """For each option that applies to this format, what was used, in words."""
    doubtful: tuple[str, ...] = ()
    """The columns that stay text until the user makes a choice."""
    remedies: tuple[Remedy, ...] = ()
    worded: tuple[str, ...] = ()
    """Columns that are not text, though written with letters or signs."""
    pieces: tuple[Path, ...] = ()
    """The files of a partitioned table."""
    choices: tuple[Choices, ...] = ()
    """The choices made for each file that was read by itself, in the order of `files`."""

    @property
    def is_ambiguous(self) -> bool:
        return bool(self.doubtful)

    @property
    def files(self) -> list[Path]:
        return [self.path, *map(Path, filter(None, [*self.options.more_files, self.options.signal_file]))]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    name: str
    columns: tuple[Column, ...]
    notices: tuple[str, ...] = ()
    signal: str | None = None
    """The label's value that marks signal, or None for the likeliest."""
    origin: Origin | None = None
    without: tuple[str, ...] = ()
    """Conditions. A row that meets one stays in the table, but is not searched."""
    mixed: bool = False
    """Whether categories and blanks are searched. Otherwise a row with a blank is left out."""
    has_chosen_accounts: bool = False
    """The user has said which columns are accounts, so no other is taken for one."""
    chosen_time: str | None = None
    """The column that says when each row happened. It is "" for none, and None for the proposed one."""
    chosen_amount: str | None = None
    """The column that holds each row's money. It is "" for none, and None for the proposed one."""
    behaviour: bool | None = None
    """Whether it gets behaviour columns. With None it does, but only the four questions search them."""
    behaviour_tried: tuple[Behaviour, ...] = ()
    """What its behaviour columns were chosen from. Those that say nothing were left out."""
    named: frozenset[str] = frozenset()
    """The columns that the user chose for the search by name, whether or not they were proposed."""
    has_repeats: bool = False
    """Rows were found, on reading, that repeat one another exactly."""
    where: str | None = None
    """The condition by which rows were kept when it was read."""
    computed: Mapping[str, str] = field(default_factory=dict)
    """The formulas of the columns that were added then."""
    taken_from: np.ndarray | None = None
    """Each row's place among the source's rows, unless that is simply its place here."""
    copied_from: tuple[Path, ...] = ()
    """For a table that was embedded in an analysis: the files that it was read from."""

    def __repr__(self) -> str:
        return f"<Table {self.name!r}: {self.rows} rows, {len(self.columns)} columns>"

    def __getitem__(self, name: str) -> np.ndarray:
        """A column's values as a numpy array."""
        return np.asarray(self.column(name).data.to_numpy())

    @property
    def rows(self) -> int:
        return len(self.columns[0].data)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def files(self) -> list[Path]:
        if self.origin is None:
            return list(self.copied_from)
        return list(dict.fromkeys([*self.origin.files, *self.origin.pieces]))

    @property
    def chosen_kinds(self) -> Mapping[str, str]:
        return self.origin.options.kinds if self.origin else {}

    @property
    def searched(self) -> list[Column]:
        return [column for column in self.columns if column.role is Role.SEARCH]

    @property
    def label(self) -> Column | None:
        return next((column for column in self.columns if column.role is Role.LABEL), None)

    @property
    def weight(self) -> Column | None:
        return next((column for column in self.columns if column.role is Role.WEIGHT), None)

    @property
    def accounts(self) -> list[Column]:
        return [column for column in self.columns if column.is_account]

    @property
    def behaviour_columns(self) -> list[Column]:
        return [column for column in self.columns if column.behaviour]

    def with_behaviour_columns(self, columns: Sequence[Column], tried: tuple[Behaviour, ...]) -> "Table":
        """These take the place of those that it has."""
        gone = {column.name for column in self.behaviour_columns}
        computed = {name: formula for name, formula in self.computed.items() if name not in gone}
        return replace(
            self,
            columns=(*(column for column in self.columns if not column.behaviour), *columns),
            computed=computed | {column.name: str(column.formula) for column in columns},
            behaviour_tried=tried,
        )

    @property
    def proposed_time(self) -> Column | None:
        """The first column of dates that varies, is mostly filled, and is no birthday or the like."""
        dates = (c for c in self.columns if c.kind is Kind.DATE and c.proposed is Role.SEARCH)
        return next((c for c in dates if c.can_be_time and not names_another_date(c.name)), None)

    @property
    def proposed_amount(self) -> Column | None:
        """The first of the numeric columns whose names most surely say money."""
        numeric = [c for c in self.columns if c.can_be_amount and c.proposed_if_mixed is Role.SEARCH]
        best = max(numeric, key=lambda column: money_rank(column.name), default=None)
        return best if best and money_rank(best.name) else None

    @property
    def time(self) -> Column | None:
        """When each row happened: dates, or numbers that grow with time. It is searched like any other column."""
        if self.chosen_time is None:
            return self.proposed_time
        return next((c for c in self.columns if c.name == self.chosen_time and c.can_be_time), None)

    @property
    def amount(self) -> Column | None:
        """Each row's money, which may be negative or blank. It is searched like any other column."""
        if self.chosen_amount is None:
            return self.proposed_amount
        return next((c for c in self.columns if c.name == self.chosen_amount and c.can_be_amount), None)

    def with_time_and_amount(self, time: str | None = None, amount: str | None = None) -> "Table":
        """Each is a column's name, or "" for none. None keeps what the table has."""
        for name, part in ((time, "time"), (amount, "amount")):
            if not name:
                continue
            column = self.column(name)
            if column.role is Role.LABEL:
                raise InputError(f"{name!r} is the label, so it cannot be the {part} too.")
            if column.behaviour:
                raise InputError(f"{name!r} is a behaviour column, so it cannot be the {part}.")
            if not (column.can_be_time if part == "time" else column.can_be_amount):
                needed = "dates or numbers" if part == "time" else "numbers"
                raise InputError(
                    f"The {part} must be a column of {needed}, and {name!r} is read as {column.kind}."
                )
        return replace(
            self,
            chosen_time=self.chosen_time if time is None else time,
            chosen_amount=self.chosen_amount if amount is None else amount,
        )

    def source_rows(self, rows: np.ndarray) -> np.ndarray:
        """These rows' places in the source, from 0."""
        return rows if self.taken_from is None else self.taken_from[rows]

    def take(self, rows: np.ndarray, notice: str) -> "Table":
        columns = tuple(column.with_data(column.data.take(rows)) for column in self.columns)
        return replace(
            self, columns=columns, taken_from=self.source_rows(rows), notices=(*self.notices, notice)
        )

    def column(self, name: str) -> Column:
        for column in self.columns:
            if column.name == name:
                return column
        raise InputError(f"There is no column {name!r}. {suggestion(name, self.names)}")

    def with_roles(self, roles: Mapping[str, Role]) -> "Table":
        """A new label or weight takes the place of the old one, which is then ignored.

        Categories make the search mixed. An account that is left out of the search stays an account.
        """
        named = [(self.column(name), role) for name, role in roles.items()]
        mixed = self.mixed or any(column.is_category and role is Role.SEARCH for column, role in named)
        changes, signal = dict(roles), self.signal
        for sole, holder in ((Role.LABEL, self.label), (Role.WEIGHT, self.weight)):
            names = [name for name, role in roles.items() if role is sole]
            if len(names) > 1:
                raise InputError(f"Only one column can be the {sole}.")
            if holder is not None and names and names[0] != holder.name:
                changes.setdefault(holder.name, Role.IGNORED)
                signal = None if sole is Role.LABEL else signal
        for column, role in named:
            if column.behaviour and role in (Role.LABEL, Role.WEIGHT, Role.ACCOUNT):
                raise InputError(f"{column.name!r} is a behaviour column, so it cannot be the {role}.")
            if role is Role.WEIGHT and column.kind in (Kind.TEXT, Kind.DATE):
                raise InputError(
                    f"Column {column.name!r} holds {column.kind}, and a weight must be a number."
                )

        def cast(column: Column, role: Role) -> Column:
            is_account = role is Role.ACCOUNT or (column.is_account and role not in (Role.LABEL, Role.WEIGHT))
            is_idle = is_account and role is not Role.SEARCH
            return replace(column, role=Role.ACCOUNT if is_idle else role, is_account=is_account)

        columns = tuple(cast(column, changes.get(column.name, column.role)) for column in self.columns)
        return replace(self, columns=columns, signal=signal, mixed=mixed)

    def with_accounts(self, names: Collection[str]) -> "Table":
        """Just these columns are accounts. One that was searched by choice still is."""
        roles = {}
        for column in map(self.column, names):
            if not column.is_account:
                roles[column.name] = Role.ACCOUNT
        columns = tuple(
            replace(c, is_account=False, role=Role.IDENTIFIER if c.role is Role.ACCOUNT else c.role)
            if c.name not in names
            else c
            for c in self.columns
        )
        return replace(self, columns=columns, has_chosen_accounts=True).with_roles(roles)

    def ticked(self, names: Collection[str]) -> "Table":
        """The table with these columns searched.

        Identifiers such as `user_id` have no order, so they become categories.
        """
        unordered = [n for n in names if self.column(n).is_unordered and self.chosen_kinds.get(n) != "number"]
        table = replace(self, named=self.named.union(names))
        return table.with_categories(unordered).with_roles(dict.fromkeys(names, Role.SEARCH))

    def written_as(
        self, zoned: Collection[str], truth_words: Mapping[str, tuple[tuple[str, ...], ...]]
    ) -> "Table":
        """Keeps what exported code must know of how the source has its times and truth values."""
        columns = (
            replace(
                c,
                is_zoned=c.kind is Kind.DATE and c.name in zoned,
                truth_words=truth_words.get(c.name, ()) if c.kind is Kind.BOOLEAN else (),
            )
            for c in self.columns
        )
        return replace(self, columns=tuple(columns))

    def stored_as(self, storages: Mapping[str, Storage]) -> "Table":
        return replace(
            self, columns=tuple(replace(c, storage=storages.get(c.name, c.storage)) for c in self.columns)
        )

    def written_like(self, *others: "Table") -> "Table":
        columns = [column for table in others for column in table.columns]
        storages: dict[str, Storage] = {}
        for column in columns:
            storages[column.name] = column.storage.joined(storages.get(column.name, column.storage))
        return self.stored_as(storages).written_as(
            {c.name for c in columns if c.is_zoned}, {c.name: c.truth_words for c in columns if c.truth_words}
        )

    def with_roles_of(self, other: "Table") -> "Table":
        """Takes the roles of an earlier state of this table. Columns that it has gained since are ignored."""
        earlier = {c.name: c for c in other.columns if not c.behaviour}
        own = self.with_behaviour_columns((), ())
        columns = tuple(earlier.get(c.name) or replace(c, role=Role.IGNORED) for c in own.columns)
        return replace(
            own,
            columns=columns,
            signal=other.signal,
            mixed=other.mixed,
            has_chosen_accounts=other.has_chosen_accounts,
            chosen_time=other.chosen_time,
            chosen_amount=other.chosen_amount,
            named=other.named,
            behaviour=other.behaviour,
        ).with_behaviour_columns(other.behaviour_columns, other.behaviour_tried)

    def proposal(self, column: Column) -> Role:
        return column.proposed_if_mixed if self.mixed else column.proposed

    def with_mixed(self, mixed: bool, chosen: Collection[str] = ()) -> "Table":
        """Each column whose role was only proposed, and not `chosen`, gets the other proposal."""

        def role(column: Column) -> Role:
            if column.role is self.proposal(column) and column.name not in chosen:
                return column.proposed_if_mixed if mixed else column.proposed
            return (
                Role.IGNORED
                if column.is_category and column.role is Role.SEARCH and not mixed
                else column.role
            )

        columns = tuple(replace(column, role=role(column)) for column in self.columns)
        return replace(self, columns=columns, mixed=mixed).with_roles({})

    def with_categories(self, names: Collection[str], are_categories: bool = True) -> "Table":
        """Declares columns of codes to be categories, or to be numbers again."""
        for name in names:
            if self.column(name).kind is Kind.DATE or (
                self.column(name).kind is Kind.NUMBER and np.isinf(self[name]).any()
            ):
                raise InputError(f"Column {name!r} holds dates or infinities, which cannot be categories.")
        # Text is one already, and so in effect is a truth value.
        codes = [name for name in names if self.column(name).kind in (Kind.INTEGER, Kind.NUMBER)]
        columns = tuple(replace(c, is_code=are_categories) if c.name in codes else c for c in self.columns)
        return replace(self, columns=columns)

    def choose(
        self, columns: Sequence[str] | None = None, label: str | None = None, signal: object = None
    ) -> "Table":
        """Search just these columns, and score with this label. None keeps what was proposed."""
        table = self
        if columns is not None:
            if label in columns:
                raise InputError(
                    f"{label!r} is the label, which is never searched. Leave it out of the columns."
                )
            table = self.with_roles({column.name: Role.IGNORED for column in self.searched}).ticked(columns)
        if label is not None:
            table = table.with_roles({label: Role.LABEL})
        if signal is None:
            return table
        if table.label is None:
            raise InputError("A signal value was given, but no label column. Name the label too.")
        return replace(table, signal=str(signal))
