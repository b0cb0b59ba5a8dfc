"""Arranges the panels around an open table."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from ranbox_gui.cuts.box import SHIFT
from ranbox_gui.window.controls.widgets import column, em, holding
from ranbox_gui.window.model.checking import Checker
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.box_panel import BoxPanel
from ranbox_gui.window.panels.box_table import BoxTable
from ranbox_gui.window.panels.chance import ChanceView
from ranbox_gui.window.panels.control import ControlView
from ranbox_gui.window.panels.data_panel import DataPanel
from ranbox_gui.window.panels.explore import ExploreView
from ranbox_gui.window.panels.other_columns import OtherColumnsView
from ranbox_gui.window.panels.overview import OverviewView
from ranbox_gui.window.panels.preprocessing import PreprocessingView
from ranbox_gui.window.panels.replay import ReplayBar
from ranbox_gui.window.panels.review import ReviewView
from ranbox_gui.window.panels.rows import RowsView
from ranbox_gui.window.panels.rules import RulesView
from ranbox_gui.window.panels.search_panel import SearchPanel
from ranbox_gui.window.panels.spectrum import SpectrumView
from ranbox_gui.window.plots.histograms import HistogramsView
from ranbox_gui.window.plots.pairs import PairsView


class Workspace(QWidget):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__()
        self.checker = Checker(state)
        self.data, self.search = DataPanel(state), SearchPanel(state)
        self.boxes, self.replay, self.box = (
            BoxTable(state, editor),
            ReplayBar(state),
            BoxPanel(state, editor, self.checker),
        )
        self.histograms, self.pairs = HistogramsView(state, editor), PairsView(state, editor)
        self.rows, self.other_columns = RowsView(state), OtherColumnsView(state, editor)
        self.explore, self.rules = ExploreView(state, editor), RulesView(state, editor)
        self.review = ReviewView(state)
        self.overview, self.preprocessing = OverviewView(state), PreprocessingView(state)
        self.spectrum = SpectrumView(state)
        self.chance = ChanceView(state, lambda: self.search.options().scheduler)
        self.chance.null_chosen.connect(self.search.set_null)
        self.control = ControlView(state, self.search.form.values)
        self.search.form.changed.connect(self.control.follow)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Views")
        titles = {
            "explore": "Explore",
            "spectrum": "Spectrum",
            "histograms": "Histograms",
            "pairs": "Pairs",
            "rows": "Rows",
            "other_columns": "Other columns",
            "chance": "Significance",
            "overview": "Overview",
            "preprocessing": "CVR and PCA",
            "control": "Control plots",
            "rules": "Rules",
            "review": "Review",
        }
        for name, title in titles.items():
            getattr(self, name).setObjectName(name)
            self.tabs.addTab(getattr(self, name), title)

        top = self._top = holding(column(self.boxes, self.replay))
        self._state, self._runs_seen = state, 0
        self._sizes: list[int] = []
        self.data.column_chosen.connect(
            lambda name: self.explore.show_columns(name, self.explore.up.currentData())
        )
        state.table_opened.connect(self._begin_looking)
        state.result_changed.connect(self._follow_runs)
        self.control.reference_changed.connect(self._follow_reference)
        state.box_changed.connect(self._fit_tabs)
        state.box_changed.connect(self._reveal_shift)
        self.tabs.currentChanged.connect(self._fit_list)
        self.review.rules_wanted.connect(lambda: self.tabs.setCurrentWidget(self.histograms))
        self._follow_reference(False)
        self.replay.shown.connect(self._make_room)
        left = self._split(Qt.Orientation.Vertical, {self.data: 21, self.search: 21}, self.data)
        middle = self._split(Qt.Orientation.Vertical, {top: 17, self.tabs: 24}, self.tabs)
        whole = self._split(Qt.Orientation.Horizontal, {left: 21, middle: 52, self.box: 20}, middle)
        self.splitters = {"left": left, "middle": middle, "whole": whole}
        self.setLayout(column(whole))

    def show_repeats(self) -> None:
        self.rows.which.setCurrentIndex(self.rows.which.findData("repeats"))
        self.tabs.setCurrentWidget(self.rows)

    def _make_room(self, replays: bool) -> None:
        """A replay needs less than the list, and is watched in the plots."""
        self.boxes.setHidden(replays)
        splitter = self.splitters["middle"]
        if replays:
            self._sizes = splitter.sizes()
        splitter.setSizes([em(self, 10), sum(self._sizes) - em(self, 10)] if replays else self._sizes)

    def _begin_looking(self) -> None:
        self._runs_seen = len(self._state.runs)
        if not self._state.runs:
            self.tabs.setCurrentWidget(self.explore)
        self._follow_runs()

    def _applying(self) -> dict[QWidget, bool]:
        """For each tab that comes and goes, whether it has something to show for this question at this moment."""
        state, result = self._state, self._state.result
        boxes = state.run.every_box if state.run else ()
        is_searched = result is not None and not result.is_unsearched
        return {
            self.histograms: bool(boxes),
            self.pairs: len(state.plotted) > 1 or any(len(box.cuts) > 1 for box in boxes),
            self.other_columns: bool(boxes),
            self.chance: is_searched,
            # The other questions make no tries whose scores could be compared.
            self.overview: result is not None and is_searched and result.options.kind.background is None,
            self.preprocessing: result is not None and bool(result.options.cvr or result.options.pca),
            self.control: self.control.has_reference,
            self.rules: self.rules.applies,
            self.spectrum: self.spectrum.applies,
        }

    def _fit_tabs(self) -> None:
        """Shows only the tabs that apply. A set of rules comes forward when it appears."""
        applying, had_rules = self._applying(), self.tabs.isTabVisible(self.tabs.indexOf(self.rules))
        current = self.tabs.currentWidget()
        if not applying.get(current, True):
            current = self.histograms if applying[self.histograms] else self.explore
        for view, is_shown in sorted(applying.items(), key=lambda each: not each[1]):
            if not is_shown:
                self.tabs.setCurrentWidget(current)
            if self.tabs.isTabVisible(place := self.tabs.indexOf(view)) != is_shown:
                self.tabs.setTabVisible(place, is_shown)
        comes_forward = applying[self.rules] and not had_rules and current is not self.review
        self.tabs.setCurrentWidget(self.rules if comes_forward else current)

    def _follow_reference(self, has_reference: bool) -> None:
        self._fit_tabs()
        if has_reference and not self._state.runs:
            self.tabs.setCurrentWidget(self.control)

    def _reveal_shift(self) -> None:
        """A shift has one column, and so no pairs. Its histogram is what shows it."""
        box, blind = self._state.box, (self.explore, self.pairs, self.control)
        if box is not None and box.shelf == SHIFT and not box.copy and self.tabs.currentWidget() in blind:
            self.tabs.setCurrentWidget(self.histograms)

    def _fit_list(self) -> None:
        """A review has its own account of the rules, and needs the room."""
        self._top.setVisible(bool(self._state.runs) and self.tabs.currentWidget() is not self.review)
        self.box.setVisible(bool(self._state.runs))

    def _follow_runs(self) -> None:
        """Until there is something to list, the plots have the room. A new search's findings are shown at once."""
        state = self._state
        self._fit_tabs()
        self._fit_list()
        if not state.runs or not self.tabs.isTabVisible(self.tabs.indexOf(self.histograms)):
            return
        is_new = (
            len(state.runs) > self._runs_seen and state.result is not None and not state.result.is_unsearched
        )
        if is_new and self.tabs.currentWidget() in (self.explore, self.control):
            self.tabs.setCurrentWidget(self.histograms)
        if is_new and state.result and state.result.options.values.get("resonance") and self.spectrum.applies:
            self.tabs.setCurrentWidget(self.spectrum)
        self._runs_seen = len(state.runs)

    def _split(self, direction: Qt.Orientation, lines: dict[QWidget, int], growing: QWidget) -> QSplitter:
        splitter = QSplitter(direction)
        splitter.setChildrenCollapsible(False)
        splitter.setHandleWidth(em(self, 0.6))
        for place, widget in enumerate(lines):
            splitter.addWidget(widget)
            splitter.setStretchFactor(place, 1 if widget is growing else 0)
        splitter.setSizes([em(self, size) for size in lines.values()])
        return splitter
