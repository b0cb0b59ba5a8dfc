"""The functions of a formula that look at other rows: what they take, and what they give."""

import ast
from dataclasses import dataclass

from ranbox_gui.errors import InputError

MICROSECONDS = 1e6
SIGNATURES = {
    "count_by": ("group",),
    "sum_by": ("value", "group"),
    "mean_by": ("value", "group"),
    "count_before": ("group", "time", "seconds"),
    "sum_before": ("value", "group", "time", "seconds"),
    "mean_before": ("value", "group", "time", "seconds"),
    "distinct_before": ("value", "group", "time"),
    "since_last": ("group", "time"),
}
"""Each function's arguments. The seconds may be left out, and it then looks back to the start of the table."""


@dataclass(frozen=True)
class WindowCall:
    measure: str
    """One of count, sum, mean, distinct and since."""
    keys: tuple[ast.expr, ...]
    value: ast.expr | None
    time: ast.expr | None
    seconds: float | None

    @classmethod
    def of(cls, name: str, arguments: list[ast.expr]) -> "WindowCall":
        signature = SIGNATURES[name]
        needed = [each for each in signature if each != "seconds"]
        if not len(needed) <= len(arguments) <= len(signature):
            forms = dict.fromkeys(f"{name}({', '.join(each)})" for each in (needed, signature))
            raise InputError(f"write {' or '.join(forms)}.")
        given = dict(zip(signature, arguments, strict=False))
        group = given["group"]
        keys = tuple(group.elts) if isinstance(group, ast.List | ast.Tuple) and group.elts else (group,)
        seconds = _seconds(name, given["seconds"]) if "seconds" in given else None
        return cls(name.partition("_")[0], keys, given.get("value"), given.get("time"), seconds)

    def span(self, is_date: bool) -> float | None:
        """How far it looks back: in whole microseconds for dates, and otherwise in the time's own units."""
        if self.seconds is None or not is_date:
            return self.seconds
        return max(round(self.seconds * MICROSECONDS), 1)


def _seconds(name: str, node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value) if 0 < value < 1e12:
            return float(value)
    raise InputError(f"the seconds of {name} must be a plain positive number, such as 3600.")
