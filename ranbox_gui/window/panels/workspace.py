"""Arranges the panels around an open table."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from ranbox_gui.window.controls.widgets import column, em, holding
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.box_panel import BoxPanel
from ranbox_gui.window.panels.box_table import BoxTable
from ranbox_gui.window.panels.chance import ChanceView
from ranbox_gui.window.panels.data_panel import DataPanel
from ranbox_gui.window.panels.other_columns import OtherColumnsView
from ranbox_gui.window.panels.overview import OverviewView
from ranbox_gui.window.panels.preprocessing import PreprocessingView
from ranbox_gui.window.panels.replay import ReplayBar
from ranbox_gui.window.panels.rows import RowsView
from ranbox_gui.window.panels.search_panel import SearchPanel
from ranbox_gui.window.plots.histograms import HistogramsView
from ranbox_gui.window.plots.pairs import PairsView


class Workspace(QWidget):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__()
        self.data, self.search = DataPanel(state), SearchPanel(state)
        self.boxes, self.replay, self.box = BoxTable(state), ReplayBar(state), BoxPanel(state, editor)
        self.histograms, self.pairs = HistogramsView(state, editor), PairsView(state, editor)
        self.rows, self.other_columns = RowsView(state), OtherColumnsView(state, editor)
        self.overview, self.preprocessing = OverviewView(state), PreprocessingView(state)
        self.chance = ChanceView(state, lambda: self.search.options().scheduler)
        self.chance.null_chosen.connect(self.search.set_null)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Views")
        titles = {
            "histograms": "Histograms",
            "pairs": "Pairs",
            "rows": "Rows",
            "other_columns": "Other columns",
            "chance": "Significance",
            "overview": "Overview",
            "preprocessing": "CVR and PCA",
        }
        for name, title in titles.items():
            getattr(self, name).setObjectName(name)
            self.tabs.addTab(getattr(self, name), title)

        top = holding(column(self.boxes, self.replay))
        self.replay.shown.connect(self.boxes.setHidden)
        left = self._split(Qt.Orientation.Vertical, {self.data: 17, self.search: 26}, self.data)
        middle = self._split(Qt.Orientation.Vertical, {top: 11, self.tabs: 32}, self.tabs)
        whole = self._split(Qt.Orientation.Horizontal, {left: 21, middle: 50, self.box: 21}, middle)
        self.splitters = {"left": left, "middle": middle, "whole": whole}
        self.setLayout(column(whole))

    def _split(self, direction: Qt.Orientation, lines: dict[QWidget, int], growing: QWidget) -> QSplitter:
        splitter = QSplitter(direction)
        splitter.setChildrenCollapsible(False)
        splitter.setHandleWidth(em(self, 0.6))
        for place, widget in enumerate(lines):
            splitter.addWidget(widget)
            splitter.setStretchFactor(place, int(widget is growing))
        splitter.setSizes([em(self, size) for size in lines.values()])
        return splitter
