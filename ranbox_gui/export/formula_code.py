"""A condition in RanBox's formulas, written in another language."""

import ast
import itertools
import re
from typing import Any

import pyarrow as pa

from ranbox_gui.cuts.dialects import FORMULA, Dialect
from ranbox_gui.errors import InputError
from ranbox_gui.export.window_code import Steps, Window, microseconds, window_code
from ranbox_gui.tables.column import Column, Kind
from ranbox_gui.tables.expression import Formula, columns_in, looks_at_other_rows, without_comment
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.window_calls import SIGNATURES, WindowCall

_SIGNS: dict[type, tuple[str, str]] = {
    ast.Lt: ("<", ">="),
    ast.LtE: ("<=", ">"),
    ast.Gt: (">", "<="),
    ast.GtE: (">=", "<"),
    ast.Eq: ("==", "!="),
    ast.NotEq: ("!=", "=="),
}
"""A comparison, and its opposite."""
_NOT_ZERO = r"\(-?[0.]*[1-9][-+.\de]*\)"
_PLAIN = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "ceil", "sqrt", "log", "log10", "log2")
_ARCS = ("asin", "acos", "atan")
_SQL_INFINITY = "POWER(0e0, -1e0)"
"""Infinity in SQL. SQLite and DuckDB have no literal for it in common."""
_FORMS = {
    "pandas": {name: f"np.{name}({{0}})" for name in (*_PLAIN, "log1p", "sign", "round")}
    | {name: f"np.arc{name[1:]}({{0}})" for name in _ARCS}
    | {name: f"{{0}}.dt.{name}" for name in ("year", "month", "day", "hour")}
    | {
        "weekday": "{0}.dt.day_of_week",
        "abs": "abs({0})",
        "prefix": "{0}.astype(object).str[:{1}]",
        "sqrt": "({0} ** 0.5)",
        "atan2": "np.arctan2({0}, {1})",
        "min": "np.minimum({0}, {1})",
        "max": "np.maximum({0}, {1})",
        "Pow": "({0} ** {1})",
        "FloorDiv": "({0} // {1})",
        "Mod": "({0} % {1})",
        "float": "{0}.astype(float)",
        "truth": "({0}).astype(float).where(({0}) | ({1}))",
        "epoch": "({0}.dt.tz_localize(None).dt.as_unit('us').astype('int64') / 1e6).where({0}.notna())",
    },
    "sql": {name: f"{name.upper()}({{0}})" for name in (*_PLAIN, "atan", "abs", "sign")}
    # Some databases stop at a value outside a function's domain.
    | {name: f"{name.upper()}(CASE WHEN ABS({{0}}) <= 1 THEN {{0}} END)" for name in _ARCS[:2]}
    | {
        name: f"(CASE WHEN {{0}} > 0 THEN {spelled}({{0}}) WHEN {{0}} = 0 THEN -{_SQL_INFINITY} END)"
        for name, spelled in (("log", "LN"), ("log10", "LOG10"), ("log2", "LOG2"))
    }
    | {
        name: f"CAST(SUBSTR(CAST({{0}} AS TEXT), {start}, {length}) AS INTEGER)"
        for name, start, length in (("year", 1, 4), ("month", 6, 2), ("day", 9, 2), ("hour", 12, 2))
    }
    | {
        "weekday": "((CAST(STRFTIME('%w', {0}) AS INTEGER) + 6) % 7)",
        "sqrt": "SQRT(CASE WHEN {0} >= 0 THEN {0} END)",
        "atan2": "ATAN2({0}, {1})",
        "prefix": "SUBSTR(CAST({0} AS TEXT), 1, {1})",
        "min": "(CASE WHEN {0} <= {1} THEN {0} WHEN {0} > {1} THEN {1} END)",
        "max": "(CASE WHEN {0} >= {1} THEN {0} WHEN {0} < {1} THEN {1} END)",
        # In DuckDB a NaN is greater than every number.
        "Pow": "NULLIF(POWER({0}, {1}), 'NaN')",
        "float": "CAST({0} AS DOUBLE PRECISION)",
        "truth": "(CASE WHEN {0} THEN 1e0 WHEN {1} THEN 0e0 END)",
        "epoch": "EXTRACT(EPOCH FROM {0})",
    },
    "root": {name: f"{name}({{0}})" for name in (*_PLAIN, "atan", "abs")}
    # A selection's own functions give a number also outside their domains.
    | {name: f"(abs({{0}}) <= 1 ? {name}({{0}}) : TMath::QuietNaN())" for name in _ARCS[:2]}
    | {name: f"({{0}} >= 0 ? TMath::{name.title()}({{0}}) : TMath::QuietNaN())" for name in _PLAIN[-4:]}
    | {
        "sign": "(({0} > 0) - ({0} < 0) + 0 * {0})",
        "atan2": "atan2({0}, {1})",
        "min": "(TMath::Min({0}, {1}) + 0 * ({0} + {1}))",
        "max": "(TMath::Max({0}, {1}) + 0 * ({0} + {1}))",
        "hour": "(floor({0} / 3600.0) - 24 * floor({0} / 86400.0))",
        "weekday": "(floor({0} / 86400.0) + 3 - 7 * floor(({0} / 86400.0 + 3) / 7))",
        "Pow": "pow({0}, {1})",
        "float": "(1.0 * {0})",
        "truth": "(({0}) ? 1.0 : ({1}) ? 0.0 : TMath::QuietNaN())",
        "epoch": "{0}",
    },
    "formula": {"epoch": "epoch({0})"},
}
_IN_SQLITE = {
    "weekday": "((STRFTIME('%w', SUBSTR({0}, 1, 10)) + 6) % 7)",
    "epoch": "(STRFTIME('%s', SUBSTR({0}, 1, 19)) + CAST('0' || SUBSTR({0}, 20) AS REAL))",
}
_DIVISIONS = {
    "root": "({1} == 0 ? {0} * TMath::Infinity() : {0} / {1})",
    "sql": f"NULLIF(CASE WHEN {{1}} = 0 THEN {{0}} * {_SQL_INFINITY} ELSE {{0}} / {{1}} END, 'NaN')",
}
"""Code for a divisor that may be 0. ROOT takes x / 0 for 0, and SQLite for a blank."""
_ARITHMETIC = {"Add": "({0} + {1})", "Sub": "({0} - {1})", "Mult": "({0} * {1})", "Div": "({0} / {1})"}


