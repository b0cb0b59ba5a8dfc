"""The rows and columns of a table that a search can use, as numbers."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.space.hole import Hole, find_hole
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.space.pool import Pool
from ranbox_gui.streams import sampled_places
from ranbox_gui.tables.column import Category, Column, Kind, Role
from ranbox_gui.tables.differences import Difference
from ranbox_gui.tables.expression import columns_in, rows_where
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.terms import absent_columns, split_filter

MOST_ROWS = 2**23  # Mid-ranks are exact in float32 up to here.


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    columns: Mapping[str, np.ndarray]
    """float64, in original units."""
    rows: np.ndarray
    """The rows' places in the table."""
    name: str = "Pseudo-data"
    table: Table | None = None
    """None for simulated rows."""
    dates: frozenset[str] = frozenset()
    categories: Mapping[str, Sequence[Category]] = field(default_factory=dict)
    """For a column of categories, whose values are places in this list."""
    blanks: frozenset[str] = frozenset()
    """The columns that may hold blanks, as NaN."""
    blank_codes: Mapping[str, float] = field(default_factory=dict)
    """For a column of the table, searched or not: a number such as -999 that counts as a blank."""
    behaviour: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each behaviour column that is searched, the columns that it is made from."""
    mixed: bool = False
    fewest_columns: int = 2
    weights: np.ndarray | None = None
    accounts: np.ndarray | None = None
    """For each row, a number that it shares with the rows of its account and with its exact repeats.

    A table and its reference number their accounts together. None if every row stands alone.
    """
    known: np.ndarray | None = None
    """For each row: 1 if it is one of those sought, -1 if it is not, and 0 if nobody knows."""
    pool: Pool | None = None
    """For one side of a permutation: all the rows that were dealt, in which `rows` are then the places."""
    hole: Hole | None = None
    differences: tuple[Difference, ...] = ()
    """The columns that are not searched because they alone tell these rows from their reference."""
    notices: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.columns)

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def can_have_links(self) -> bool:
        """Whether it has categories or blanks, which other columns may go with."""
        return bool(self.categories or self.blanks)

    @property
    def plain(self) -> list[str]:
        """The columns that hold nothing but finite numbers."""
        numbers = (name for name in self.columns if name not in self.categories and name not in self.blanks)
        return [name for name in numbers if not self.mixed or np.isfinite(self.columns[name]).all()]

    def tied_to(self, name: str) -> set[str]:
        """The columns that go with one by construction. Behaviour columns do, with one another and their sources."""
        if name in self.behaviour:
            return {*self.behaviour, *self.behaviour[name]} - {name}
        return {each for each, sources in self.behaviour.items() if name in sources}

    def take(self, places: np.ndarray) -> "Selection":
        columns = {name: values[places] for name, values in self.columns.items()}
        weights, accounts, known = (
            None if each is None else each[places] for each in (self.weights, self.accounts, self.known)
        )
        return replace(
            self, columns=columns, rows=self.rows[places], weights=weights, accounts=accounts, known=known
        )

    def at_most(self, count: int) -> "Selection":
        """So many of the rows at random, the same for any seed. Their weights are left as they are."""
        if self.size <= count:
            return self
        return self.take(sampled_places(0, "at most", self.size, count))

    def with_values(self, values: Sequence[np.ndarray] | np.ndarray) -> "Selection":
        """Simulated rows, with these values for each column in turn."""
        columns = dict(zip(self.columns, values, strict=True))
        return replace(
            self,
            columns=columns,
            rows=np.arange(len(values[0])),
            table=None,
            notices=(),
            weights=None,
            accounts=None,
            known=None,
            pool=None,
        )

    def saying(self, *notices: str) -> "Selection":
        return replace(self, notices=(*self.notices, *notices))

    def followed_by(self, other: "Selection") -> "Selection":
        """Both sets' rows as one, without their weights and accounts."""
        return self.with_values([np.r_[values, other.columns[name]] for name, values in self.columns.items()])

    def detached(self) -> "Selection":
        """These rows without their table, which a cluster has no need of."""
        return replace(self, table=None)

    def only(self, names: Iterable[str]) -> "Selection":
        if absent := [name for name in names if name not in self.columns]:
            raise InputError(f"{self.name} lacks {listed(map(repr, absent))}. Columns are matched by name.")
        return replace(self, columns={name: self.columns[name] for name in names})

    def projected(self, pca: PcaReport | None, monitor: Monitor) -> "Selection":
        if pca is None:
            return self
        with np.errstate(invalid="ignore"):
            values = pca.project(list(self.only(pca.columns).columns.values()), monitor)
        others = {name: each for name, each in self.columns.items() if name not in pca.columns}
        columns = dict(zip(pca.components, values, strict=True)) | others
        return replace(self, columns=columns, dates=self.dates.intersection(others), pool=None)

    def varying(self) -> "Selection":
        """These rows without the columns that have one value."""
        constant = [
            name
            for name, values in self.columns.items()
            if values.min() == values.max() or (name in self.blanks and np.isnan(values).all())
        ]
        if self.table is not None:
            _enough_columns(len(self.columns) - len(constant), self.table, self.fewest_columns)
        if not constant:
            return self
        notice = f"Not searched, because every row has the same value: {listed(constant)}."
        return self.only([name for name in self.columns if name not in constant]).saying(notice)

    def values_of(self, name: str, categories: Sequence[Category] | None) -> np.ndarray | None:
        """Any column's values, as numbers or as places among `categories`. It is None if these rows lack it."""
        if name in self.columns and categories is None:
            return self.columns[name]
        if self.table is None or name not in self.table.names:
            return None
        column = self.table.column(name)
        if categories is None and column.kind is Kind.TEXT:
            return None
        return np.asarray((column.numbers() if categories is None else column.codes(categories))[self.rows])

    def with_code(self, cut: Cut) -> Cut:
        """The cut with the number, if any, that counts as a blank in its column."""
        code = self.blank_codes.get(cut.column)
        return cut if code == cut.code else replace(cut, code=code)

    def mask(self, cut: Cut, places: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Which of the rows at these places pass a cut, on a searched column or on any other."""
        if cut.column in self.columns:
            return cut.admits(self.columns[cut.column][places], self.categories.get(cut.column))
        assert self.table is not None
        return np.asarray(cut.passes(self.table.column(cut.column))[self.rows[places]])

    def passing(self, cuts: Iterable[Cut]) -> np.ndarray:
        """The places of the rows that pass every cut."""
        places = None
        for cut in cuts:
            places = np.flatnonzero(self.mask(cut)) if places is None else places[self.mask(cut, places)]
        return np.arange(self.size) if places is None else places


Rows = tuple[Selection, Selection | None]
"""A table's rows, and its reference's."""


def pool_of(data: Selection, reference: Selection) -> Pool | None:
    """The pool that two sides were dealt from, if together they are all of it."""
    return data.pool if data.pool and data.size + reference.size == data.pool.rows.size else None


def _enough_columns(count: int, table: Table, fewest: int) -> None:
    if count >= fewest:
        return
    if table.origin is not None and table.origin.is_ambiguous:
        raise InputError(next(notice for notice in table.notices if "Ambiguous" in notice))
    if all(column.kind is Kind.TEXT for column in table.columns) and (
        len(table.columns) == 1 or not table.searched
    ):
        raise InputError(f"{table.name} has no numeric column. Check its separator and decimal mark.")
    columns = counted(fewest, "column" if table.mixed else "numeric column")
    raise InputError(
        f"A search needs at least {columns} with more than one value, and has {count}. Choose more."
    )


def meeting_any(conditions: Iterable[str], table: Table) -> np.ndarray:
    data, met = {column.name: column.data for column in table.columns}, np.zeros(table.rows, bool)
    for condition in conditions:
        met |= rows_where(condition, data)
    return met


def columns_behind(formula: str | None, table: Table) -> set[str]:
    """The columns that a valid formula uses, with all that they were computed from or into."""
    data = {column.name: column.data[:1] for column in table.columns}
    if not formula:
        return set()
    rows_where(formula, data)
    used, sources = columns_in(formula, data), {n: columns_in(f, data) for n, f in table.computed.items()}
    for column in table.behaviour_columns:
        # How often an account was used does not say which account it is, or when that was.
        sources[column.name] -= set(column.behaviour.keys if column.behaviour else ())
    for name in reversed(sources):
        used |= sources[name] if name in used else set()
    for name in sources:
        used |= {name} if sources[name] & used else set()
    return used


def unsearched(table: Table, names: Iterable[str]) -> Table:
    return table.with_roles({name: Role.IGNORED for name in names if table.column(name).role is Role.SEARCH})


def select(table: Table, monitor: Monitor, fewest_columns: int = 2) -> Selection:
    """The ticked columns that vary, and unless the table is mixed, only the rows where all of them are finite."""
    _enough_columns(len(table.searched), table, fewest_columns)
    usable, blamed, notices = np.ones(table.rows, bool), {}, []
    values: dict[str, np.ndarray] = {}
    categories = {column.name: column.categories() for column in table.searched if column.is_category}
    for column in table.searched:
        monitor.checkpoint("Collecting the columns", len(values) / len(table.searched))
        values[column.name] = (
            column.codes(categories[column.name]) if column.is_category else column.numbers()
        )
        if column.missing and not table.mixed:
            usable &= np.isfinite(values[column.name])
            blamed[column.name] = column.missing
    incomplete = table.rows - int(usable.sum())
    rows = np.flatnonzero(usable & ~meeting_any(table.without, table))
    if excluded := table.rows - incomplete - len(rows):
        notices.append(f"Searched without {counted(excluded, 'row')} that were set aside.")
    blame = listed(f"{name} ({count:,})" for name, count in sorted(blamed.items(), key=lambda b: -b[1]))
    if len(rows) < FEWEST_ROWS:
        remedy = f"Leave out the columns with missing values: {blame}." if blamed else "Use a longer table."
        raise InputError(
            f"A search needs at least {FEWEST_ROWS} complete rows, and has {len(rows)}. {remedy}"
        )
    if len(rows) > MOST_ROWS:
        raise InputError(f"A search takes at most {MOST_ROWS:,} rows, not {len(rows):,}. Search a sample.")
    if blamed:
        notices.append(f"Left out {counted(incomplete, 'row')} with a missing or infinite value in {blame}.")
    for name in values if len(rows) < table.rows else ():
        monitor.checkpoint("Collecting the columns")
        values[name] = values[name][rows]
    return Selection(
        columns=values,
        rows=rows,
        name=table.name,
        table=table,
        dates=frozenset(column.name for column in table.searched if column.kind is Kind.DATE),
        categories=categories,
        blanks=frozenset(c.name for c in table.searched if c.missing and np.isnan(values[c.name]).any()),
        blank_codes={c.name: c.blank_code for c in table.columns if c.blank_code and not c.is_category},
        behaviour={c.name: c.behaviour.needs for c in table.searched if c.behaviour},
        mixed=table.mixed,
        fewest_columns=fewest_columns,
        hole=find_hole(table, rows, values, categories),
        notices=tuple(notices),
    ).varying()


def match(table: Table, names: Iterable[str], like: Selection) -> Selection:
    """All the rows of a second table, in those of the named columns that it has. Its new categories come last."""
    columns, categories = {}, {}
    for name in (name for name in names if name in table.names):
        column = table.column(name)
        if name in like.categories:
            known, own = like.categories[name], column.categories()
            is_new = Column(name, pa.chunked_array([own or pa.nulls(0)])).codes(known) < 0
            categories[name] = [*known, *itertools.compress(own, is_new)]
        elif column.kind is not Kind.TEXT and (column.kind is Kind.DATE) != (name in like.dates):
            raise InputError(f"Column {name!r} holds dates in only one of the two tables.")
        columns[name] = column.codes(categories[name]) if name in categories else column.numbers()
    blanks = like.blanks.union(
        name for name, values in columns.items() if like.mixed and np.isnan(values).any()
    )
    return replace(
        like,
        columns=columns,
        rows=np.arange(table.rows),
        name=table.name,
        table=table,
        categories={**like.categories, **categories},
        blanks=blanks,
        weights=None,
        accounts=None,
        hole=None,
        notices=(),
    )


def beside(data: Selection, reference: Selection) -> Selection:
    """The rows with the categories and blanks that only their reference has, so that the two can trade rows."""
    hole = data.hole and replace(data.hole, categories=reference.categories)
    return replace(data, categories=reference.categories, blanks=reference.blanks, hole=hole)


def select_reference(table: Table, like: Selection) -> Selection:
    """The reference's rows, with the same hole as the searched ones. Rows there would seem to have thinned out."""
    reference = match(table, like.names, like)
    if like.hole is None:
        return reference
    assert like.table is not None
    conditions = [each for each in like.hole.conditions if each in like.table.without]
    if absent := dict.fromkeys(name for each in conditions for name in absent_columns(each, table.names)):
        notice = f"{table.name} lacks {listed(map(repr, absent))}, so none of its rows were set aside."
        return replace(reference, notices=(notice,))
    is_kept = ~meeting_any(conditions, table)
    if like.table.where and len(conditions) < len(like.hole.conditions):
        where, _ = split_filter(like.table.where, table.names)
        is_kept &= meeting_any([where], table) if where else True
    kept = reference.take(np.flatnonzero(is_kept))
    notice = f"Set aside {counted(table.rows - kept.size, 'reference row')} by the same conditions."
    return replace(kept, notices=(notice,)) if kept.size < table.rows else kept


def complete_rows(reference: Selection) -> Selection:
    """The rows that are finite in every column. A mixed search takes them all."""
    needed = () if reference.mixed else reference.columns
    is_finite = [np.ones(reference.size, bool), *(np.isfinite(reference.columns[name]) for name in needed)]
    usable = np.flatnonzero(np.all(is_finite, axis=0))
    if len(usable) < FEWEST_ROWS:
        raise InputError(
            f"{reference.name} has {len(usable)} complete rows, and a reference needs at least {FEWEST_ROWS}."
        )
    if len(usable) == reference.size:
        return reference
    left_out = counted(reference.size - len(usable), "reference row")
    notice = f"Left out {left_out} with a missing or infinite value."
    return reference.take(usable).saying(notice)
