"""The tables of a review: the rows still to see, and the answers so far."""

import numpy as np
import pyarrow as pa

from ranbox_gui.analysis.answers import WORDS, YES, Answers, marks_of, places_of
from ranbox_gui.errors import InputError
from ranbox_gui.export.rows import rows_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.reviewing.ranking import Ranking
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.table import Table


def _with_columns(table: pa.Table, **columns: object) -> pa.Table:
    for name, values in columns.items():
        table = table.append_column(unique_names([*table.column_names, name])[0][-1], pa.array(values))
    return table


def review_table(ranking: Ranking, answers: Answers, result: Result | None, monitor: Monitor) -> pa.Table:
    """The rows without a yes or a no, the most promising first.

    A search for rows like known ones has rated them itself. Its rules describe that order, so it is kept.
    """
    data, table = ranking.data, ranking.data.table
    assert table is not None
    marks = marks_of(answers, table)
    places, given = ranking.answered(marks)
    scores, name = ranking.scores(marks), "likeness" if (given == YES).any() else "promise"
    if (
        result
        and np.array_equal(result.space.rows, data.rows)
        and (own := result.row_scores(monitor)) is not None
    ):
        scores, name = own, "likeness"
    order = np.argsort(-scores, kind="stable")
    order = order[~np.isin(order, places[given != 0])]
    added = {name: scores[order], "oddness": ranking.oddness[order]}
    return _with_columns(
        rows_table(table, data.rows[order]), **{n: v.astype(float).round(6) for n, v in added.items()}
    )


def marks_table(table: Table, answers: Answers) -> pa.Table:
    """The marked rows in the order of their answers."""
    if not answers:
        raise InputError("No row has been marked yet.")
    return _with_columns(
        rows_table(table, places_of(answers, table)),
        mark=[WORDS[each.mark] for each in answers],
        note=[each.note for each in answers],
    )