def _forms(dialect: Dialect) -> dict[str, str]:
    return _ARITHMETIC | _FORMS[dialect.language] | (_IN_SQLITE if dialect.is_sqlite else {})


def as_number(column: Column, dialect: Dialect) -> str:
    """Code for the value that a search sees: 0 or 1 for a truth value, and microseconds since 1970 for a date."""
    subject, forms = dialect.subject(column), _forms(dialect)
    if column.kind is Kind.DATE:
        return f"(1e6 * {forms['epoch'].format(subject)})"
    if column.kind is Kind.BOOLEAN and "truth" in forms:
        return forms["truth"].format(*(dialect.is_true(subject, truth, column) for truth in (True, False)))
    return (
        forms["float"].format(subject) if column.data.type == pa.float32() and "float" in forms else subject
    )


class _Writer:
    def __init__(self, text: str, table: Table, steps: Steps) -> None:
        dialect, self._steps = steps.dialect, steps
        # The first rows are enough to learn each part's type.
        self.formula = Formula(text, {column.name: column.data[:1] for column in table.columns})
        self._text, self._table, self._dialect = text, table, dialect
        self._forms = _forms(dialect)

    def _call(self, name: str, *values: str) -> str:
        language = self._dialect.language
        if name == "Div" and language in _DIVISIONS and not re.fullmatch(_NOT_ZERO, values[1]):
            return _DIVISIONS[language].format(*values)
        if name in self._forms:
            return self._forms[name].format(*values)
        a, b = values[0], values[-1]
        match name:
            case "FloorDiv":
                return self._call("floor", self._call("Div", a, b))
            case "Mod":
                rest = f"({a} - {b} * {self._call('FloorDiv', a, b)})"
                return f"NULLIF({rest}, 'NaN')" if language == "sql" else rest
            case "hypot":
                return self._call("sqrt", f"({a} * {a} + {b} * {b})")
            case "log1p":
                return self._call("log", f"(1 + {a})")
            case "round":
                # A half goes to the even neighbour, as in a formula.
                up, down = self._call("floor", f"({a} + 0.5)"), self._call("ceil", f"({a} - 0.5)")
                return f"({up} - ({up} - {down}) * {self._call('Mod', up, '2.0')})"
        raise InputError(f"{name}() cannot be written in this language, and {self._text!r} needs it.")

    def _number(self, node: ast.expr) -> str:
        code, value = self.value(node), self.formula.value(node)
        if isinstance(value, pa.Scalar):
            number = float(value.as_py())
            return f"({number:.17e})" if self._dialect.language == "sql" else f"({number!r})"
        return code if value.type == pa.float64() else self._call("float", code)

    def _column_at(self, node: ast.expr) -> Column | None:
        name = self.formula.column_at(node)
        return None if name is None else self._table.column(name)

    def _window(self, call: WindowCall) -> str:
        time, value, is_date = None, None, False
        if call.time is not None:
            date = self._column_at(call.time)
            is_date = date is not None and date.kind is Kind.DATE
            time = microseconds(date, self._dialect) if date and is_date else self._number(call.time)
        if call.value is not None:
            value = self.value(call.value) if call.measure == "distinct" else self._number(call.value)
        keys = [self.value(key) for key in call.keys]
        return window_code(Window(call.measure, keys, value, time, is_date, call.span(is_date)), self._steps)

    def value(self, node: ast.expr) -> str:
        value, dialect = self.formula.value(node), self._dialect
        if (column := self._column_at(node)) is not None:
            if column.truth_words:
                return as_number(column, dialect)
            number = dialect.as_float(subject := dialect.subject(column), column)
            return f"(CASE WHEN {number} <> 'NaN' THEN {subject} END)" if number else subject
        if isinstance(value, pa.Scalar):
            constant = value.as_py()
            if isinstance(constant, bool):
                false, true = dialect.truths
                return true if constant else false
            if isinstance(constant, float):
                return dialect.literal(constant)
            return dialect.text(constant) if isinstance(constant, str) else repr(constant)
        if value.type == pa.bool_():
            return self._call("truth", self.holds(node, True), self.holds(node, False))
        match node:
            case ast.UnaryOp(op=sign, operand=operand):
                minus = "-" if isinstance(sign, ast.USub) else ""
                return f"({minus}{self._number(operand)})"
            case ast.BinOp(left=left, op=operator, right=right):
                return self._call(type(operator).__name__, self._number(left), self._number(right))
        assert isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
        if node.func.id in SIGNATURES:
            return self._window(WindowCall.of(node.func.id, node.args))
        if node.func.id == "prefix":
            length = int(self.formula.value(node.args[1]).as_py())
            return self._call("prefix", self.value(node.args[0]), str(length))
        if (column := self._column_at(node.args[0])) is None or column.kind is not Kind.DATE:
            return self._call(node.func.id, *map(self._number, node.args))
        date = dialect.subject(column)
        if column.is_zoned and dialect.language == "sql" and not dialect.is_sqlite:
            # Without this, the hour would be that of the connection's time zone.
            date = f"(CAST({date} AS TIMESTAMPTZ) AT TIME ZONE 'UTC')"
        return self._call(node.func.id, date)

    def _listed_texts(self, left: ast.expr, operator: ast.cmpop, right: ast.expr, wanted: bool) -> str:
        """Code that lists the column's values that pass. It is for ROOT, where text has no order."""
        columns = [column for node in (left, right) if (column := self._column_at(node))]
        if len(columns) != 1:
            raise InputError(f"ROOT cannot put texts in order, and {self._text!r} needs that.")
        texts = columns[0].categories()
        formula = Formula(self._text, {columns[0].name: pa.chunked_array([texts], pa.string())})
        passing = formula.value(ast.Compare(left, [operator], [right])).to_pylist()
        return self._dialect.one_of(
            self._dialect.subject(columns[0]),
            [text for text, passes in zip(texts, passing, strict=True) if passes == wanted],
        )

    def _joined(self, parts: list[str], needs_all: bool) -> str:
        return (
            f"({self._dialect.all_of(parts)})"
            if needs_all and len(parts) > 1
            else self._dialect.any_of(parts)
        )

    def _blank(self, node: ast.expr, wanted: bool) -> str:
        return self._dialect.blank(self.value(node), self.formula.value(node).type == pa.string(), wanted)

    def _compared(self, left: ast.expr, operator: ast.cmpop, right: ast.expr, wanted: bool) -> str:
        if isinstance(right, ast.List | ast.Tuple):
            wanted = wanted == isinstance(operator, ast.In)
            return self._joined(
                [self._compared(left, ast.Eq(), each, wanted) for each in right.elts], not wanted
            )
        values = self.formula.sides(left, right)
        same, opposite = _SIGNS[type(operator)]
        sign = same if wanted else opposite
        are_texts = all(value.type == pa.string() for value in values)
        if self._dialect.language == "root" and are_texts and sign not in ("==", "!="):
            return self._listed_texts(left, operator, right, wanted)
        dates = (self._column_at(node) for node in (left, right))
        dated = next((column for column in dates if column and column.kind is Kind.DATE), None)
        as_numbers = any(value.type == pa.bool_() for value in values)

        def side(node: ast.expr, value: Any) -> str:
            if dated and isinstance(value, pa.Scalar):
                return self._dialect.literal(value.cast(pa.timestamp("us")).as_py(), dated)
            if as_numbers:
                return repr(int(value.as_py())) if isinstance(value, pa.BooleanScalar) else self._number(node)
            column = self._column_at(node)
            if (
                self._dialect.language == "pandas"
                and are_texts
                and column
                and column.storage.type == "categorical"
            ):
                # Categories have no order, or one of their own.
                return f"{self.value(node)}.astype(object)"
            return self.value(node)

        sides = [side(left, values[0]), side(right, values[1])]
        spelled = {"==": self._dialect.equals, "!=": self._dialect.differs}.get(sign, sign)
        # Outside SQL a blank differs from everything, and ROOT's blank texts equal each other.
        is_risky = self._dialect.language != "sql" and (
            sign == "!=" or (are_texts and not any(isinstance(value, pa.Scalar) for value in values))
        )
        varying = (
            side
            for side, value in zip((left, right), values, strict=True)
            if not isinstance(value, pa.Scalar)
        )
        guards = [self._blank(side, False) for side in varying if is_risky]
        return self._joined([f" {spelled} ".join(sides), *guards], True)

    def holds(self, node: ast.expr, wanted: bool) -> str:
        """Code for the condition being true, or being false. A blank can leave it neither."""
        if self.formula.column_at(node) is None:
            match node:
                case ast.UnaryOp(operand=operand):
                    return self.holds(operand, not wanted)
                case ast.BoolOp(op=operator, values=values):
                    parts = [self.holds(each, wanted) for each in values]
                    return self._joined(parts, isinstance(operator, ast.And) == wanted)
                case ast.Compare(left=left, ops=operators, comparators=others):
                    pairs = zip(itertools.pairwise([left, *others]), operators, strict=True)
                    return self._joined(
                        [self._compared(a, sign, b, wanted) for (a, b), sign in pairs], wanted
                    )
                case ast.Call(args=[argument]):
                    return self._blank(argument, wanted)
        column = self._column_at(node)
        return self._dialect.is_true(
            self._dialect.subject(column) if column else self.value(node), wanted, column
        )


