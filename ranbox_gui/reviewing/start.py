"""Makes the ranking for a table, and for the run that the user has in hand."""

from dataclasses import replace
from typing import Any

import numpy as np

from ranbox_gui.analysis.answers import Answers, as_options
from ranbox_gui.analysis.contents import Run
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.registry import question_with
from ranbox_gui.reviewing.prior import Lead
from ranbox_gui.reviewing.ranking import Ranking
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.runtime.warmup import load_kernels
from ranbox_gui.space.selection import Selection, columns_behind, meeting_any, select, unsearched
from ranbox_gui.tables.accounts import account_numbers
from ranbox_gui.tables.behaviour import with_behaviour
from ranbox_gui.tables.identifiers import KNOWN_CONDITION, KNOWN_ROWS
from ranbox_gui.tables.table import Table


def _rows(table: Table, condition: str | None, monitor: Monitor) -> Selection:
    """The rows that meet the condition are known, and its columns may not give them away."""
    table = with_behaviour(table, monitor)
    data = select(unsearched(table, columns_behind(condition, table)), monitor, fewest_columns=1)
    numbers, _ = account_numbers([table], [column.name for column in table.accounts])
    return replace(
        data,
        accounts=None if numbers is None else numbers[0][data.rows],
        known=meeting_any([condition], table)[data.rows].astype(np.int8) if condition else None,
    )


def condition_of(options: Options) -> str | None:
    """The condition that names the known rows of a search, if it has one."""
    return getattr(options.chosen, KNOWN_CONDITION, None)


def ranking_for(table: Table, run: Run | None, monitor: Monitor) -> Ranking:
    """The run's record must be a `Result`. Its first few findings lead to rows, unless they were dismissed."""
    load_kernels(monitor, ["small"])
    if run is None:
        return Ranking(_rows(table, None, monitor), [], Options().seed, monitor)
    result, options = run.record, run.record.options
    assert isinstance(result, Result)
    # A reference's rows are not for review, and nor are the columns that only tell them from the others.
    data = result.space.sample if options.needs_reference else _rows(table, condition_of(options), monitor)
    findings, is_asked_for = list(run.kept.items())[:SHORT_LIST], options.kind.background is not None
    leads = [Lead(number, box, result.rows_in(box), is_asked_for) for number, box in findings]
    return Ranking(data, leads, options.seed, monitor)


def options_for_rules(answers: Answers, condition: str | None, earlier: Options) -> Options | None:
    """Those of the search that describes the yeses as rules. It is None if no question takes marked rows."""
    if (question := question_with(KNOWN_ROWS)) is None:
        return None
    known: dict[str, Any] = {KNOWN_CONDITION: condition, **as_options(answers)}
    return Options(method=question.name, seed=earlier.seed, threads=earlier.threads, **known)
