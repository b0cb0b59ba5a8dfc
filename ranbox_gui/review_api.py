"""`ranbox_gui.review`, and the queue that it gives."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ranbox_gui.analysis import saved
from ranbox_gui.analysis.answers import NO, SKIPPED, YES, Answer, Answers, answers_in, marks_of, with_answers
from ranbox_gui.analysis.contents import Analysis, Run
from ranbox_gui.api import Result, search
from ranbox_gui.atomic import check_suffix
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.reviewing.ranking import Pick, Why
from ranbox_gui.reviewing.reasons import Explainer
from ranbox_gui.reviewing.start import condition_of, options_for_rules, ranking_for
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.run import run_search


def _mark(answer: object) -> int:
    if answer is None:
        return SKIPPED
    if not isinstance(answer, bool | int | np.bool_ | np.integer) or answer not in (0, 1):
        raise InputError(f"An answer is True, False, or None to skip the row, and not {answer!r}.")
    return YES if answer else NO


class Queue:
    """The rows to review. Rows are places in the table, counted from 0. docs/review.md describes it."""

    def __init__(self, found: Result) -> None:
        self._table, self._options, self._found = found.table, found.options, found
        self._ranking = ranking_for(found.table, Run(found), Monitor())
        self._history: list[Answers] = [answers_in(found.options.values)]
        self._shown: dict[int, Pick] = {}
        self._rules: tuple[Options, Result] | None = None

    def __repr__(self) -> str:
        marks = list(self.marks.values())
        return (
            f"<Review of {self._table.name!r}: {counted(len(marks), 'row')} seen, {marks.count(True):,} yes>"
        )

    def _marks(self) -> dict[int, int]:
        return marks_of(self._history[-1], self._table)

    @property
    def marks(self) -> dict[int, bool | None]:
        """Each answer by its row, in the order given. A skipped row has None."""
        return {row: None if mark == SKIPPED else mark == YES for row, mark in self._marks().items()}

    def next(self, count: int = 1) -> np.ndarray:
        """The rows to look at now. They stay the same until some are marked, and are fewer once few are left."""
        if not isinstance(count, int | np.integer) or count < 0:
            raise InputError(f"next takes a number of rows, and not {count!r}.")
        picks = self._ranking.next(self._marks(), int(count), Monitor())
        self._shown |= {pick.row: pick for pick in picks}
        return np.array([pick.row for pick in picks], np.intp)

    def _checked(self, rows: Any) -> np.ndarray:
        places = np.atleast_1d(rows)
        if places.ndim != 1 or (places.size and places.dtype.kind not in "iu"):
            raise InputError(f"Rows are given by their places in the table, from 0, and not as {rows!r}.")
        if absent := places[~np.isin(places, self._ranking.data.rows)].tolist():
            raise InputError(f"The review has no row at place {listed(absent)}. Places count from 0.")
        return places.astype(np.intp)

    def mark(self, rows: Any, answers: Any, notes: str | Sequence[str] = "") -> None:
        """Give each row True, False, or None to skip it. One answer or one note serves all the rows."""
        places = self._checked(rows)
        given, noted = (
            [each] * len(places) if np.ndim(each) == 0 else list(each) for each in (answers, notes)
        )
        if not len(places) == len(given) == len(noted):
            raise InputError(
                f"There must be one answer, and one note if any, for each of the {counted(len(places), 'row')}."
            )
        numbers = (self._table.source_rows(places) + 1).tolist()
        new = [Answer(*each) for each in zip(numbers, map(_mark, given), map(str, noted), strict=True)]
        self._history.append(with_answers(self._history[-1], new))

    def undo(self) -> None:
        """Take back the latest call of `mark`."""
        if len(self._history) == 1:
            raise InputError("There is no answer to take back.")
        self._history.pop()

    @cached_property
    def _explainer(self) -> Explainer:
        return Explainer(self._ranking.data)

    def why(self, row: int) -> str:
        """Why a row was shown, and which of its values stand out."""
        place = int(self._checked(row)[0])
        if place in self._shown:
            return str(self._explainer.explain(self._shown[place]))
        return " ".join(f"{each.text}." for each in self._explainer.explain(Pick(place, Why.ODD)).reasons)

    def _for_every_row(self, values: np.ndarray) -> np.ndarray:
        whole = np.full(self._table.rows, np.nan)
        whole[self._ranking.data.rows] = values
        return whole

    def scores(self) -> np.ndarray:
        """How promising each row is after the answers so far. Higher comes sooner, and a row left out has NaN."""
        return self._for_every_row(self._ranking.scores(self._marks()))

    def oddness(self) -> np.ndarray:
        """Each row's outlier score, from 0 to 1, which no answer changes."""
        return self._for_every_row(self._ranking.oddness)

    def result(self) -> Result:
        """The rules that hold the yeses so far. It is the answer to "What else is like these rows?"."""
        condition = condition_of(self._options)
        options = options_for_rules(self._history[-1], condition, self._options)
        if options is None or not (condition or True in self.marks.values()):
            raise InputError("There are no rules before the first yes.")
        if self._rules is None or self._rules[0] != options:
            self._rules = options, Result(**vars(run_search(self._table, options)))
        return self._rules[1]

    def save(self, path: str | os.PathLike[str], *, embed: bool = False) -> None:
        """Write the answers, their notes and the rules as a .ranbox file, in which the window can go on."""
        check_suffix(Path(path), (saved.SUFFIX,))
        results = [self._found, self.result() if True in self.marks.values() else None]
        runs = tuple(Run(each) for each in results if each is not None)
        analysis = Analysis(replace(self._table, without=()), runs, {"tab": "review"}, self._history[-1])
        saved.save(analysis, Path(path), embed, Monitor())


def review(data: Any, /, **options: Any) -> Queue:
    """Start a review, which shows rows and learns from your yes or no which to show next.

    It takes what `search` takes, runs that search, and shows typical rows of its findings among the odd rows.
    Rows given by `like`, `like_rows` or `unlike_rows` count as answered.
    """
    return Queue(search(data, **options))
