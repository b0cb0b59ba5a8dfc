"""A table as it was read: exact values, and the part that each column plays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import suggestion
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.column import (
    Behaviour,
    Column,
    Kind,
    Role,
)
from ranbox_gui.tables.names import money_rank, names_another_date
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.storage import Storage
from ranbox_gui.tables.units import common_unit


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

    @cached_property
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

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in reversed(self.columns)}

    def column(self, name: str) -> Column:
        if name in self._by_name:
            return self._by_name[name]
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
            role = Role.ACCOUNT if is_idle else role
            if role is column.role and is_account == column.is_account:
                return column
            return replace(column, role=role, is_account=is_account)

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

    def with_units(self, units: Mapping[str, str]) -> "Table":
        """Only numbers have units. The elements of a vector, such as `flux[0]`, have the vector's."""

        def unit(column: Column) -> str:
            if column.kind not in (Kind.NUMBER, Kind.INTEGER):
                return ""
            return units.get(column.name, units.get(column.name.partition("[")[0], column.unit))

        return replace(self, columns=tuple(replace(c, unit=unit(c)) for c in self.columns))

    def written_like(self, *others: "Table") -> "Table":
        columns = [column for table in others for column in table.columns]
        storages: dict[str, Storage] = {}
        units: dict[str, list[str]] = {}
        for column in columns:
            storages[column.name] = column.storage.joined(storages.get(column.name, column.storage))
            units.setdefault(column.name, []).append(column.unit)
        table = self.with_units({name: common_unit(each) for name, each in units.items()})
        return table.stored_as(storages).written_as(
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
