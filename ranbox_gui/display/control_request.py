"""Control plots as the command line and Python programs ask for them."""

from collections.abc import Mapping, Sequence
from typing import Any

from ranbox_gui.display.control import ControlPlots, ControlSettings, control_plots
from ranbox_gui.errors import InputError
from ranbox_gui.inference.request import make_request, with_named_weight, with_reference_terms
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import refuse_unknown
from ranbox_gui.tables.table import Table


def compare_tables(
    table: Table,
    reference: Table | None,
    values: Mapping[str, Any],
    weight: str | None,
    monitor: Monitor,
    terms: Sequence[str] = (),
) -> ControlPlots:
    """`terms` are those of the table's filter that only the reference can answer."""
    refuse_unknown(values, ControlSettings.declared())
    if reference is None and not values.get("reference_where"):
        raise InputError(
            "Control plots need a second table (--reference FILE), or a condition that picks the reference "
            "from this one (--reference-where FORMULA)."
        )
    request = make_request(
        values,
        preset=None,
        has_reference=reference is not None,
        null=None,
        toys=0,
        holdout=False,
        weight=weight,
    )
    if terms and reference:
        request = with_reference_terms(request, terms, table, reference)
    table, options = with_named_weight(request, table, reference)
    return control_plots(table, reference, options, monitor)
