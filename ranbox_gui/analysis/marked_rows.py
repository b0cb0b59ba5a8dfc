"""Keeps the marks of a saved analysis on their rows. They are row numbers, in its runs and in its answers."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import cattrs
import numpy as np

from ranbox_gui.analysis.answers import Answers, answers_in, as_options
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.analysis.row_traces import Trace, find_rows, trace_rows
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Scan
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.tables.behaviour import without_behaviour

_MOST_IN_WARNING = 40
"""More would fill the window. A run's own notices name them all."""


def _numbers(runs: Iterable[Run]) -> set[int]:
    return {each.number for run in runs for each in answers_in(run.record.options.values)}


def _all_numbers(analysis: Analysis) -> set[int]:
    return _numbers(analysis.runs) | {each.number for each in analysis.answers}


def marked_rows_data(analysis: Analysis, monitor: Monitor) -> dict[str, Any] | None:
    numbers = _all_numbers(analysis)
    return asdict(trace_rows(without_behaviour(analysis.table), numbers, monitor)) if numbers else None


@dataclass(frozen=True)
class _Moves:
    present: Mapping[int, int]
    """The number that each row has now, by its old one. A lost row has none."""
    identifiers: Mapping[int, str | None]
    cause: str

    def of(self, answers: Answers) -> Answers:
        return tuple(
            replace(each, number=self.present[each.number]) for each in answers if each.number in self.present
        )

    def changes(self, options: Mapping[str, Any]) -> dict[str, Any]:
        moved = as_options(self.of(answers_in(options)))
        return {name: text for name, text in moved.items() if options.get(name)}

    def losses(self, numbers: Collection[int], most: int) -> list[str]:
        names = [
            f"row {n} ({self.identifiers[n]})" if self.identifiers.get(n) else f"row {n}"
            for n in sorted(numbers)
            if n not in self.present
        ]
        if not names:
            return []
        lost = f"{len(names):,} of {counted(len(numbers), 'marked row')}"
        return [f"The mark was taken off {lost}, {self.cause}. As numbered then: {listed(names, most)}."]


def _moved(run: Run, moves: _Moves) -> Run:
    record = run.record
    if not (numbers := _numbers([run])):
        return run

    def moved(scan: Scan) -> Scan:
        return replace(scan, method=replace(scan.method, **moves.changes(vars(scan.method))))

    plan = record.plan and replace(
        record.plan,
        searches=tuple(replace(each, scans=tuple(map(moved, each.scans))) for each in record.plan.searches),
    )
    options = record.options.changed(**moves.changes(record.options.values))
    notices = (*moves.losses(numbers, len(numbers)), *record.notices)
    return replace(run, record=replace(record, options=options, plan=plan, notices=notices))


def _holds_as_many_known(run: Run, monitor: Monitor) -> bool:
    """Whether its row numbers still put as many known rows in each finding as were saved."""
    record = run.record
    if not _numbers([run]):
        return True
    try:
        data, _ = select_rows(record.table, None, record.options, False, monitor)
    except InputError:
        return False
    assert data.known is not None
    return all((data.known[data.passing(box.cuts)] > 0).sum() == box.n_known for box in record.findings)


def _moves(
    analysis: Analysis, numbers: set[int], trace: Trace | None, is_same: bool, monitor: Monitor
) -> _Moves:
    # Even a table with the same values can have other row numbers, if its filter leaves out the rows that were added.
    table = without_behaviour(analysis.table)
    if trace is None:
        is_filtered = table.origin is not None and bool(table.where or table.origin.options.drop_duplicates)
        runs_to_check = analysis.runs if is_filtered else ()
        is_whole = is_same and all(_holds_as_many_known(run, monitor) for run in runs_to_check)
        cause = "since an earlier RanBox saved only row numbers, which may now be those of other rows"
        return _Moves({number: number for number in numbers} if is_whole else {}, {}, cause)
    if is_same:
        source = table.source_rows(np.arange(table.rows)) + 1
        present = {row.number: int(source[row.place]) for row in trace.rows if row.number in numbers}
        if all(old == new for old, new in present.items()):
            present = {number: number for number in numbers}
    else:
        present = find_rows(trace, table, numbers, monitor)
    cause = "which cannot be found among the rows read"
    return _Moves(present, {row.number: row.identifier for row in trace.rows}, cause)


def with_marks_followed(
    analysis: Analysis, saved: Mapping[str, Any] | None, is_same: bool, monitor: Monitor
) -> tuple[Analysis, list[str]]:
    """The analysis with its rows' present numbers, and a warning that names the rows that are lost.

    `saved` is what `marked_rows_data` gave, and `is_same` says whether the table has the values that it had.
    """
    if not (numbers := _all_numbers(analysis)):
        return analysis, []
    trace = None if saved is None else cattrs.Converter(detailed_validation=False).structure(saved, Trace)
    moves = _moves(analysis, numbers, trace, is_same, monitor)
    if all(moves.present.get(number) == number for number in numbers):
        return analysis, []
    runs = tuple(_moved(run, moves) for run in analysis.runs)
    moved = replace(analysis, runs=runs, answers=moves.of(analysis.answers))
    return moved, moves.losses(numbers, _MOST_IN_WARNING)
