"""The review in the window: the row in hand, and the rule that is kept current."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from ranbox_gui.analysis.answers import (
    FEWEST_FOR_A_RULE,
    NO,
    SKIPPED,
    YES,
    Answer,
    marks_of,
    places_of,
    with_answers,
)
from ranbox_gui.analysis.contents import Run
from ranbox_gui.monitor import Monitor
from ranbox_gui.reviewing.comparison import Comparison, comparison
from ranbox_gui.reviewing.ranking import Marks, Pick, Ranking, Why
from ranbox_gui.reviewing.reasons import Explainer, Explanation
from ranbox_gui.reviewing.start import condition_of, options_for_rules, ranking_for
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.run import run_search
from ranbox_gui.tables.table import Table
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import Drawable, State, drawable


@dataclass(frozen=True, eq=False)
class Card:
    """All that is shown of one row."""

    pick: Pick
    explanation: Explanation
    comparison: Comparison


@dataclass(frozen=True, eq=False)
class _Dealer:
    ranking: Ranking
    explainer: Explainer

    def card(self, pick: Pick, marks: Marks) -> Card:
        why = self.explainer.explain(pick)
        return Card(pick, why, comparison(self.ranking.data, self.explainer.sample, pick.row, why, marks))

    def next(self, marks: Marks, monitor: Monitor) -> Card | None:
        return next((self.card(pick, marks) for pick in self.ranking.next(marks, 1, monitor)), None)


class Reviewer(QObject):
    """While the user looks at a row, the next one is worked out for each answer, so that no answer is waited on."""

    card_changed = Signal()
    rules_changed = Signal()

    def __init__(self, state: State, parent: QObject) -> None:
        super().__init__(parent)
        self._state = state
        self.runner, self._ruling = Runner(self), Runner(self)
        self.card: Card | None = None
        self.is_finished = False
        """Every row has been seen."""
        self.problem = self.rule_problem = ""
        self.rules: Result | None = None
        """The latest search for rows like the yeses."""
        self._is_active = False
        self._forget_table()
        self.runner.failed.connect(self._fail)
        self._ruling.failed.connect(self._fail_to_rule)
        state.table_opened.connect(self._forget_table)
        for changed in (state.table_opened, state.table_changed, state.result_changed, state.answers_changed):
            changed.connect(self._follow)
        state.runner.busy_changed.connect(self._follow)

    def _forget_table(self) -> None:
        self.runner.abandon()
        self._ruling.abandon()
        self.card, self.rules, self.is_finished, self.rule_problem = None, None, False, ""
        self._dealer: _Dealer | None = None
        self._source: Run | None = None
        """The run whose findings lead to rows."""
        self._own: Result | None = None
        """The latest run that the review made itself. The next one takes its place."""
        self._dealt_for: tuple[object, ...] = ()
        self._marks: dict[int, int] | None = None
        """Those that the row in hand was chosen by."""
        self._ahead: dict[int, Card | None] = {}
        self._picks: dict[int, Pick] = {}
        self._wanted: Pick | None = None
        self._ruled_by: tuple[Table, Options] | None = None
        self.card_changed.emit()
        self.rules_changed.emit()

    def set_active(self, is_active: bool) -> None:
        """The review works only while it can be seen."""
        self._is_active = is_active
        self._follow()

    @property
    def source(self) -> Run | None:
        run = self._state.run
        if run is None or not isinstance(run.record, Result) or run.record.is_unsearched:
            return None
        return self._source if self._own is not None and run.record.scorer is self._own.scorer else run

    def _follow(self) -> None:
        state = self._state
        if self._ruling.busy and (state.runner.busy or not self._is_active):
            self._ruling.abandon()
            self._ruled_by = None
        if not self._is_active or (table := state.table) is None or state.runner.busy:
            return
        source, marks = self.source, marks_of(state.answers, table)
        self._source = source
        wanted = (table, *((source.record.options, *source.kept.values()) if source else ()))
        if wanted != self._dealt_for:
            self._dealt_for, self._dealer, self._marks, self._picks = wanted, None, None, {}
        if marks != self._marks:
            self._marks, self.card, self.is_finished = marks, None, False
            self._deal(table, marks)
        self._keep_rules_current(table)

    def _deal(self, table: Table, marks: Marks) -> None:
        """Finds the row to show unless there is one, and then the row that follows each answer."""
        dealer, card, source, wanted = self._dealer, self.card, self._source, self._wanted
        self._ahead, self._wanted, self.problem = {}, None, ""
        self.card_changed.emit()

        def work(
            monitor: Monitor, hand_over: Callable[[tuple[_Dealer, int | None, Card | None]], None]
        ) -> None:
            own = dealer
            if own is None:
                ranking = ranking_for(table, source, monitor)
                own = _Dealer(ranking, Explainer(ranking.data))
            shown = card
            if shown is None:
                is_there = wanted is not None and wanted.row in own.ranking.data.rows
                shown = own.card(wanted, marks) if wanted and is_there else own.next(marks, monitor)
                hand_over((own, None, shown))
            for mark in (NO, YES, SKIPPED) if shown else ():
                assert shown is not None
                hand_over((own, mark, own.next({**marks, shown.pick.row: mark}, monitor)))

        self.runner.start(work, self._take)

    def _take(self, outcome: tuple[_Dealer, int | None, Card | None] | None) -> None:
        if outcome is None:
            return
        self._dealer, mark, card = outcome
        if mark is None:
            self.card, self.is_finished = card, card is None
            self.card_changed.emit()
        else:
            self._ahead[mark] = card

    def _fail(self, message: str) -> None:
        self.problem = message
        self.card_changed.emit()

    def answer(self, mark: int, note: str) -> None:
        state = self._state
        if self.card is None or (table := state.table) is None:
            return
        pick = self._picks[self.card.pick.row] = self.card.pick
        answers = with_answers(
            state.answers, [Answer(int(table.source_rows(np.array(pick.row))) + 1, mark, note)]
        )
        self.card, self._marks = self._ahead.get(mark), marks_of(answers, table)
        self._deal(table, self._marks)
        state.set_answers(answers)

    def undo(self) -> Answer | None:
        """Takes back the latest answer, and shows its row again."""
        state = self._state
        if not state.answers or state.table is None:
            return None
        last = state.answers[-1]
        row = int(places_of([last], state.table)[0])
        self._wanted, self.card = self._picks.get(row, Pick(row, Why.AGAIN)), None
        state.set_answers(state.answers[:-1])
        return last

    @property
    def is_ruling(self) -> bool:
        return self._ruling.busy

    def _keep_rules_current(self, table: Table) -> None:
        """A search that has begun runs to its end, or quick answers would never see a rule."""
        state, source = self._state, self._source
        condition = condition_of(source.record.options) if source else None
        if not condition and sum(each.mark == YES for each in state.answers) < FEWEST_FOR_A_RULE:
            self._ruling.abandon()
            self.rules, self._ruled_by, self.rule_problem = None, None, ""
            self.rules_changed.emit()
            return
        options = options_for_rules(state.answers, condition, source.record.options if source else Options())
        if options is None or self._ruling.busy or self._ruled_by == (table, options):
            return
        self._ruled_by, self.rule_problem = (table, options), ""
        if (
            (result := state.result)
            and result.complete
            and result.options.chosen == options.chosen
            and self.rules is None
        ):
            self.rules = result
        else:
            self._ruling.start(
                lambda monitor, _: drawable(run_search(table, options, monitor), None), self._take_rules
            )
        self.rules_changed.emit()

    def _take_rules(self, made: Drawable) -> None:
        earlier, self._own, self.rules = self._own, made[0], made[0]
        self._state.show_run(made, instead_of=earlier)
        self._follow()
        self.rules_changed.emit()

    def _fail_to_rule(self, message: str) -> None:
        self.rule_problem = message
        self.rules_changed.emit()
