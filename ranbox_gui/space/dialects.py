"""How the languages that cuts are written in spell names, values and logic."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from ranbox_gui.errors import InputError
from ranbox_gui.tables.table import Category, from_date


def root_branch(name: str) -> str:
    """ROOT has no way to quote a name, so an export writes this one."""
    return re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


def _root_name(name: str) -> str:
    if found := re.fullmatch(r"len\((\w+)\)", name, re.ASCII):
        return f"Length$({found[1]})"
    return name if re.fullmatch(r"[A-Za-z_][\w.]*(\[\d+\])*", name, re.ASCII) else root_branch(name)


def _root_text(text: str) -> str:
    """A tree's selection has no escapes. It takes quotation marks only in pairs, around a plain word."""
    if not re.fullmatch(r'[^"]*("\w*"[^"]*)*', text):
        raise InputError(
            f"A ROOT selection cannot hold the quotation marks in {text!r}. Export the rows instead."
        )
    return f'"{text}"'


def _doubling(mark: str) -> Callable[[str], str]:
    return lambda text: mark + text.replace(mark, mark * 2) + mark


@dataclass(frozen=True, kw_only=True)
class Dialect:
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
    has_dates: bool = True
    """Otherwise a date is seconds since 1970."""

    def literal(self, value: float | datetime) -> str:
        if not isinstance(value, datetime):
            return repr(float(value)).removesuffix(".0")
        return self.text(value.isoformat(" ")) if self.has_dates else repr(from_date(value) / 1e6)

    def blank(self, subject: str, is_text: bool, wanted: bool = True) -> str:
        return ((is_text and self.blank_texts) or self.blanks)[wanted].format(subject)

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
    name=_doubling('"'),
    text=_doubling("'"),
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
    name=_root_name,
    text=_root_text,
    both=" && ",
    either=" || ",
    unless="!({0})",
    blanks=("{0} == {0}", "!({0} == {0})"),
    blank_texts=('{0} != ""', '{0} == ""'),
    truths=("0", "1"),
    has_dates=False,
)
FORMULA = Dialect(
    name=_doubling("`"),
    text=repr,
    both=" and ",
    either=" or ",
    unless="(not ({0}) or missing({0}))",
    blanks=("not missing({0})", "missing({0})"),
    among="{0} in [{1}]",
)
DIALECTS = {"pandas": PANDAS, "sql": SQL, "root": ROOT, "formula": FORMULA}
