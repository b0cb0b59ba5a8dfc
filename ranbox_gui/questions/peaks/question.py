"""Where does a column peak? Windows in one column, against the smooth spectrum around them."""

from dataclasses import dataclass, replace

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.dialects import FORMULA
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import MOST_ANSWERS, Question, Steps
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.questions.peaks.scan import best_z, chance_z, find_peaks
from ranbox_gui.questions.peaks.smooth import Smooth
from ranbox_gui.questions.peaks.spectrum import Spectrum
from ranbox_gui.settings import setting
from ranbox_gui.space.selection import Selection, meeting_any, select, unsearched
from ranbox_gui.tables.expression import without_comment
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.table import Table

_HINT_ROWS = 30_000
"""A hint only points to a peak, so it looks at no more rows than this."""


@dataclass(frozen=True, kw_only=True)
class Peaks(Question):
    name, title, question = "peaks", "Peaks", "Where does a column peak?"
    background = Smooth.name
    within: str | None = setting(
        None, "Among rows where", "A condition, such as a finding's cuts.", plain=str, unset="all rows"
    )

    @classmethod
    def hints(cls, data: Selection, monitor: Monitor) -> tuple[str, ...]:
        """A search that sees only ranks is blind to a peak in one column."""
        numeric = [name for name in data.names if name not in data.categories and name not in data.behaviour]
        peaked = {}
        some = slice(None, None, 1 + data.size // _HINT_ROWS)
        accounts = None if data.accounts is None else data.accounts[some]
        for name in numeric:
            monitor.checkpoint("Looking for peaks")
            spectrum = Spectrum(data.columns[name][some], accounts)
            if (z := best_z(spectrum)) > chance_z(spectrum, len(numeric)):
                peaked[name] = z
        if not peaked:
            return ()
        names = listed(sorted(peaked, key=lambda name: -peaked[name]))
        return (
            f'There is a peak in {names}, which this search cannot see. Ask "{cls.question}" (--method peaks).',
        )

    @property
    def set_aside(self) -> tuple[str, ...]:
        return (FORMULA.unless.format(without_comment(self.within)),) if self.within else ()

    def select(self, table: Table, monitor: Monitor) -> Selection:
        """Each column is scanned on its own, so a blank in one costs the others nothing."""
        categories = [column.name for column in table.searched if column.is_category]
        if categories and len(categories) == len(table.searched):
            raise InputError("Only a column of numbers or dates can have a peak. Choose one.")
        if self.within and (count := int(meeting_any([self.within], table).sum())) < FEWEST_ROWS:
            meeting = "Too few rows meet" if count else "No row meets"
            raise InputError(f"{meeting} {self.within!r}. A search needs at least {FEWEST_ROWS}.")
        table = replace(unsearched(table, categories), mixed=True, without=(*table.without, *self.set_aside))
        data = replace(select(table, monitor, fewest_columns=1), hole=None)
        if categories:
            return data.saying(f"Not scanned, because categories have no order: {listed(categories)}.")
        return data

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        space, background = scorer.space, scorer.fit(Smooth)
        for number, name in enumerate(space.names):
            executor.monitor.checkpoint("Searching", number / len(space.names))
            peaks = find_peaks(background.spectrum(name, ()), MOST_ANSWERS)
            windows = (Cut.between(name, peak.low, peak.high, name in space.dates) for peak in peaks)
            measured = (scorer.measure([window], objective) for window in windows)
            boxes = [box for box in measured if box.n_in > box.n_expected]
            yield MeasuredBoxes(boxes, number * MOST_ANSWERS), (number + 1) / len(space.names)
