"""Runs all the kept findings of a run on a later table, and says what has become of each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.contents import Run
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import Box
from ranbox_gui.display.ordering import AMOUNT
from ranbox_gui.errors import InputError
from ranbox_gui.export import rows
from ranbox_gui.export.known_rows import known_rows
from ranbox_gui.inference.trends import GONE, GROWN, RECURRING, Trend, trend
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence, printable, rows_and_money
from ranbox_gui.searches.result import Result
from ranbox_gui.space.accounts import AccountTotals, design_effect
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.accounts import account_numbers
from ranbox_gui.tables.column import Column
from ranbox_gui.tables.money import amounts, net
from ranbox_gui.tables.table import Table

_MEASURES = ("n_in", "share", "amount", "n_signal", "precision", "recall")


@dataclass(frozen=True, eq=False, kw_only=True)
class Catch:
    """The rows of the later table that one finding holds, or that any does."""

    rows: np.ndarray
    """Their places in that table, from 0."""
    share: float
    amount: float | None
    n_signal: int | None
    precision: float | None
    """The share of its rows that are labelled. It is None without a label, or without rows."""
    recall: float | None
    """The share of the labelled rows that it holds. It is None if there are none."""

    @property
    def n_in(self) -> int:
        return len(self.rows)

    @property
    def label_text(self) -> str:
        parts = {"precision": self.precision, "recall": self.recall}
        return ", ".join(f"{name} {share:.1%}" for name, share in parts.items() if share is not None)


@dataclass(frozen=True, eq=False, kw_only=True)
class AppliedFinding(Catch):
    number: int
    name: str
    box: Box
    share_before: float
    change: Trend

    @property
    def trend(self) -> str:
        return self.change.name

    @property
    def p(self) -> float:
        return self.change.p

    @property
    def trend_text(self) -> str:
        if self.trend == GONE and not self.change.is_beyond_chance:
            return "Gone, or too few to tell"
        has_shrunk = self.change.is_beyond_chance and self.share < self.share_before
        return "Recurring, but smaller" if self.trend == RECURRING and has_shrunk else self.trend.capitalize()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Backtest:
    """What `result.apply` gives. docs/commands.md lists its attributes."""

    table: Table
    findings: tuple[AppliedFinding, ...]
    total: Catch
    label: str | None
    """What marks the signal in the later table, in words."""
    notices: tuple[str, ...]

    def in_order(self, order: str) -> "Backtest":
        by_money = sorted(self.findings, key=lambda each: -(each.amount or 0.0))
        return replace(self, findings=tuple(by_money)) if order == AMOUNT else self

    @property
    def summary(self) -> list[str]:
        total, trends = self.total, [each.trend for each in self.findings]
        counts = listed(f"{trends.count(name)} {name}" for name in (RECURRING, GROWN, GONE) if name in trends)
        lines = [
            f"{counted(len(trends), 'finding')} in {mid_sentence(self.table.name)}: {counts}.",
            f"In all: {rows_and_money(total.n_in, total.amount)} ({total.share:.2%} of the rows).",
        ]
        if total.label_text:
            lines.append(f"Against {self.label}: {total.label_text}.")
        return lines

    def __repr__(self) -> str:
        lines = self.summary
        for each in self.findings:
            name = f"{each.name}. " if each.name else ""
            label = f", {each.label_text}" if each.label_text else ""
            lines += [
                f"\n{each.number}. {name}{each.trend_text}: {rows_and_money(each.n_in, each.amount)} "
                f"({each.share:.2%}){label}",
                f"   Before: {rows_and_money(each.box.n_in, each.box.amount)} ({each.share_before:.2%})",
                *(f"     {cut}" for cut in each.box.cuts),
            ]
        return printable("\n".join(lines))

    def findings_table(self) -> pa.Table:
        """A line for each finding, and a last one for all of them, without the measures that none has."""
        found, lines = self.findings, (*self.findings, self.total)
        columns: dict[str, list[Any]] = {
            "box": [*(str(each.number) for each in found), "all"],
            "name": [*(each.name for each in found), None],
            **{name: [*(getattr(each, name) for each in found), None] for name in ("trend", "p")},
            **{name: [getattr(each, name) for each in lines] for name in _MEASURES},
            "n_before": [*(each.box.n_in for each in found), None],
            "share_before": [*(each.share_before for each in found), None],
            "amount_before": [*(each.box.amount for each in found), None],
            "cuts": [*("; ".join(map(str, each.box.cuts)) for each in found), None],
        }
        return pa.table({name: cells for name, cells in columns.items() if any(c is not None for c in cells)})

    def rows_table(self, with_the_rest: bool = False) -> pa.Table:
        held = {each.number: each.rows for each in sorted(self.findings, key=lambda each: each.number)}
        return rows.held_rows_table(self.table, held, with_the_rest)

    def to_frame(self) -> Any:
        """The findings, and their total, as a pandas data frame."""
        try:
            return self.findings_table().to_pandas().set_index("box")
        except ImportError as error:
            raise InputError("A data frame needs pandas. Install it with: pip install pandas") from error


def kept_findings(run: Run) -> Mapping[int, Box]:
    if not run.kept:
        raise InputError("This run has no findings left, other than dismissed ones, shifts and relations.")
    return run.kept


def _ordinary_part(box: Box) -> float:
    """The part of a box's rows that its background accounts for."""
    if not box.n_in or not background_of(box).expects_rows:
        return 0.0
    if box.guide is not None and box.n_reference is None:
        return box.guide.expected / box.n_in
    return max(box.n_expected / (box.weight_in or box.n_in), 0.0)


