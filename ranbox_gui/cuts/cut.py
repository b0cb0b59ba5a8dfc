"""A cut is a set of one column's cells. Nothing else works out what a cut means."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ranbox_gui.cuts.dialects import Dialect
from ranbox_gui.tables.column import Category, Column, Kind, from_date, to_date

Edge = float | datetime | None
Cuts = tuple["Cut", ...]


def edge_text(value: float | datetime) -> str:
    """Every digit that the cut needs, and no more."""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return repr(value).removesuffix(".0")


def _code_text(code: float) -> str:
    return f"{code:.10g}" if code.is_integer() else f"{code:.7g}"


def category_text(value: Category) -> str:
    """The category's name, in quotes where it could be misread."""
    text = str(value)
    is_plain = text and text == text.strip() and text.isprintable() and "," not in text
    return text if is_plain and text.split()[0] not in ("blank", "not", "one", "none") else repr(text)


@dataclass(frozen=True)
class Cut:
    """An interval, low <= value <= high in original units with None for an open side; or some categories."""

    column: str
    low: Edge = None
    high: Edge = None
    values: tuple[Category, ...] | None = None
    """In place of the edges: the categories that pass. If there are none, only blanks can."""
    missing: bool = False
    """Whether blanks pass."""
    excluded: tuple[Category, ...] | None = None
    """For a cut that is said the other way round: those that fail. It lets a new category pass."""
    code: float | None = field(default=None, compare=False)
    """A number such as -999 that counts as a blank in its column: it passes if blanks do, whatever the edges."""

    def __hash__(self) -> int:
        # A cut may list thousands of categories.
        return hash((self.column, self.low, self.high, self.values and self.values[:8]))

    @classmethod
    def open(cls, column: str) -> "Cut":
        return cls(column, missing=True)

    @classmethod
    def between(
        cls, column: str, low: float | None, high: float | None, is_date: bool, missing: bool = False
    ) -> "Cut":
        """From edges in the numbers that a search sees, where a date is microseconds since 1970."""
        edges: list[Edge] = [to_date(edge) if is_date and edge is not None else edge for edge in (low, high)]
        return cls(column, edges[0], edges[1], missing=missing)

    @classmethod
    def among(
        cls, column: str, passing: Collection[Category], failing: Collection[Category], missing: bool
    ) -> "Cut":
        """A cut on categories. It names those that pass or those that fail, whichever are fewer."""
        if missing and not failing:
            return cls.open(column)
        excluded = tuple(failing) if len(failing) < len(passing) or not failing else None
        return cls(column, values=tuple(passing), missing=missing, excluded=excluded)

    @property
    def is_open(self) -> bool:
        return self.low is None and self.high is None and self.values is None and self.missing

    @property
    def numbers(self) -> tuple[float | None, float | None]:
        low, high = (
            from_date(edge) if isinstance(edge, datetime) else edge for edge in (self.low, self.high)
        )
        return low, high

    @property
    def named(self) -> tuple[Category, ...]:
        """The categories that its text lists, whether they pass or fail."""
        return self.excluded or self.values or ()

    @property
    def edges(self) -> int:
        return (self.low is not None) + (self.high is not None)

    def takes(self, categories: Iterable[Category]) -> np.ndarray:
        named = set(self.values or ()) if self.excluded is None else set(self.excluded)
        return np.array(
            [self.values is None or (c in named) == (self.excluded is None) for c in categories], bool
        )

    def admits(self, values: np.ndarray, categories: Sequence[Category] | None = None) -> np.ndarray:
        """`values` are numbers, or places among `categories` with -1 for any other. NaN is a blank."""
        low, high = self.numbers
        if categories is not None and self.values is not None:
            passing = np.append(self.takes(categories), [self.missing, self.excluded is not None])
            return np.asarray(passing[np.where(np.isnan(values), -2, values).astype(np.intp)])
        if self.values is not None:
            inside = np.zeros(len(values), bool)
        elif low is None:
            inside = values <= (np.inf if high is None else high)
        else:
            inside = values >= low if high is None else (values >= low) & (values <= high)
        return inside | np.isnan(values) if self.missing else inside

    def passes(self, column: Column) -> np.ndarray:
        """A mask over all the rows of a table's column."""
        if self.values is None and (self.numbers != (None, None) or column.kind is not Kind.TEXT):
            return self.admits(column.numbers())
        named = self.excluded if self.excluded is not None else self.values or ()
        return (
            self.admits(column.codes(named), named)
            if self.values or column.is_category
            else self.admits(column.numbers())
        )

    def _interval_text(self) -> str:
        low, high = (None if edge is None else edge_text(edge) for edge in (self.low, self.high))
        if low == high:
            return f"{self.column} = {low}"
        if low is None:
            return f"{self.column} ≤ {high}"
        return f"{self.column} ≥ {low}" if high is None else f"{low} ≤ {self.column} ≤ {high}"

    def __str__(self) -> str:
        if self.is_open:
            return f"{self.column} (no cut)"
        blank = "blank" if self.code is None else f"{_code_text(self.code)} or blank"
        if self.excluded == () or (self.values is None and self.numbers == (None, None)):
            return f"{self.column} is not {blank}"
        if self.values == ():
            return f"{self.column} is {blank}" if self.missing else f"{self.column} is nothing"
        if self.named:
            one, several = ("is not", "is none of") if self.excluded else ("is", "is one of")
            verb = one if len(self.named) == 1 else several
            text = f"{self.column} {verb} {', '.join(map(category_text, self.named))}"
        else:
            text = self._interval_text()
        if self.missing:
            return f"{text}, or {blank}"
        return f"{text}, and not {_code_text(self.code)}" if self.code and self._spans(self.code) else text

    def _spans(self, value: float) -> bool:
        return self.values is None and bool(self.admits(np.array([value]))[0])

    def conditions(self, dialect: Dialect, subject: str, column: Column | None) -> list[str]:
        """As code, all of which must hold. `subject` is the code for the value, of a `column` if it is one."""
        kind = Kind.NUMBER if column is None else column.kind
        blanks, filled = ([dialect.blank(subject, kind is Kind.TEXT, wanted)] for wanted in (True, False))
        not_nan = []
        if number := dialect.as_float(subject, column):
            blanks, not_nan = [*blanks, f"{number} = 'NaN'"], [f"{number} <> 'NaN'"]
        # A category that only a reference has, as X9 beside 101 and 205, cannot be compared with numbers.
        listed = self.values or () if self.excluded is None else self.excluded
        named = [v for v in listed if kind is Kind.TEXT or not isinstance(v, str)]
        if self.excluded is not None:
            differences = [f"{subject} {dialect.differs} {dialect.value(each)}" for each in named]
            needed = [*differences, *filled, *not_nan]
        elif self.values is not None:
            needed = [dialect.one_of(subject, named)]
        elif kind is Kind.BOOLEAN:
            passing = np.flatnonzero(self.admits(np.arange(2.0)))
            needed = [dialect.any_of(dialect.is_true(subject, bool(truth), column) for truth in passing)]
        else:
            edges = ((">=", self.low), ("<=", self.high))
            needed = [
                dialect.compared(subject, sign, edge, column) for sign, edge in edges if edge is not None
            ]
            needed = needed or filled
            if self.high is None:
                needed = [*needed, *not_nan]
        if column is not None and (code := column.blank_code) is not None and not column.is_category:
            blanks.append(f"{subject} {dialect.equals} {dialect.literal(code)}")
            if self._spans(code) and not self.missing:
                needed.append(f"{subject} {dialect.differs} {dialect.literal(code)}")
        if not self.missing:
            return needed
        if self.values == ():
            return [dialect.any_of(blanks)]
        return [dialect.any_of([dialect.all_of(needed), *blanks])]
