"""A box's cuts as code that selects exactly its rows."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import DIALECTS, FORMULA, Dialect
from ranbox_gui.errors import InputError
from ranbox_gui.export.formula_code import as_number, define, unless, value_of
from ranbox_gui.export.window_code import Steps
from ranbox_gui.searches.result import Result
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.column import Column
from ranbox_gui.tables.table import Table

_LARGEST = 1.7976931348623157e308
_MOST_ROOT_OPERATIONS = 1000
"""A selection of a tree is refused beyond this, as having too many operators."""
_ROOT_OPERATION = re.compile(r'"[^"]*"|[\d.]+(?:e[-+]?\d+)?|[A-Za-z_][\w:.$]*|[<>=!]=|[^\s(),]')


def _component(pca: PcaReport, name: str, table: Table, dialect: Dialect) -> str:
    def number(value: float) -> str:
        """A number as code. It is never an integer, which SQL would divide as one."""
        return f"{value!r}e0" if dialect.language == "sql" and "e" not in repr(value) else repr(value)

    parts = zip(
        pca.columns,
        pca.loadings[pca.components.index(name)].tolist(),
        pca.mean.tolist(),
        pca.scale.tolist(),
        strict=True,
    )
    terms = (
        f"{number(weight)} * ({as_number(table.column(column), dialect)} - ({number(mean)})) / {number(scale)}"
        for column, weight, mean, scale in parts
    )
    return f"({' + '.join(terms)})"


def _component_in_root(cut: Cut, pca: PcaReport, table: Table, dialect: Dialect) -> str:
    """In as few operations as can be: the means go into the edges, and two edges share one sum."""
    weights = pca.loadings[pca.components.index(cut.column)] / pca.scale
    terms = (
        f"{'-' if weight < 0 else '+'} {abs(weight)!r} * {as_number(table.column(column), dialect)}"
        for column, weight in zip(pca.columns, weights.tolist(), strict=True)
    )
    total, offset = " ".join(terms).removeprefix("+ "), float(weights @ pca.mean)
    low, high = cut.numbers
    if low is not None and high is not None:
        return f"abs({total} - ({offset + (low + high) / 2!r})) <= {(high - low) / 2!r}"
    return dialect.all_of(cut.conditions(dialect, f"({total} - ({offset!r}))", None))


def _without_semicolons(cut: Cut, column: Column) -> Cut:
    """A ROOT selection ends at one. Such a category is told by naming the column's others."""
    named = cut.values if cut.excluded is None else cut.excluded
    if not any(";" in str(each) for each in named or ()):
        return cut
    categories = column.categories()
    passing = tuple(itertools.compress(categories, cut.takes(categories)))
    failing = tuple(itertools.compress(categories, ~cut.takes(categories)))
    return replace(cut, values=passing, excluded=failing if cut.excluded is None else None)


def _conditions(cuts: Iterable[Cut], result: Result, steps: Steps, by_name: bool = False) -> Iterator[str]:
    """`by_name` is for a formula on the searched table itself, which has the behaviour columns."""
    table, pca, dialect = result.searched_table, result.space.pca, steps.dialect
    for cut in cuts:
        for name in pca.columns if pca and cut.column in pca.components else [cut.column]:
            define(name, table, steps)
        if pca and cut.column in pca.components and dialect.language == "root":
            yield _component_in_root(cut, pca, table, dialect)
        elif pca and cut.column in pca.components:
            yield from cut.conditions(dialect, _component(pca, cut.column, table, dialect), None)
        elif (column := table.column(cut.column)).behaviour and dialect is FORMULA and not by_name:
            yield from cut.conditions(dialect, f"({column.formula})", column)
        elif column.formula and not column.behaviour:
            yield from cut.conditions(dialect, value_of(column.formula, table, steps), None)
        else:
            written = _without_semicolons(cut, column) if dialect.language == "root" else cut
            yield from written.conditions(dialect, dialect.subject(column), column)


