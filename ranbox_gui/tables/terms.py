"""Takes a filter apart at its top-level `and`, so that each side of a comparison gets the terms that fit it."""

import ast
from collections.abc import Collection, Iterator, Sequence

from ranbox_gui.errors import InputError
from ranbox_gui.tables.expression import CONSTANTS, FUNCTIONS, Formula

_UNREADABLE = (InputError, RecursionError, MemoryError, ValueError)
"""Such a formula stays whole. Evaluating it then says what is wrong."""


def _conjuncts(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for value in node.values:
            yield from _conjuncts(value)
    else:
        yield node


def terms_of(text: str) -> list[str]:
    """The conditions that must all hold, each written so that `and` can join them again."""
    formula = Formula(text, {})
    try:
        nodes = list(_conjuncts(formula.tree()))
    except _UNREADABLE:
        return [text]
    return [f"({formula.written(n)})" if isinstance(n, ast.BoolOp) else formula.written(n) for n in nodes]


def joined(terms: Sequence[str]) -> str | None:
    return " and ".join(terms) or None


def _named(node: ast.AST, formula: Formula, known: Collection[str]) -> Iterator[str]:
    if isinstance(node, ast.Name | ast.Subscript | ast.Attribute | ast.Call):
        spelled = formula.spelled(node)
        is_function = isinstance(node, ast.Call) and formula.spelled(node.func) in FUNCTIONS
        if spelled in known or not (is_function or spelled in CONSTANTS):
            yield spelled
            return
    for child in node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node):
        yield from _named(child, formula, known)


def absent_columns(text: str, known: Collection[str]) -> list[str]:
    """The columns that a formula names, and that are not among the known ones."""
    formula = Formula(text, {})
    try:
        return [name for name in dict.fromkeys(_named(formula.tree(), formula, known)) if name not in known]
    except _UNREADABLE:
        return []


def split_filter(text: str, known: Collection[str]) -> tuple[str | None, list[str]]:
    """The part of a filter that these columns can answer, and the terms that they cannot."""
    if not absent_columns(text, known):
        return text, []
    terms = terms_of(text)
    skipped = [term for term in terms if absent_columns(term, known)]
    return joined([term for term in terms if term not in skipped]), skipped
