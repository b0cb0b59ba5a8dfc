"""How the languages that cuts are written in spell names, values and logic."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from ranbox_gui.cuts import subjects
from ranbox_gui.cuts.root_names import selectors
from ranbox_gui.errors import InputError
from ranbox_gui.tables.column import Category, Column, Kind, from_date
from ranbox_gui.tables.table import Table


def _root_text(text: str) -> str:
    """A tree's selection has no escapes. It takes quotation marks only in pairs, around a plain word."""
    if ";" in text:
        raise InputError(f"A ROOT selection cannot hold the semicolon in {text!r}. Export the rows instead.")
    if not re.fullmatch(r'[^"]*("\w*"[^"]*)*', text):
        raise InputError(
            f"A ROOT selection cannot hold the quotation marks in {text!r}. Export the rows instead."
        )
    return f'"{text}"'


def _doubling(mark: str) -> Callable[[str], str]:
    return lambda text: mark + text.replace(mark, mark * 2) + mark


@dataclass(frozen=True, kw_only=True)
class Dialect:
    language: str
    name: Callable[[str], str]
    text: Callable[[str], str]
    both: str
    either: str
    unless: str
    """A form for a condition's opposite, which also holds where a blank leaves the condition undecided."""
    blanks: tuple[str, str]
    """Forms that hold where a value is there, and where it is blank."""
    blank_texts: tuple[str, str] | None = None
    """The same for text, if they differ."""
    among: str | None = None
    """A form for a value being in a list, if there is one."""
    nan_is_number: bool = False
    """Whether a NaN can be told from a blank, and is greater than every number."""
    equals: str = "=="
    differs: str = "!="
    truths: tuple[str, str] = ("False", "True")
    wraps: bool = False
    """Whether each comparison needs brackets."""
    is_sqlite: bool = False
    """Whether the SQL is for a table that came from SQLite, which has no type for dates."""

    def for_table(self, table: Table) -> "Dialect":
        if self.language == "sql" and any(column.storage.format == "sqlite" for column in table.columns):
            return replace(self, is_sqlite=True, nan_is_number=False)
        return replace(self, name=selectors(table).__getitem__) if self.language == "root" else self

    def subject(self, column: Column) -> str:
        """Code for the column's values."""
        name = self.name(column.name)
        match self.language:
            case "pandas":
                return subjects.in_pandas(name, column)
            case "sql":
                return (subjects.in_sqlite if self.is_sqlite else subjects.in_duckdb)(name, column)
            case "root":
                return subjects.in_root(name, column)
        return name

    def literal(self, value: float | datetime, column: Column | None = None) -> str:
        """To compare with a column's `subject`. In ROOT a date is seconds since 1970."""
        if not isinstance(value, datetime):
            text = repr(float(value)).removesuffix(".0")
            # Without an exponent it is a decimal in SQL, and DuckDB rounds a long one wrongly.
            is_long_decimal = self.language == "sql" and len(text) > 16 and "e" not in text
            return f"{text}e0" if is_long_decimal else text
        if self.language == "root":
            return repr(from_date(value) / 1e6)
        if self.is_sqlite:
            is_fine = column is not None and subjects.has_fractions(column)
            return self.text(value.isoformat(" ", "microseconds" if is_fine else "auto"))
        is_zoned = column is not None and column.is_zoned and self.language != "formula"
        return self.text(value.isoformat(" ") + ("+00:00" if is_zoned else ""))

    def compared(self, subject: str, sign: str, value: float | datetime, column: Column | None) -> str:
        """`sign` is >= or <=."""
        is_any_sql = self.language == "sql" and not self.is_sqlite
        if is_any_sql and isinstance(value, datetime) and column and column.holds_days:
            # SQLite compares text, where a day may or may not have 00:00:00 after it.
            if sign == ">=":
                return f"{subject} >= '{(value + timedelta(days=1, microseconds=-1)).date()}'"
            return f"{subject} < '{(value + timedelta(days=1)).date()}'"
        if column and column.data.type == pa.float32() and not isinstance(value, datetime):
            # pandas and DuckDB round the edge to single precision, which may move it onto a value that fails.
            inward = np.float32(np.inf if sign == ">=" else -np.inf)
            near = np.float32(np.clip(value, -3e38, 3e38))
            if (value - float(near)) * np.sign(inward) > 0 and np.any(column.numbers() == float(near)):
                value = float(np.nextafter(near, inward))
        return f"{subject} {sign} {self.literal(value, column)}"

    def as_float(self, subject: str, column: Column | None) -> str | None:
        """What to compare with 'NaN', if the source may hold one where RanBox has a blank."""
        if not (
            self.nan_is_number and column and column.missing and column.kind in (Kind.NUMBER, Kind.INTEGER)
        ):
            return None
        return subject if column.kind is Kind.NUMBER else f"CAST({subject} AS DOUBLE PRECISION)"

    def is_true(self, subject: str, truth: bool, column: Column | None) -> str:
        """Whether the program has kept the file's words, or has made truth values of them."""
        words = column.truth_words[truth] if column and column.truth_words else ()
        if words and self.language == "pandas":
            return f"{subject}.isin({[truth, *words]!r})"
        if words and self.language == "sql":
            return self.one_of(f"CAST({subject} AS TEXT)", [*words, str(truth).lower(), str(int(truth))])
        return f"{subject} {self.equals} {self.truths[truth]}"

    def blank(self, subject: str, is_text: bool, wanted: bool = True) -> str:
        filled, blank = self.blank_texts if is_text and self.blank_texts else self.blanks
        return (blank if wanted else filled).format(subject)

    def value(self, category: Category) -> str:
        return self.text(category) if isinstance(category, str) else repr(category)

    def one_of(self, subject: str, categories: Sequence[Category]) -> str:
        if self.among and len(categories) > 1:
            return self.among.format(subject, ", ".join(map(self.value, categories)))
        return self.any_of(f"{subject} {self.equals} {self.value(each)}" for each in categories)

    def all_of(self, conditions: Iterable[str]) -> str:
        return self.both.join(f"({each})" if self.wraps else each for each in conditions)

    def any_of(self, conditions: Iterable[str]) -> str:
        options = list(conditions) or [f"1 {self.equals} 0"]
        return options[0] if len(options) == 1 else f"({self.either.join(f'({each})' for each in options)})"


