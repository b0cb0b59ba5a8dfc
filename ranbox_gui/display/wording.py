"""Boxes and results in plain words, for the window and the terminal."""

from datetime import datetime

import numpy as np

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import SHIFT, Box
from ranbox_gui.cuts.cut import Cut, edge_text
from ranbox_gui.display import shelves
from ranbox_gui.phrases import counted, duration, figure, listed, money, some_rows
from ranbox_gui.questions.registry import search_title
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Record, Result
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.column import Column, Kind, Role
from ranbox_gui.tables.labels import signal_value
from ranbox_gui.tables.table import Table

SCORE_CAVEAT = "A high score alone proves nothing: the best of many tries scores high even in pure noise."


def rule_lines(box: Box, record: Record) -> list[str]:
    """All that decides whether a row is in a box."""
    return [*map(str, box.cuts), *(f"not where {condition}" for condition in record.set_aside)]


def headline(box: Box) -> str:
    return shelves.headline(box) or background_of(box).headline(box)


def symbol(box: Box) -> str:
    return background_of(box).symbol(box.objective)


def score_text(box: Box) -> str:
    return f"{symbol(box)} = {figure(box.score)}"


def reason_text(box: Box) -> str:
    """Why the box is listed, or what it is compared with."""
    why = shelves.reason(box) or background_of(box).explanation(box)
    if box.guide is not None and box.shelf is None and box.n_reference is None:
        why += f" That predicts {some_rows(box.n_expected)} here."
    return why


def expectation_text(box: Box) -> str:
    return f"{reason_text(box)} {shelves.chance(box)}".strip()


def ranking_score(box: Box) -> float:
    """The score that gave a finding its place: that of the best box which it was made from."""
    return box.members[0].score if box.members and not box.copy else box.score


def score_sentence(box: Box) -> str:
    text, best = f"Its score is {score_text(box)}.", figure(ranking_score(box))
    if best != figure(box.score):
        text += (
            f" It is listed by the {best} of the best box that it was made from, before its rule was tidied."
        )
    return text


def company_text(box: Box) -> str:
    others = [search_title(name) for name in box.also_found_by]
    return f"Also found by {listed(others)}." if others else ""


def signal_text(box: Box) -> str:
    if box.n_signal is None or box.shelf == SHIFT:
        return ""
    text = f"The label marks {box.n_signal:,} of the box's {counted(box.n_in, 'row')} as signal"
    if not box.efficiency or box.gain is None:
        return f"{text}."
    return f"{text}: {box.efficiency:.1%} of all the signal, at {figure(box.gain)} times the table's rate."


def money_text(box: Box, record: Record) -> str:
    if box.amount is None or record.table.amount is None:
        return ""
    return f"Money: {money(box.amount)}, the net sum of “{record.table.amount.name}”."


def cut_title(cut: Cut) -> str:
    """The cut as a title, with the column first where long edges would push it out of sight."""
    if not isinstance(cut.low, datetime) or not isinstance(cut.high, datetime) or cut.low == cut.high:
        return str(cut)
    title = f"{cut.column}: {edge_text(cut.low)} to {edge_text(cut.high)}"
    return f"{title}, or blank" if cut.missing else title


def sentence(box: Box) -> str:
    if box.shelf == SHIFT:
        return f"Shift: {headline(box)}"
    return f"{headline(box)}: {'; '.join(map(cut_title, box.cuts))}"


def question(record: Record) -> str:
    kind = record.options.kind
    if record.is_unsearched:
        return "Kept from an earlier search" if record.findings else "Drawn by hand"
    return kind.question or f"Where do rows crowd together? ({kind.title})"


def run_summary(result: Result) -> str:
    if result.is_unsearched:
        return f"{question(result)}. Press Run to search."
    if not result.options.kind.shows_scores and result.complete:
        size = f"{counted(result.rows, 'row')} × {counted(len(result.space.names), 'column')}"
        return f"Searched {size} in {duration(result.seconds)}."
    start = "Searched" if result.complete else "Stopped after"
    return (
        f"{start} {counted(result.subspaces, 'subspace')} of {counted(result.rows, 'row')} × "
        f"{len(result.space.names)} columns in {duration(result.seconds)}."
    )


def changed_columns(result: Result) -> list[str]:
    """A sentence for each column that differs from the reference throughout, which no box would show."""
    return [f"{each.column} {each.words}." for each in result.space.sample.differences if each.is_news]


def label_summary(result: Result) -> str:
    label = result.table.label
    if label is None or result.signal is None:
        return ""
    value = signal_value(label, result.table.signal)
    if value is None:
        return f"{label.name} marks no row as signal."
    marked = counted(int(result.signal.sum()), "row")
    start = f"The label marks {marked} as signal: those with {value} in “{label.name}”."
    if not result.options.kind.shows_scores:
        return start
    return (
        f"{start} {result.signal_rich} of the first {min(len(result.boxes), 10)} boxes have over "
        f"{result.options.rich_gain:g} times the table's rate of it (the paper's SR)."
    )


def label_briefly(result: Result) -> str:
    """The label's summary, where there is only half a line for it."""
    if result.signal is None or not result.signal.any():
        return label_summary(result)
    if result.options.kind.shows_scores:
        return f"Rich in signal: {result.signal_rich} of the top {min(len(result.boxes), 10)} boxes."
    return f"The label marks {counted(int(result.signal.sum()), 'row')} as signal."


def cvr_summary(result: Result) -> str:
    cvr = result.space.cvr
    if cvr is None:
        return ""
    start = "CVR removed" if result.options.cvr else "Set aside"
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
    naming = [
        column for column in table.columns if column.role in (Role.IDENTIFIER, Role.ACCOUNT, Role.LABEL)
    ][:4]
    number = int(table.source_rows(np.array(row))) + 1
    return "\n".join([f"Row {number:,}", *(f"{column.name}: {cell_text(column, row)}" for column in naming)])


def settings_lines(options: Options) -> list[str]:
    """The settings that a search used, without the advanced ones that kept their default."""
    lines = []
    for name, spec in settings_of(options).items():
        value = getattr(options, name)
        if spec.applies(options) and not ((spec.advanced or spec.plain is str) and value == spec.default):
            lines.append(
                f"{spec.label}: {spec.unset if value is None else (spec.choices or {}).get(value, value)}"
            )
    return lines
