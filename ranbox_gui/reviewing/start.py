"""Makes the ranking for a table, and for the run that the user has in hand."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ranbox_gui.cuts.box import Box
from ranbox_gui.methods.base import SHORT_LIST
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.registry import question_with
from ranbox_gui.reviewing.answers import Answers, as_options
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


def ranking_for(
    table: Table, result: Result | None, findings: Mapping[int, Box], seed: int, monitor: Monitor
) -> Ranking:
    """`findings` are those of the result that may lead to rows, by their numbers."""
    load_kernels(monitor, ["climb"])
    if result is None:
        return Ranking(_rows(table, None, monitor), [], seed, monitor)
    # A reference's rows are not for review, and nor are the columns that only tell them from the others.
    needs_reference, is_asked_for = result.options.needs_reference, result.options.kind.background is not None
    data = result.space.sample if needs_reference else _rows(table, condition_of(result.options), monitor)
    leads = [Lead(n, box, result.rows_in(box), is_asked_for) for n, box in list(findings.items())[:SHORT_LIST]]
    return Ranking(data, leads, seed, monitor)


def options_for_rules(answers: Answers, condition: str | None, **shared: object) -> Options | None:
    """Those of the search that describes the yeses as rules. It is None if no question takes marked rows."""
    if (question := question_with(KNOWN_ROWS)) is None:
        return None
    return Options(method=question.name, **{KNOWN_CONDITION: condition}, **as_options(answers), **shared)  # type: ignore[arg-type]
