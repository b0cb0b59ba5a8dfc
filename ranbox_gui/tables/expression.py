"""Row filters and computed columns. A formula is parsed and walked, and never run as Python."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import suggestion
from ranbox_gui.tables.cells.patterns import truth_of
from ranbox_gui.tables.window_calls import MICROSECONDS, SIGNATURES, WindowCall
from ranbox_gui.tables.windows import Timeline, group_numbers, group_totals

_MOST_CHARACTERS = 200_000
_TOKEN = re.compile(
    r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|`((?:[^`]|``)*)`|(&&?|\|\|?|!(?!=)|~|\b(?:AND|OR|NOT)\b)"""
)
_LOGIC_WORDS = {
    "&": " and ",
    "|": " or ",
    "!": " not ",
    "~": " not ",
    "A": " and ",
    "O": " or ",
    "N": " not ",
}
CONSTANTS = {"pi": math.pi, "true": True, "false": False}
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: pc.add,
    ast.Sub: pc.subtract,
    ast.Mult: pc.multiply,
    ast.Div: pc.divide,
    ast.Pow: pc.power,
    ast.FloorDiv: lambda a, b: pc.floor(pc.divide(a, b)),
    ast.Mod: lambda a, b: pc.subtract(a, pc.multiply(b, pc.floor(pc.divide(a, b)))),
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Eq: pc.equal,
    ast.NotEq: pc.not_equal,
    ast.Lt: pc.less,
    ast.LtE: pc.less_equal,
    ast.Gt: pc.greater,
    ast.GtE: pc.greater_equal,
}
_SAME_NAME = "abs sqrt exp log10 log2 log1p sin cos tan asin acos atan sinh cosh tanh floor ceil round sign"
_OF_NUMBERS: dict[str, tuple[int, Callable[..., Any]]] = {
    name: (1, getattr(pc, name)) for name in _SAME_NAME.split()
} | {
    "log": (1, pc.ln),
    "atan2": (2, pc.atan2),
    "hypot": (2, lambda a, b: pc.sqrt(pc.add(pc.multiply(a, a), pc.multiply(b, b)))),
    "min": (2, lambda a, b: pc.min_element_wise(a, b, skip_nulls=False)),
    "max": (2, lambda a, b: pc.max_element_wise(a, b, skip_nulls=False)),
}
_OF_DATES = {
    "year": pc.year,
    "month": pc.month,
    "day": pc.day,
    "hour": pc.hour,
    "weekday": pc.day_of_week,
    "epoch": lambda dates: pc.divide(pc.cast(dates.cast(pa.int64()), pa.float64(), safe=False), 1e6),
}
FUNCTIONS = (*_OF_NUMBERS, *_OF_DATES, "missing", "prefix", *SIGNATURES)
Timelines = dict[tuple[str, ...], Timeline]
"""Sorted rows that several formulas on the same columns can share, by their group and time as written."""


def _sort(value: Any) -> str:
    return (
        "text" if value.type == pa.string() else "a date" if pa.types.is_timestamp(value.type) else "a number"
    )


