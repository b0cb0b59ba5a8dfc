"""The rows that a scan for peaks is given, with what it must know of how they were chosen."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ranbox_gui.cuts.cut import Cut, Cuts
from ranbox_gui.cuts.edges import readable_edge
from ranbox_gui.errors import InputError
from ranbox_gui.space.selection import Selection, meeting_any
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.terms import absent_columns, terms_of


@dataclass(frozen=True, eq=False, kw_only=True)
class ChosenRows(Selection):
    along: str | None = None
    """The one column that a search for a resonance scans."""
    cuts: Cuts = ()
    """Each column is scanned in the rows that pass those of these cuts that are on other columns."""
    share_z: float = 0.0
    """In pseudo-data, which has no cuts: the best z that chance gave to the share of the rows that pass them."""

    @classmethod
    def of(cls, data: Selection) -> "ChosenRows":
        if isinstance(data, cls):
            return data
        return cls(**{each.name: getattr(data, each.name) for each in fields(data)})

    def cuts_beside(self, name: str) -> Cuts:
        return tuple(cut for cut in self.cuts if cut.column != name)

    def as_scanned(self) -> "ChosenRows":
        """These rows without the cuts. Each column is blank instead in the rows that its scan leaves out."""
        if not self.cuts:
            return self
        columns = {}
        for name, values in self.columns.items():
            passing = self.passing(self.cuts_beside(name))
            columns[name] = np.full(self.size, np.nan)
            columns[name][passing] = values[passing]
        return replace(self, columns=columns, cuts=(), blanks=frozenset(columns))


def split_condition(condition: str) -> tuple[list[str], list[str]]:
    """The terms of a condition that are cuts on one column, and the others, such as those that set rows aside."""
    terms = terms_of(condition)
    plain = [t for t in terms if len(absent_columns(t, ())) == 1 and not t.startswith(("not ", "(not "))]
    return plain, [term for term in terms if term not in plain]


def _cut_for(column: Column, passes: np.ndarray) -> Cut:
    """The narrowest cut that takes all these rows."""
    if column.is_category or column.kind is Kind.TEXT:
        known = column.categories()
        codes = column.codes(known)
        taken = set(codes[passes & (codes >= 0)].astype(int).tolist())
        passing, failing = (
            [c for n, c in enumerate(known) if (n in taken) == wanted] for wanted in (True, False)
        )
        return Cut.among(column.name, passing, failing, bool(np.isnan(codes[passes]).any()))
    values = column.numbers()
    is_blank = np.isnan(values)
    missing, inside = bool((passes & is_blank).any()), values[passes & ~is_blank]
    if not len(inside):
        return Cut(column.name, values=(), missing=missing)
    below, above = values[values < inside.min()], values[values > inside.max()]
    low = readable_edge(float(inside.min()), float(below.max())) if len(below) else None
    high = readable_edge(float(inside.max()), float(above.min())) if len(above) else None
    return Cut.between(column.name, low, high, column.kind is Kind.DATE, missing)


def cuts_of(terms: list[str], table: Table) -> Cuts:
    """The cuts that select the same rows of the table as these terms, which have one column each."""
    passes: dict[str, np.ndarray] = {}
    for term in terms:
        name, met = absent_columns(term, ())[0], meeting_any([term], table)
        passes[name] = passes.get(name, met) & met
    cuts = {name: _cut_for(table.column(name), met) for name, met in passes.items()}
    for name, cut in cuts.items():
        if not np.array_equal(cut.passes(table.column(name)), passes[name]):
            raise InputError(
                f"Only a range can be lifted for its sidebands, and the condition on {name!r} is none."
            )
    return tuple(cut for cut in cuts.values() if not cut.is_open)