def _is_worked_out(name: str, table: Table) -> bool:
    """Whether exported code computes this column: it looks at other rows, or comes from one that does."""
    if (formula := table.computed.get(name)) is None:
        return False
    sources = columns_in(formula, {column.name: column.data for column in table.columns})
    return looks_at_other_rows(formula) or any(_is_worked_out(each, table) for each in sources)


def _writer(formula: str, table: Table, steps: Steps) -> _Writer:
    if steps.dialect.language == "root" and looks_at_other_rows(formula):
        raise InputError(
            f"A ROOT selection sees one row at a time, so it cannot work out {formula}. "
            "Export pandas or SQL, or the rows."
        )
    for name in sorted(columns_in(formula, {column.name: column.data for column in table.columns})):
        define(name, table, steps)
    return _Writer(formula, table, steps)


def define(name: str, table: Table, steps: Steps, is_source: bool = False) -> None:
    """Adds the steps that compute a column, if it looks at other rows or is a computed source of one that does."""
    is_needed = _is_worked_out(name, table) or (is_source and name in table.computed)
    if not is_needed or name in steps.columns or steps.dialect is FORMULA:
        return
    for source in sorted(columns_in(table.computed[name], {c.name: c.data for c in table.columns})):
        define(source, table, steps, is_source=steps.dialect.language != "root")
    form = "({} = 1)" if steps.dialect.language == "sql" and table.column(name).kind is Kind.BOOLEAN else "{}"
    steps.define(name, lambda: form.format(value_of(table.computed[name], table, steps)))


def value_of(formula: str, table: Table, steps: Steps) -> str:
    """Code for a column that the user's table lacks."""
    if steps.dialect is FORMULA:
        return formula
    writer = _writer(formula, table, steps)
    return writer.value(writer.formula.tree())


def unless(condition: str, table: Table, steps: Steps) -> str:
    """Code that selects the rows which do not meet a condition."""
    if steps.dialect is FORMULA:
        return FORMULA.unless.format(without_comment(condition))
    writer = _writer(condition, table, steps)
    return steps.dialect.unless.format(writer.holds(writer.formula.tree(), True))
