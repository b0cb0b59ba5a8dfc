"""Where does a column peak? Windows in one column, against the smooth spectrum around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.guide import as_raw_score
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import FORMULA
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import MOST_ANSWERS, Question, Remarks, Search, Steps
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.questions.peaks.chosen_rows import ChosenRows, cuts_of, split_condition
from ranbox_gui.questions.peaks.resonance import (
    find_resonances,
    resonance_rows,
    set_aside_notices,
    without_idle_cuts,
)
from ranbox_gui.questions.peaks.resonant import Resonant
from ranbox_gui.questions.peaks.scan import find_peaks
from ranbox_gui.questions.peaks.screening import peaked_columns
from ranbox_gui.questions.peaks.smooth import Smooth
from ranbox_gui.questions.peaks.within import peaks_within
from ranbox_gui.settings import setting
from ranbox_gui.space.selection import Selection, meeting_any, select, unsearched
from ranbox_gui.tables.expression import without_comment
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.table import Table
from ranbox_gui.tables.terms import absent_columns, joined

_CUTS_AS_GIVEN = (
    "These cuts are taken as given. If a search chose them in these same rows, they favour a peak in their own "
    "columns, and no check allows for that."
)
_HINT_ROWS = 30_000
"""A hint only points to a peak, so it looks at no more rows than this."""


@dataclass(frozen=True, kw_only=True)
class Peaks(Question):
    name, title, question = "peaks", "Peaks", "Where does a column peak?"
    background = Smooth.name
    raw_score_title = "score (a peak's local z, or a resonance's evidence)"
    resonance: str | None = setting(
        None,
        "Resonance in",
        "Scans only this column, and also within cuts on the other columns. That finds a peak which shows only in "
        "some of the rows, wherever it lies.",
        plain=str,
        unset="none: each column on its own",
    )
    within: str | None = setting(
        None, "Among rows where", "A condition, such as a finding's cuts.", plain=str, unset="all rows"
    )
    lift_cuts: bool = setting(
        False,
        "Lift own cut",
        "Scans each column without the condition's cut on that column, so that a peak within the cut has its "
        "sidebands. Each finding then carries the condition's other cuts.",
        plain=bool,
        applies=lambda options: bool(options.within) and not options.resonance,
    )

    @classmethod
    def hints(cls, data: Selection, monitor: Monitor) -> tuple[str, ...]:
        """A search that sees only ranks is blind to a peak in one column."""
        numeric = [name for name in data.names if name not in data.categories and name not in data.behaviour]
        some = slice(None, None, 1 + data.size // _HINT_ROWS)
        accounts = None if data.accounts is None else data.accounts[some]
        peaked = dict(peaked_columns({name: data.columns[name][some] for name in numeric}, accounts, monitor))
        if not peaked:
            return ()
        names = listed(sorted(peaked, key=lambda name: -peaked[name]))
        return (
            f'There is a peak in {names}, which this search cannot see. Ask "{cls.question}" (--method peaks).',
        )

    @classmethod
    def kernel_parts(cls, data: Selection) -> tuple[str, ...]:
        return ("peaks",) if ChosenRows.of(data).along else ()

    @property
    def _is_lifting(self) -> bool:
        return self.lift_cuts and not self.resonance

    @property
    def set_aside(self) -> tuple[str, ...]:
        condition = self.within and without_comment(self.within)
        if condition and self._is_lifting:
            condition = joined(split_condition(condition)[1])
        return (FORMULA.unless.format(condition),) if condition else ()

    @property
    def needed_column(self) -> str | None:
        return self.resonance

    def select(self, table: Table, monitor: Monitor) -> Selection:
        if self.within and (count := int(meeting_any([self.within], table).sum())) < self._fewest_within:
            meeting = "Too few rows meet" if count else "No row meets"
            raise InputError(f"{meeting} {self.within!r}. A search needs at least {self._fewest_within}.")
        table = replace(table, without=(*table.without, *self.set_aside))
        if self.resonance:
            return resonance_rows(table, self.resonance, monitor)
        data = _each_on_its_own(table, monitor)
        if not self.within:
            return data
        terms = split_condition(without_comment(self.within))[0]
        if self._is_lifting:
            return replace(ChosenRows.of(data), cuts=cuts_of(terms, table)).saying(_CUTS_AS_GIVEN)
        if narrowed := [name for name in data.names if any(absent_columns(t, ()) == [name] for t in terms)]:
            return data.saying(
                f"The condition cuts on {listed(narrowed)}, so a peak there has no sidebands beyond that cut. "
                'To give it them, choose "Lift own cut" (--lift-cuts).'
            )
        return data

    @property
    def _fewest_within(self) -> int:
        """With their sidebands, a finding's few rows are enough."""
        return 1 if self._is_lifting else FEWEST_ROWS

    def objective(self, chosen: Objective) -> Objective:
        return Objective(Resonant.name if self.resonance else Smooth.name, "zpl")

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        """Pseudo-experiments follow the plan, and so leave out the same columns."""
        if self.resonance:
            objective = replace(objective, left_out=scorer.fit(Resonant, monitor).set_aside.names)
        return super().plan(scorer, objective, monitor)

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        if self.resonance:
            found = find_resonances(scorer, objective, executor.monitor)
            yield MeasuredBoxes([box for _, box in found], 0, [as_raw_score(each) for each, _ in found]), 1.0
            return
        space, background = scorer.space, scorer.fit(Smooth)
        if cuts := ChosenRows.of(space.sample).cuts:
            yield MeasuredBoxes(peaks_within(scorer, objective, cuts, executor.monitor)), 1.0
            return
        for number, name in enumerate(space.names):
            executor.monitor.checkpoint("Searching", number / len(space.names))
            peaks = find_peaks(background.spectrum(name, ()), MOST_ANSWERS)
            windows = (Cut.between(name, peak.low, peak.high, name in space.dates) for peak in peaks)
            measured = (scorer.measure([window], objective) for window in windows)
            boxes = [box for box in measured if box.n_in > box.n_expected]
            yield MeasuredBoxes(boxes, number * MOST_ANSWERS), (number + 1) / len(space.names)

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        return max(
            super().best_score(scorer, objective, executor), ChosenRows.of(scorer.space.sample).share_z
        )

    def listed(self, scorer: Scorer, found: Mapping[Search, Sequence[Box]], limits: Climb) -> list[Box]:
        if self.resonance:
            found = {
                search: [without_idle_cuts(scorer, box) for box in each] for search, each in found.items()
            }
        return super().listed(scorer, found, limits)

    def judged(self, scorer: Scorer, box: Box) -> Box:
        return replace(box, guide=scorer.fit(Resonant).guide(box)) if self.resonance else box

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        return Remarks(notices=set_aside_notices(scorer.fit(Resonant)) if self.resonance else ())


def _each_on_its_own(table: Table, monitor: Monitor) -> Selection:
    """Each column is scanned on its own, so a blank in one costs the others nothing."""
    categories = [column.name for column in table.searched if column.is_category]
    if categories and len(categories) == len(table.searched):
        raise InputError("Only a column of numbers or dates can have a peak. Choose one.")
    table = replace(unsearched(table, categories), mixed=True)
    data = replace(select(table, monitor, fewest_columns=1), hole=None)
    if categories:
        return data.saying(f"Not scanned, because categories have no order: {listed(categories)}.")
    return data