def _account_totals(table: Table, result: Result) -> AccountTotals:
    names = [column.name for column in result.table.accounts if column.name in table.names]
    numbers = account_numbers([table], names)[0]
    return AccountTotals(
        Selection(columns={}, rows=np.arange(table.rows), accounts=numbers[0] if numbers else None)
    )


def _not_later(table: Table, time: Column) -> int:
    """How many of the table's rows are earlier than the last of these times."""
    if time.name not in table.names or table.column(time.name).kind is not time.kind:
        return 0
    return int((table.column(time.name).numbers() < np.fmax.reduce(time.numbers())).sum())


def _notices(run: Run, result: Result, table: Table, aside: int) -> list[str]:
    first, notices = result.table, []
    if first.amount is not None and table.amount is None:
        notices.append(
            f"{table.name} has no column of numbers {first.amount.name!r}, so no money is counted."
        )
    if aside:
        notices.append(f"Left out {counted(aside, 'row')} that met a condition of Search without.")
    kept = {box.identity for box in run.kept.values()}
    if any(box.identity not in kept and not run.mark(box).dismissed for box in run.edits):
        notices.append(
            "Edited copies and drawn boxes are not among the findings. Apply each of those by itself."
        )
    time = first.time
    if time is not None and (early := _not_later(table, time)):
        notices.append(
            f"{table.name} has {counted(early, 'row')} from before the end of the searched table. "
            "Only later rows test a rule fairly."
        )
    if dated := [
        n for n, box in run.kept.items() if time and any(cut.column == time.name for cut in box.cuts)
    ]:
        notices.append(
            f"A cut on the time may keep out all later rows. Findings with such a cut: {listed(dated)}."
        )
    return notices


def backtest(run: Run, result: Result, later: Table, monitor: Monitor) -> Backtest:
    kept = kept_findings(run)
    cuts = [cut for box in kept.values() for cut in box.cuts]
    table = rows.with_amount_like(rows.prepared_like(result, cuts, later), result.table)
    is_counted = ~rows.set_aside_in(table, result)
    if not (size := int(is_counted.sum())):
        raise InputError(f"Every row of {mid_sentence(table.name)} meets a condition of Search without.")
    values, (is_signal, label) = amounts(table), known_rows(table, result)
    signal_rows = 0 if is_signal is None else int(is_signal[is_counted].sum())

    def measured(held: np.ndarray) -> dict[str, Any]:
        n_signal = None if is_signal is None else int(is_signal[held].sum())
        return {
            "rows": held,
            "share": len(held) / size,
            "amount": None if values is None else net(values[held]),
            "n_signal": n_signal,
            "precision": n_signal / len(held) if n_signal is not None and len(held) else None,
            "recall": n_signal / signal_rows if n_signal is not None and signal_rows else None,
        }

    space, totals, findings = result.space, _account_totals(table, result), []
    for place, (number, box) in enumerate(kept.items()):
        monitor.checkpoint("Applying the findings", place / len(kept))
        held = rows.passing_rows(box, result, table, monitor)
        held = held[is_counted[held]]
        effect = design_effect((space.account_totals, space.rows_in(box.cuts)), (totals, held))
        change = trend((box.n_in, result.rows), (len(held), size), _ordinary_part(box), effect, len(kept))
        findings.append(
            AppliedFinding(
                **measured(held),
                number=number,
                name=run.mark(box).name,
                box=box,
                share_before=box.n_in / result.rows,
                change=change,
            )
        )
    notices = [
        *_notices(run, result, table, table.rows - size),
        *rows.unseen_categories(cuts, result, table),
        *table.notices[len(later.notices) :],
    ]
    total = Catch(**measured(np.unique(np.concatenate([each.rows for each in findings]))))
    # The rows are shown as the file has them, with the behaviour that the rules saw.
    shown = later.with_behaviour_columns(table.behaviour_columns, table.behaviour_tried)
    return Backtest(table=shown, findings=tuple(findings), total=total, label=label, notices=tuple(notices))