PANDAS = Dialect(
    language="pandas",
    name=lambda name: f"df[{name!r}]",
    text=repr,
    both=" & ",
    either=" | ",
    unless="~({0}).fillna(False)",
    blanks=("{0}.notna()", "{0}.isna()"),
    among="{0}.isin([{1}])",
    wraps=True,
)
SQL = Dialect(
    language="sql",
    name=_doubling('"'),
    text=subjects.sql_text,
    both=" AND ",
    either=" OR ",
    unless="NOT COALESCE({0}, FALSE)",
    blanks=("{0} IS NOT NULL", "{0} IS NULL"),
    among="{0} IN ({1})",
    nan_is_number=True,
    equals="=",
    differs="<>",
    truths=("FALSE", "TRUE"),
)
ROOT = Dialect(
    language="root",
    name=str,
    text=_root_text,
    both=" && ",
    either=" || ",
    unless="!({0})",
    blanks=("{0} == {0}", "!({0} == {0})"),
    blank_texts=('{0} != ""', '{0} == ""'),
    truths=("0", "1"),
)
FORMULA = Dialect(
    language="formula",
    name=_doubling("`"),
    text=repr,
    both=" and ",
    either=" or ",
    unless="(not ({0}) or missing({0}))",
    blanks=("not missing({0})", "missing({0})"),
    among="{0} in [{1}]",
)
DIALECTS = {dialect.language: dialect for dialect in (PANDAS, SQL, ROOT, FORMULA)}
