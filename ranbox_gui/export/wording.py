"""Boxes and results in plain words, for the window and the terminal."""

from datetime import datetime

import numpy as np

from ranbox_gui.phrases import counted, duration, figure, listed
from ranbox_gui.searches.boxes import Box, Cut
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.labels import signal_value
from ranbox_gui.tables.table import Column, Kind, Role, Table

SCORE_CAVEAT = "The score only ranks boxes. The best of many tries scores high even in pure noise."
NO_BOXES = "No box fits within the largest box volume. Search more columns, or raise that volume."
AGAINST = {
    "sidebands": "its surroundings",
    "volume": "independent columns",
    "correlated": "what the correlations predict",
    "reference": "the reference table",
    "groups": "unrelated groups of columns",
    "unusual": "collects unusual rows",
}
SEARCHES = {
    "sideband-climb": "the sideband climb",
    "volume-climb": "the volume climb",
    "outliers": "the outlier search",
    "volume-grow": "volume growth",
    "correlated-excess": "excess growth",
    "correlated-grow": "correlated growth",
    "group-grow": "growth across groups",
}


def edge_text(value: float | datetime) -> str:
    """Every digit that the cut needs, and no more."""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return repr(value).removesuffix(".0")


def cut_text(cut: Cut) -> str:
    if cut.among is not None:
        return f"{cut.column} is {' or '.join(map(repr, cut.among))}"
    if cut.is_open:
        return f"{cut.column} (no cut)"
    low, high = (None if edge is None else edge_text(edge) for edge in (cut.low, cut.high))
    if low == high:
        return f"{cut.column} = {low}"
    if low is None:
        return f"{cut.column} ≤ {high}"
    return f"{cut.column} ≥ {low}" if high is None else f"{low} ≤ {cut.column} ≤ {high}"


def headline(box: Box) -> str:
    if box.n_unusual is not None:
        return f"{counted(box.n_in, 'row')}, {box.n_unusual:,} of them unusual"
    return f"{counted(box.n_in, 'row')} where {figure(box.n_expected)} are expected"


def score_text(box: Box) -> str:
    return f"{box.yardstick.symbol} = {figure(box.score)}"


def expectation_text(box: Box) -> str:
    if box.yardstick.unusual:
        return f"Collects unusual rows: the {box.yardstick.unusual:,} that an isolation forest ranks oddest."
    text = f"Dense against {AGAINST[box.yardstick.background]}."
    if box.background != box.yardstick.background:
        return f"{text} They hold no rows, so the expectation is from its volume."
    return text


def company_text(box: Box) -> str:
    others = [SEARCHES.get(name, name) for name in box.also_found_by]
    return f"Also found by {listed(others)}." if others else ""


def signal_text(box: Box) -> str:
    if box.n_signal is None:
        return ""
    text = f"{box.n_signal:,} labelled signal"
    if box.efficiency is None or box.gain is None:
        return f"{text}."
    return f"{text}: {box.efficiency:.1%} of all signal, at a gain of {figure(box.gain)}."


def run_summary(result: Result) -> str:
    start = "Searched" if result.complete else "Stopped after"
    return (
        f"{start} {counted(result.subspaces, 'subspace')} of {counted(result.rows, 'row')} × "
        f"{len(result.space.names)} columns in {duration(result.seconds)}."
    )


def label_summary(result: Result) -> str:
    label = result.table.label
    if label is None or result.signal is None:
        return ""
    value = signal_value(label, result.table.signal)
    if value is None:
        return f"{label.name} marks no row as signal."
    start = f"Signal is {label.name} = {value} ({counted(int(result.signal.sum()), 'row')})."
    if result.options.method == "auto":
        return start
    return (
        f"{start} {result.signal_rich} of the first {min(len(result.boxes), 10)} boxes have a gain above "
        f"{result.options.rich_gain:g} (SR)."
    )


def cvr_summary(result: Result) -> str:
    cvr = result.space.cvr
    if cvr is None:
        return ""
    start = "Set aside" if result.options.method == "auto" else "CVR removed"
    return (
        f"{start} {listed((each.column for each in cvr.removed), 40)}. The largest rank correlation "
        f"went from {cvr.largest_before:.3f} to {cvr.largest_after:.3f}."
    )


def pca_summary(result: Result) -> str:
    pca = result.space.pca
    if pca is None:
        return ""
    return (
        f"PCA kept {len(pca.components)} components of {len(pca.columns)} standardised columns, which "
        f"explain {pca.explained.sum():.1%} of the variance."
    )


def cell_text(column: Column, row: int) -> str:
    """The value exactly, and nothing for a missing one."""
    cell = column.data[row]
    if not cell.is_valid:
        return ""
    return edge_text(cell.as_py()) if column.kind is Kind.DATE else str(cell.cast("string").as_py())


def row_name(table: Table, row: int) -> str:
    """Its number in the source, with its identifiers and label."""
    naming = [column for column in table.columns if column.role in (Role.IDENTIFIER, Role.LABEL)][:4]
    number = int(table.source_rows(np.array(row))) + 1
    return "\n".join([f"Row {number:,}", *(f"{column.name}: {cell_text(column, row)}" for column in naming)])


def settings_lines(options: Options) -> list[str]:
    """The settings that a search used, without the advanced ones that kept their default."""
    lines = []
    for name, spec in settings_of(options).items():
        value = getattr(options, name)
        if spec.applies(options) and not (spec.advanced and value == getattr(Options, name)):
            lines.append(
                f"{spec.label}: {spec.unset if value is None else (spec.choices or {}).get(value, value)}"
            )
    return lines
