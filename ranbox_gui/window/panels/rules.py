"""A set of rules, with what each does on rows that played no part in choosing them."""

import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QSlider, QTreeWidget, QTreeWidgetItem

from ranbox_gui.display.projection import ALL_ROWS, IN_BOX
from ranbox_gui.display.rule_figures import CHANGED, Figures, RuleTest, percent
from ranbox_gui.phrases import money
from ranbox_gui.window.controls.widgets import STRETCH, column, em, holding, plain_label, row, tooltip
from ranbox_gui.window.model import rule_editing
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots.chart import Chart

_COLUMNS = {
    "Rule": "Untick a rule to leave it out. To edit it, select it and change its cuts.",
    "Alerts": "The tested rows that pass the rule.",
    "Precision": "The share of its alerts that are known rows.",
    "Recall": "The share of the known rows that it catches.",
    "Money caught": "The amount of the known rows that it catches.",
    "Extra caught": "The known rows that it catches and the ticked rules above it miss.",
    "Extra alerts": "The alerts that it raises and the ticked rules above it do not.",
}
_MONEY = list(_COLUMNS).index("Money caught")


def _cells(figures: Figures) -> list[str]:
    worth = "" if figures.amount_caught is None else money(figures.amount_caught)
    return [f"{figures.alerts:,}", percent(figures.precision), percent(figures.recall), worth]


class RulesView(LazyView):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state)
        self._editor = editor
        self.basis, self.total = plain_label(), plain_label(bold=True)
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Rules")
        self.tree.setHeaderLabels(list(_COLUMNS))
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.header().setStretchLastSection(False)
        for place, help in enumerate(_COLUMNS.values()):
            self.tree.headerItem().setToolTip(place, tooltip(help))
            mode = QHeaderView.ResizeMode.ResizeToContents if place else QHeaderView.ResizeMode.Stretch
            self.tree.header().setSectionResizeMode(place, mode)
        self.slider = QSlider(Qt.Orientation.Horizontal, tickInterval=1)
        self.slider.setPageStep(1)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setAccessibleName("Fewer alerts or more caught")
        self.slider.setToolTip(
            tooltip("Makes all the rules stricter or looser, except those that you have edited.")
        )
        self.chart = Chart(self, "Known rows caught, against alerts", "Alerts", "Caught")
        self.chart.title.hide()
        self.chart.setFixedHeight(em(self, 7.5))
        ends = plain_label("Fewer alerts"), plain_label("More caught")
        for end in ends:
            end.setWordWrap(False)
        trade = row(
            holding(column(self.total, STRETCH, self.slider, row(ends[0], STRETCH, ends[1]))), self.chart
        )
        trade.setStretch(0, 1)
        trade.setStretch(1, 1)
        self.setLayout(column(self.basis, self.tree, trade, margin=em(self, 0.3)))
        self.setFocusProxy(self.tree)
        self.tree.itemChanged.connect(self._on_tick)
        self.tree.currentItemChanged.connect(self._on_pick)
        self.slider.valueChanged.connect(self._on_slide)
        state.result_changed.connect(self.invalidate)
        state.box_changed.connect(self.invalidate)

    @property
    def applies(self) -> bool:
        """Whether the current run has a set of rules."""
        return self._state.result is not None and self._state.result.remarks.rule_set is not None

    def _refresh(self) -> None:
        run, result = self._state.run, self._state.result
        if run is None or result is None or not self.applies:
            return
        test, rules = RuleTest(result), run.rules
        left_out = {place for place, box in enumerate(rules) if run.mark(box).dismissed}
        figures = test.of([box.cuts for box in rules], left_out)
        self.basis.setText(figures.basis)
        self.basis.setToolTip(tooltip(CHANGED))
        self.total.setText(f"Together: {figures.total.words}.")
        with QSignalBlocker(self.tree):
            # The lines stay, so that the keyboard keeps its place.
            if self.tree.topLevelItemCount() != len(rules):
                self.tree.clear()
                self.tree.addTopLevelItems([QTreeWidgetItem() for _ in rules])
            for place, (box, rule) in enumerate(zip(rules, figures.rules, strict=True)):
                item, cuts = self.tree.topLevelItem(place), [str(cut) for cut in box.cuts]
                assert item is not None
                title = (
                    f"{place + 1}{' (edited)' if box.copy else ''}. {run.mark(box).name or '; '.join(cuts)}"
                )
                adds = (
                    ("", "") if rule.added is None else (f"{rule.added.caught:,}", f"{rule.added.alerts:,}")
                )
                item.setText(0, title)
                item.setToolTip(0, tooltip("\n".join(cuts)))
                item.setCheckState(0, Qt.CheckState.Unchecked if place in left_out else Qt.CheckState.Checked)
                for number, text in enumerate([*_cells(rule.alone), *adds], 1):
                    item.setText(number, text)
                    item.setTextAlignment(number, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if self._state.box is not None and box.identity == self._state.box.identity:
                    self.tree.setCurrentItem(item)
        self.tree.setColumnHidden(_MONEY, figures.total.amount is None)
        versions = rule_editing.versions(run)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, len(versions) - 1)
            self.slider.setValue(rule_editing.nearest_version(run, self.slider.value()))
        self.slider.setEnabled(len(set(versions)) > 1)
        self._draw([test.of(each, left_out).total for each in versions], figures.total, figures.known)

    def _draw(self, curve: list[Figures], now: Figures, known: int) -> None:
        plot, alerts = self.chart.plot, [each.alerts for each in curve]
        plot.clear()
        line = {"pen": pg.mkPen(ALL_ROWS, width=2), "symbolPen": None, "symbolBrush": ALL_ROWS}
        plot.plot(alerts, [each.caught for each in curve], symbol="o", symbolSize=6, **line)
        plot.plot([now.alerts], [now.caught], symbol="d", symbolSize=14, symbolPen=None, symbolBrush=IN_BOX)
        plot.setRange(xRange=(0, max(*alerts, now.alerts, 1)), yRange=(0, max(known, 1)), padding=0.08)

    def _on_tick(self, item: QTreeWidgetItem) -> None:
        if self._state.run is not None and self.applies:
            number, is_ticked = (
                self.tree.indexOfTopLevelItem(item) + 1,
                item.checkState(0) == Qt.CheckState.Checked,
            )
            self._editor.tick_rule(number, is_ticked)

    def _on_pick(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and (run := self._state.run) is not None and self.applies:
            self._state.pick(run.rules[self.tree.indexOfTopLevelItem(item)])

    def _on_slide(self, version: int) -> None:
        if self.applies:
            self._editor.use_version(version)
