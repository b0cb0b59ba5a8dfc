"""A box's cuts as code that selects exactly its rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.searches.boxes import Box, Cut, passes
from ranbox_gui.searches.result import Result
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.tables.table import Kind, from_date

_LARGEST = 1.7976931348623157e308


def root_branch(name: str) -> str:
    """ROOT has no way to quote a name, so an export writes this one."""
    return re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


def _root_name(name: str) -> str:
    if found := re.fullmatch(r"len\((\w+)\)", name, re.ASCII):
        return f"Length$({found[1]})"
    return name if re.fullmatch(r"[A-Za-z_][\w.]*(\[\d+\])*", name, re.ASCII) else root_branch(name)


def _c_string(text: str) -> str:
    return '"' + "".join(f"\\{ord(c):03o}" if c in '"\\' or c < " " else c for c in text) + '"'


def _doubling(mark: str) -> Callable[[str], str]:
    return lambda text: mark + text.replace(mark, mark * 2) + mark


@dataclass(frozen=True)
class Language:
    title: str
    name: Callable[[str], str]
    text: Callable[[str], str]
    both: str
    either: str
    equals: str = "=="
    truths: tuple[str, str] = ("False", "True")
    wraps: bool = False
    """Whether each comparison needs brackets."""

    def literal(self, value: float | datetime) -> str:
        if not isinstance(value, datetime):
            return repr(float(value)).removesuffix(".0")
        # A ROOT export holds a date as seconds since 1970.
        return repr(from_date(value) / 1e6) if self.title == "ROOT" else self.text(value.isoformat(" "))


LANGUAGES = {
    "pandas": Language("pandas", lambda name: f"df[{name!r}]", repr, " & ", " | ", wraps=True),
    "sql": Language("SQL", _doubling('"'), _doubling("'"), " AND ", " OR ", "=", ("FALSE", "TRUE")),
    "root": Language("ROOT", _root_name, _c_string, " && ", " || ", truths=("0", "1")),
    "formula": Language("RanBox formula", _doubling("`"), repr, " and ", " or "),
}


def _component(pca: PcaReport, name: str, language: Language) -> str:
    parts = zip(
        pca.columns,
        pca.loadings[pca.components.index(name)].tolist(),
        pca.mean.tolist(),
        pca.scale.tolist(),
        strict=True,
    )
    terms = (
        f"{weight!r} * ({language.name(column)} - ({mean!r})) / {scale!r}"
        for column, weight, mean, scale in parts
    )
    return f"({' + '.join(terms)})"


def _comparisons(cut: Cut, result: Result, language: Language) -> list[str]:
    pca, subject, kind = result.space.pca, language.name(cut.column), None
    if pca and cut.column in pca.components:
        subject = _component(pca, cut.column, language)
    else:
        kind = result.table.column(cut.column).kind
    if cut.among is not None or kind is Kind.BOOLEAN:
        truths = [
            word for word, ok in zip(language.truths, cut.admits(np.array([0.0, 1.0])), strict=True) if ok
        ]
        values = truths if cut.among is None else map(language.text, cut.among)
        options = [f"{subject} {language.equals} {value}" for value in values] or [f"1 {language.equals} 0"]
        return (
            options if len(options) == 1 else [f"({language.either.join(f'({each})' for each in options)})"]
        )
    edges = ((">=", cut.low), ("<=", cut.high))
    return [f"{subject} {sign} {language.literal(edge)}" for sign, edge in edges if edge is not None]


def _completeness(box: Box, result: Result) -> list[Cut]:
    """Cuts that only missing or infinite values fail, where such rows would otherwise be selected too."""
    table, pca = result.table, result.space.pca
    rows, guards = np.ones(table.rows, bool), []
    for cut in box.cuts:
        if not (pca and cut.column in pca.components):
            rows &= passes(cut, table.column(cut.column))
    for column in table.searched:
        if column.missing and (finite := np.isfinite(values := column.numbers()))[rows].sum() < rows.sum():
            rows &= finite
            high = _LARGEST if np.isinf(values).any() else None
            guards.append(
                Cut(column.name, datetime(1700, 1, 1), None)
                if column.kind is Kind.DATE
                else Cut(column.name, -_LARGEST, high)
            )
    return guards


def cuts_as_code(box: Box, result: Result, language_name: str) -> str:
    language, cuts = LANGUAGES[language_name], [*box.cuts, *_completeness(box, result)]
    comparisons = [each for cut in cuts for each in _comparisons(cut, result, language)]
    if not comparisons:
        raise InputError("This box has no cuts.")
    return language.both.join(f"({each})" if language.wraps else each for each in comparisons)