def _completeness(box: Box, result: Result) -> list[Cut]:
    """Cuts that only missing or infinite values fail, where such rows would otherwise be selected too."""
    table, pca = result.searched_table, result.space.pca
    rows, guards = np.ones(table.rows, bool), []
    for cut in box.cuts:
        if not (pca and cut.column in pca.components):
            rows &= cut.passes(table.column(cut.column))
    for column in () if table.mixed else table.searched:
        if column.missing and (finite := np.isfinite(values := column.numbers()))[rows].sum() < rows.sum():
            rows &= finite
            guards.append(
                Cut(column.name, -_LARGEST, _LARGEST) if np.isinf(values).any() else Cut(column.name)
            )
    return guards


def cuts_as_formula(box: Box, result: Result) -> str:
    """The box's cuts alone, which is enough to set its rows aside."""
    return FORMULA.all_of(_conditions(box.cuts, result, Steps(FORMULA, ()), by_name=True))


def _steps(result: Result, dialect_name: str) -> Steps:
    return Steps(DIALECTS[dialect_name].for_table(result.table), result.searched_table.names)


def _condition(box: Box, result: Result, steps: Steps) -> str:
    conditions = list(_conditions([*box.cuts, *_completeness(box, result)], result, steps))
    if not conditions:
        raise InputError("This box has no cuts.")
    aside = (unless(each, result.searched_table, steps) for each in result.set_aside)
    return steps.dialect.all_of([*conditions, *aside])


def _notes(result: Result, steps: Steps, mark: str) -> list[str]:
    """Comments on which rows the code must be given, where those are not simply the file's."""
    table = result.searched_table
    used = [column for column in table.behaviour_columns if column.name in steps.columns]
    notes = []
    if any(column.has_history for column in used):
        notes.append(
            "Behaviour counts the reference's rows as history. Put both tables together to get the same."
        )
    if used and table.taken_from is not None:
        notes.append("Behaviour counts only the rows that were read and kept. Leave out the others first.")
    return [f"{mark} {note}" for note in notes]


def _query(result: Result, steps: Steps, selected: str, condition: str) -> str:
    origin, dialect = result.table.origin, steps.dialect
    part = origin.choices[0].part if origin and origin.choices and dialect.is_sqlite else None
    notes = _notes(result, steps, "--")
    if part is None:
        notes.insert(
            0, f"-- For {'SQLite' if dialect.is_sqlite else 'DuckDB'}. Put your table's name in place of t."
        )
    return "\n".join([*notes, steps.in_sql(dialect.name(part) if part else "t", selected, condition)])


def rules_as_sql(boxes: Mapping[str, Box], result: Result) -> str:
    """One query for the rows that any of the boxes holds, with a column of 1 or 0 under each box's name."""
    steps = _steps(result, "sql")
    conditions = {name: _condition(box, result, steps) for name, box in boxes.items()}
    flags = (
        f"CASE WHEN {code} THEN 1 ELSE 0 END AS {steps.dialect.name(n)}" for n, code in conditions.items()
    )
    return _query(result, steps, ",\n  ".join(["*", *flags]), steps.dialect.any_of(conditions.values()))


def _finished(code: str, result: Result, steps: Steps) -> str:
    """A condition, with the columns that must be worked out before it."""
    language = steps.dialect.language
    if language == "root" and len(_ROOT_OPERATION.findall(code)) >= _MOST_ROOT_OPERATIONS:
        raise InputError("These cuts are longer than a ROOT selection can be. Export the rows instead.")
    if not steps.columns:
        return code
    if language == "sql":
        return _query(result, steps, "*", code)
    return "\n".join([*_notes(result, steps, "#"), steps.in_pandas(code)])


def cuts_as_code(box: Box, result: Result, dialect_name: str) -> str:
    """A condition. In SQL it is a whole query if it looks at other rows, which a condition alone cannot."""
    steps = _steps(result, dialect_name)
    return _finished(_condition(box, result, steps), result, steps)


def rules_as_code(boxes: Mapping[int, Box], result: Result, dialect_name: str) -> str:
    """Code for the rows that any of some numbered findings holds: a whole query in SQL, and otherwise a condition."""
    if dialect_name == "sql":
        taken = [name.lower() for name in result.searched_table.names]
        names = unique_names([*taken, *(f"finding_{number}" for number in boxes)])[0][len(taken) :]
        return rules_as_sql(dict(zip(names, boxes.values(), strict=True)), result)
    steps = _steps(result, dialect_name)
    conditions = [_condition(box, result, steps) for box in boxes.values()]
    return _finished(steps.dialect.any_of(conditions), result, steps)
