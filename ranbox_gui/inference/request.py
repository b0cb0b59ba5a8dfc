"""A search with its checks, as the command line and Python programs ask for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.errors import InputError
from ranbox_gui.inference.toys import COUNT, USUAL_COUNT, add_toys
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, suggestion
from ranbox_gui.searches.options import OF_THE_REFERENCE, Options
from ranbox_gui.searches.presets import default_null, fitted_preset, make_options, searchable_columns
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.run import run_search
from ranbox_gui.settings import flag, not_used
from ranbox_gui.tables.column import Role
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.terms import absent_columns, joined, terms_of


@dataclass(frozen=True, eq=False)
class Request:
    options: Options
    null: str
    toys: int
    notices: tuple[str, ...]
    """Notices about whatever was asked for that will have no effect."""
    preset: str | None = None
    own: frozenset[str] = frozenset()
    """The options that the user gave, and no preset."""
    stops_early: bool = False
    weight: str | None = None


def make_request(
    values: Mapping[str, Any],
    *,
    preset: str | None,
    has_reference: bool,
    null: str | None,
    toys: int,
    holdout: bool,
    check: bool = False,
    weight: str | None = None,
) -> Request:
    """A reference table is the background, unless it is given to be the null."""
    if check and not toys:
        toys = USUAL_COUNT
    is_null = null is not None and null_named(null).needs_reference
    if has_reference and values.get("reference_where"):
        raise InputError("Give either --reference or --reference-where, and not both.")
    options = make_options(preset, has_reference, null, **values)
    chosen = null or default_null(options, preset is not None)
    options.checked_null(chosen)
    options = options.changed(holdout=chosen if holdout else None)
    idle = options.unused
    if options.reference_where and not options.needs_reference:
        idle.append("reference_where")
    if not (options.needs_reference or is_null):
        idle += [name for name in OF_THE_REFERENCE if getattr(options, name)]
    notices = not_used("This search", idle)
    if null is not None and not (toys or holdout):
        notices.append("--null has no effect without a check against chance. Add --check or --holdout.")
    if has_reference and not (options.needs_reference or (toys and null_named(chosen).needs_reference)):
        notices.append(
            "This search does not use --reference. To ask what is new, give it without another method or "
            "question. Or make it the --null of a check."
        )
    return Request(
        options,
        chosen,
        COUNT.checked("toys", toys) if toys else 0,
        tuple(notices),
        preset,
        frozenset(values),
        bool(check),
        weight,
    )


def with_reference_terms(request: Request, terms: Sequence[str], table: Table, reference: Table) -> Request:
    """The request with the terms of a filter that the table could not answer, as the reference's own filter."""
    for term in terms:
        if absent := absent_columns(term, reference.names):
            unknown = [name for name in absent if name not in table.names]
            if not unknown:
                raise InputError(
                    f"In {term!r}, some columns are only in the table, and some only in the reference."
                )
            hint = suggestion(unknown[0], [*table.names, *reference.names])
            raise InputError(
                f"In {term!r}, neither the table nor the reference has a column {unknown[0]!r}. {hint}"
            )
    own = request.options.reference_filter
    condition = joined([*terms, *(terms_of(own) if own else ())])
    return replace(request, options=request.options.changed(reference_filter=condition))


def with_named_weight(request: Request, table: Table, reference: Table | None) -> tuple[Table, Options]:
    """The weight that was named serves each side that has it."""
    name, options = request.weight, request.options
    if name is None:
        return table, options
    if name not in table.names and reference is not None and name in reference.names:
        return table, options.changed(reference_weight=options.reference_weight or name)
    return table.with_roles({name: Role.WEIGHT}), options


def answer(request: Request, table: Table, reference: Table | None, monitor: Monitor) -> Result:
    (table, options), notices = with_named_weight(request, table, reference), list(request.notices)
    if request.preset:
        given = {name: getattr(options, name) for name in request.own}
        columns = searchable_columns(table, given.get("cvr", 0), given.get("pca"))
        lowered = {n: v for n, v in fitted_preset(request.preset, columns).items() if n not in request.own}
        options = options.changed(**lowered)
        changes = listed(f"{flag(name)} {value}" for name, value in lowered.items())
        if lowered:
            notices.append(f"With {counted(columns, 'column')} to search, the preset uses {changes}.")
    if "rich_gain" in options.given and table.label is None:
        notices.append("--rich-gain has no effect without a label (--label).")
    result = run_search(table, options, monitor, reference=reference)
    if request.toys and result.complete:
        result = add_toys(
            result, request.null, request.toys, options.scheduler, monitor, stops_early=request.stops_early
        )
    return replace(result, notices=(*result.notices, *notices))