class Formula:
    def __init__(
        self, text: str, columns: Mapping[str, pa.ChunkedArray], timelines: Timelines | None = None
    ) -> None:
        self._columns = columns
        self._timelines = {} if timelines is None else timelines
        self._quoted: dict[str, str] = {}
        self._source = _TOKEN.sub(self._translate, " ".join(text.splitlines())).strip()

    def _translate(self, token: re.Match[str]) -> str:
        if token[2] is not None:
            stand_in = f"_quoted_{len(self._quoted)}_"
            self._quoted[stand_in] = token[2].replace("``", "`")
            return stand_in
        return token[1] or _LOGIC_WORDS[token[3][0]]

    def spelled(self, node: ast.AST) -> str:
        written = node.id if isinstance(node, ast.Name) and node.id in self._quoted else None
        written = written or ast.get_source_segment(self._source, node) or ""
        return re.sub(r"_quoted_\d+_", lambda found: self._quoted.get(found[0], found[0]), written)

    def written(self, node: ast.AST) -> str:
        """A part of the formula as a formula of its own, with its backticks."""

        def quoted(found: re.Match[str]) -> str:
            name = self._quoted.get(found[0])
            return found[0] if name is None else f"`{name.replace('`', '``')}`"

        return re.sub(r"_quoted_\d+_", quoted, ast.get_source_segment(self._source, node) or "")

    def column_at(self, node: ast.AST) -> str | None:
        # Jet_pt[0], len(Jet_pt) and muon.pt are the names of columns.
        is_name = isinstance(node, ast.Name | ast.Subscript | ast.Attribute | ast.Call)
        return self.spelled(node) if is_name and self.spelled(node) in self._columns else None

    def tree(self) -> ast.expr:
        try:
            return ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            single_equals = re.search("(?<![=<>!])=(?!=)", self._source)
            hint = "Compare with ==." if single_equals else "Put a name with spaces or signs in `backticks`."
            raise InputError(f"it is not a complete formula. {hint}") from error

    def _number(self, node: ast.AST) -> Any:
        value = self.value(node)
        if _sort(value) != "a number":
            raise InputError(f"{self.spelled(node)} is {_sort(value)}, where a number is needed.")
        return pc.cast(value, pa.float64(), safe=False)

    def _truth(self, node: ast.AST) -> Any:
        value = self.value(node)
        if value.type != pa.bool_():
            raise InputError(f"{self.spelled(node)} is not a condition. Compare it with something.")
        return value

    def sides(self, left: ast.AST, right: ast.AST) -> list[Any]:
        """The values to compare. Beside a truth value, 'Y' and 'no' are truth values too."""
        sides = [self.value(left), self.value(right)]
        if {side.type for side in sides} != {pa.bool_(), pa.string()}:
            return sides
        words = [truth_of(str(side)) if isinstance(side, pa.StringScalar) else None for side in sides]
        return [side if word is None else pa.scalar(word) for side, word in zip(sides, words, strict=True)]

    def _compare(self, left: ast.AST, operator: ast.AST, right: ast.AST) -> Any:
        if (
            isinstance(operator, ast.In | ast.NotIn)
            and isinstance(right, ast.List | ast.Tuple)
            and right.elts
        ):
            found = reduce(pc.or_kleene, (self._compare(left, ast.Eq(), each) for each in right.elts))
            return found if isinstance(operator, ast.In) else pc.invert(found)
        if type(operator) not in _COMPARISONS:
            raise InputError(
                "compare with ==, !=, <, <=, >, >=, or in [a, b]. For gaps, use missing(column)."
            )
        sides = self.sides(left, right)
        sorts = [_sort(side) for side in sides]
        if sorted(sorts) == ["a date", "text"]:
            try:
                sides = [side.cast(pa.timestamp("us")) for side in sides]
            except pa.ArrowInvalid as error:
                raise InputError("write a date as '2024-01-31' or '2024-01-31 12:00'.") from error
        elif sorts[0] != sorts[1]:
            raise InputError(f"{self.spelled(left)} is {sorts[0]} and {self.spelled(right)} is {sorts[1]}.")
        elif all(pa.types.is_integer(side.type) for side in sides):
            # Exactly, since long identifiers differ in digits that a float lacks.
            sides = [side.cast(pa.decimal128(20)) for side in sides]
        elif sorts[0] == "a number":
            # 0.1 must equal a column's single-precision 0.1.
            single = {pa.float32(), pa.float64()} == {s.type for s in sides} and any(
                isinstance(s, pa.Scalar) for s in sides
            )
            sides = [pc.cast(side, pa.float32() if single else pa.float64(), safe=False) for side in sides]
            sides = [pc.if_else(pc.is_nan(side), None, side) for side in sides]
        return _COMPARISONS[type(operator)](*sides)

    def _varying(self, node: ast.AST) -> pa.ChunkedArray:
        if isinstance(value := self.value(node), pa.Scalar):
            raise InputError(f"{self.spelled(node)} is the same for every row, where a column is needed.")
        return value

    def _timeline(self, keys: tuple[ast.expr, ...], time: ast.expr) -> Timeline:
        nodes = (*keys, time)
        written = tuple(self.column_at(node) or f"{ast.dump(node)} {self._quoted}" for node in nodes)
        if written not in self._timelines:
            times = self._varying(time)
            if _sort(times) == "text":
                raise InputError(f"{self.spelled(time)} is text, where a time is needed.")
            times = times.cast(pa.int64()) if _sort(times) == "a date" else times
            self._timelines[written] = Timeline(
                group_numbers([*map(self._varying, keys)]),
                pc.cast(times, pa.float64(), safe=False).to_numpy(),
            )
        return self._timelines[written]

    def _over_rows(self, call: WindowCall) -> np.ndarray:
        total: Callable[[np.ndarray], np.ndarray]
        if call.time is None:
            groups = group_numbers([*map(self._varying, call.keys)])
            total = partial(group_totals, groups)
            if call.value is None:
                return total(np.ones(len(groups)))
        else:
            timeline, is_date = self._timeline(call.keys, call.time), _sort(self.value(call.time)) == "a date"
            total = partial(timeline.total, span=call.span(is_date))
            if call.measure == "since":
                return timeline.since_last() / (MICROSECONDS if is_date else 1.0)
            if call.value is None:
                return timeline.count(call.span(is_date))
            if call.measure == "distinct":
                return timeline.distinct(group_numbers([self._varying(call.value)]))
        self._varying(call.value)
        values = self._number(call.value).to_numpy()
        sums = total(np.where(np.isfinite(values), values, 0.0))
        with np.errstate(invalid="ignore", divide="ignore"):
            return sums if call.measure == "sum" else sums / total(np.isfinite(values))

    def _window(self, call: WindowCall) -> pa.ChunkedArray:
        values = self._over_rows(call)
        data = pa.chunked_array([pa.array(values, mask=~np.isfinite(values))])
        return data.cast(pa.int64()) if call.measure in ("count", "distinct") else data

    def _prefix(self, arguments: list[ast.expr]) -> Any:
        match arguments:
            case [text, ast.Constant(value=int() as length)] if 0 < length < 2**31:
                if _sort(value := self.value(text)) != "text":
                    raise InputError(
                        f"prefix needs text, and {self.spelled(text)} is {_sort(value)}. Read it as text."
                    )
                return pc.utf8_slice_codeunits(value, 0, int(length))
        raise InputError("write prefix(text, length), such as prefix(card, 6).")

    def _call(self, name: str, arguments: list[ast.expr]) -> Any:
        if name not in FUNCTIONS:
            raise InputError(f"there is no function {name!r}. {suggestion(name, FUNCTIONS)}")
        if name in SIGNATURES:
            return self._window(WindowCall.of(name, arguments))
        if name == "prefix":
            return self._prefix(arguments)
        count, function = _OF_NUMBERS.get(name, (1, None))
        if len(arguments) != count:
            noun = "values" if count > 1 else "value"
            raise InputError(f"{name} takes {count} {noun}, not {len(arguments)}.")
        if function is not None:
            return function(*map(self._number, arguments))
        value = self.value(arguments[0])
        if name == "missing":
            return pc.is_null(value, nan_is_null=True)
        if _sort(value) != "a date":
            raise InputError(f"{name} needs a date, and {self.spelled(arguments[0])} is {_sort(value)}.")
        return _OF_DATES[name](value)

    def value(self, node: ast.AST) -> Any:
        if (name := self.column_at(node)) is not None:
            return self._columns[name]
        match node:
            case ast.Constant(value=bool() | float() | str() as value):
                return pa.scalar(value)
            case ast.Constant(value=int() as value):
                return pa.scalar(value, pa.uint64()) if value < 2**64 else pa.scalar(float(value))
            case ast.Name(id=name) if name in CONSTANTS:
                return pa.scalar(CONSTANTS[name])
            case ast.Name() | ast.Subscript() | ast.Attribute():
                spelled = self.spelled(node)
                raise InputError(f"there is no column {spelled!r}. {suggestion(spelled, self._columns)}")
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return pc.invert(self._truth(operand))
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() as value)) if value <= 2**63:
                return pa.scalar(-value)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return pc.multiply(self._number(operand), -1.0 if isinstance(sign, ast.USub) else 1.0)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("write a power with **, not ^.")
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _ARITHMETIC:
                return _ARITHMETIC[type(operator)](self._number(left), self._number(right))
            case ast.BoolOp(op=operator, values=values):
                return reduce(
                    pc.and_kleene if isinstance(operator, ast.And) else pc.or_kleene, map(self._truth, values)
                )
            case ast.Compare(left=left, ops=operators, comparators=others):
                return reduce(pc.and_kleene, map(self._compare, [left, *others], operators, others))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(name, arguments)
        raise InputError(f"{self.spelled(node)} is not something that a formula can hold.")


