"""A run as plain data in a saved analysis, and back. Reading converts every value, so a wrong one raises."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from functools import partial
from typing import Any

import cattrs
import numpy as np

from ranbox_gui.analysis.contents import Mark, Run
from ranbox_gui.analysis.saved_tables import roles_data, with_saved_roles
from ranbox_gui.backgrounds.registry import background_named, background_of, null_named
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Edge
from ranbox_gui.cuts.facts import FACTS, Facts, Reason, RunFacts
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Method, Remarks
from ranbox_gui.questions.registry import METHODS, STEPS
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.plan import Plan
from ranbox_gui.searches.result import Outcome, Record, Toys
from ranbox_gui.space.space import Recipe
from ranbox_gui.tables.column import Category
from ranbox_gui.tables.table import Table


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stored(Outcome):
    """What converts by its types alone."""

    seconds: float
    notices: tuple[str, ...]
    plan: Plan | None
    recipe: Recipe
    remarks: Remarks = field(default_factory=Remarks)
    toys: Toys | None
    edits: tuple[Box, ...]
    marks: dict[int, Mark]
    """The marks, by a box's place in `Run.every_box`."""


def _method_data(method: Method) -> dict[str, Any]:
    return {"name": method.name, **vars(method)}


def _method(data: Mapping[str, Any], _: type) -> Method:
    if data["name"] not in (known := METHODS | STEPS):
        raise InputError(f"The analysis uses a method {data['name']!r}, which this RanBox does not have.")
    return known[data["name"]](**{name: value for name, value in data.items() if name != "name"})


def _facts(data: Mapping[str, Any], wanted: type) -> Facts:
    if not issubclass(kind := FACTS[data["kind"]], wanted):
        raise ValueError(f"a record of the kind {data['kind']!r} is out of place")
    return _CONVERTER.structure(data, kind)


def _edge(value: Any, _: type) -> Edge:
    return (
        None if value is None else datetime.fromisoformat(value) if isinstance(value, str) else float(value)
    )


def _category(value: Any, _: type) -> Category:
    return value if isinstance(value, str | int) else float(value)


def _converter(omit_if_default: bool) -> cattrs.Converter:
    made = cattrs.Converter(omit_if_default=omit_if_default, detailed_validation=False)
    made.register_unstructure_hook(datetime, datetime.isoformat)
    made.register_structure_hook_func(lambda kind: kind == Edge, _edge)
    made.register_structure_hook_func(lambda kind: kind == Category, _category)
    made.register_unstructure_hook(np.ndarray, np.ndarray.tolist)
    made.register_structure_hook(np.ndarray, lambda values, _: np.array(values, float))
    made.register_unstructure_hook(Method, _method_data)
    made.register_structure_hook(Method, _method)
    for base in (Facts, Reason, RunFacts):
        is_base = partial(operator.is_, base)
        made.register_unstructure_hook_func(
            is_base, lambda facts: {"kind": facts.kind, **made.unstructure(facts)}
        )
        made.register_structure_hook_func(is_base, _facts)
    return made


# A plan is written in full, so that it means the same if a default changes. Boxes are too many for that.
_CONVERTER = _converter(omit_if_default=True)
_CONVERTER.register_unstructure_hook(Plan, _converter(omit_if_default=False).unstructure)
_OF_RECORD = [each.name for each in fields(_Stored) if each.name not in ("edits", "marks")]


def run_data(run: Run, reference: int | None) -> dict[str, Any]:
    record = run.record
    marks = {place: run.mark(box) for place, box in enumerate(run.every_box) if run.mark(box) != Mark()}
    stored = _Stored(**{name: getattr(record, name) for name in _OF_RECORD}, edits=run.edits, marks=marks)
    data = _CONVERTER.unstructure(stored)
    if record.boxes == record.findings:
        del data["boxes"]
    options = record.options.values | {"holdout": record.options.holdout}
    return {"options": options, "table": roles_data(record.table), "reference": reference, **data}


def _check_names(run: Run) -> None:
    record = run.record
    for box in run.every_box:
        background_of(box)
    for scan in (scan for search in (record.plan.searches if record.plan else ()) for scan in search.scans):
        background_named(scan.objective.background)
    if record.toys:
        null_named(record.toys.null)


def read_run(data: Mapping[str, Any], tables: list[Table]) -> Run:
    stored = _CONVERTER.structure({"boxes": data["findings"], **data}, _Stored)
    stored = replace(stored, toys=stored.toys and replace(stored.toys, wanted=0))
    record = Record(
        **{name: getattr(stored, name) for name in _OF_RECORD},
        options=Options(**data["options"] | {"scheduler": None}).effective(),
        table=with_saved_roles(tables[0], data["table"]),
        reference=None if data["reference"] is None else tables[data["reference"]],
        is_reopened=True,
    )
    boxes = Run(record, stored.edits).every_box
    run = Run(record, stored.edits, {boxes[place].identity: mark for place, mark in stored.marks.items()})
    _check_names(run)
    return run