def evaluate(
    text: str, columns: Mapping[str, pa.ChunkedArray], timelines: Timelines | None = None
) -> pa.ChunkedArray:
    """A value for each row. One that depends on a missing value is missing too."""
    try:
        if len(text) > _MOST_CHARACTERS:
            raise RecursionError
        formula = Formula(text, columns, timelines)
        value = formula.value(formula.tree())
    except InputError as error:
        raise InputError(f"In {text!r}, {error}") from error
    except (RecursionError, MemoryError, OverflowError) as error:
        raise InputError(f"The formula {text[:40]!r}… is too long, or nested too deeply.") from error
    except (pa.ArrowException, ValueError) as error:
        raise InputError(f"{text!r} cannot be worked out: {error}") from error
    if isinstance(value, pa.Scalar):
        raise InputError(f"{text!r} uses no column, so it is the same for every row.")
    return value


def columns_in(text: str, columns: Mapping[str, pa.ChunkedArray]) -> set[str]:
    """The columns that a valid formula uses."""
    formula = Formula(text, columns)
    return {name for node in ast.walk(formula.tree()) if (name := formula.column_at(node)) is not None}


def looks_at_other_rows(text: str) -> bool:
    """Whether a valid formula has a group or window function."""
    calls = (node.func for node in ast.walk(Formula(text, {}).tree()) if isinstance(node, ast.Call))
    return any(isinstance(each, ast.Name) and each.id in SIGNATURES for each in calls)


def without_comment(text: str) -> str:
    """The formula without its comment, so that more can be written after it."""
    token_or_comment = rf"{_TOKEN.pattern}|#(?s:.*)"
    return re.sub(token_or_comment, lambda found: "" if found[0].startswith("#") else found[0], text).strip()


def rows_where(text: str, columns: Mapping[str, pa.ChunkedArray]) -> np.ndarray:
    """A mask. A condition that depends on a missing value is not met."""
    passing = evaluate(text, columns)
    if passing.type != pa.bool_():
        raise InputError(f"{text!r} is not a condition. Compare it with something.")
    return np.asarray(passing.fill_null(False).to_numpy())
