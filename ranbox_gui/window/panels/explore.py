"""Any histogram or pair of the open table, before any search. A rectangle drawn there becomes a box."""

import itertools
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QCheckBox, QLabel, QStackedWidget

from ranbox_gui.cuts.box import BY_HAND
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.histogram import Binning, Histogram
from ranbox_gui.display.looking import TableLook
from ranbox_gui.display.projection import Scatter
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.column import Role
from ranbox_gui.window.controls.widgets import STRETCH, ElidedLabel, column, combo, em, row, tool_button
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots.choosers import bins_box, units_box
from ranbox_gui.window.plots.histogram_panel import HistogramPanel
from ranbox_gui.window.plots.pair_panel import PairPanel
from ranbox_gui.window.plots.panel import set_axis_title


class ExploreView(LazyView):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state)
        self._editor = editor
        self._look: TableLook | None = None
        self._shown: tuple[TableLook, list[str], str] | None = None
        """What the plot was drawn from: its columns and their scale."""
        self.across, self.up = combo("Column to plot"), combo("Column to plot against it")
        self.units, self.bins, self.logarithmic = units_box("original"), bins_box(), QCheckBox("Log counts")
        self.histogram, self.pair, self._plots = HistogramPanel(self), PairPanel(self), QStackedWidget()
        for panel in (self.histogram, self.pair):
            self._plots.addWidget(panel)
            panel.apply_theme()
            panel.set_enlarged(True)
            panel.enlarge.hide()
            panel.toggled.connect(self.invalidate)
            panel.pointer.brushed.connect(self._draw_box)
        hint = ElidedLabel("Drag over the plot to draw a box. The wheel zooms.")
        self.reset = tool_button("Zoom out", self.invalidate)
        order = self.across, self.up, self.units, self.bins, self.logarithmic
        controls, below = row(order[0], QLabel("with"), *order[1:], STRETCH), row(hint, self.reset)
        controls.setStretch(0, 3)
        controls.setStretch(2, 3)
        layout = column(controls, self._plots, below, margin=em(self, 0.3))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.across)
        for before, after in itertools.pairwise((*order, self.reset)):
            self.setTabOrder(before, after)
        for chooser in (self.across, self.up, self.units):
            chooser.currentIndexChanged.connect(self.invalidate)
        for changed in (self.bins.valueChanged, self.logarithmic.toggled):
            changed.connect(self.invalidate)
        state.table_changed.connect(self._offer_columns)
        state.box_changed.connect(self._outline)

    def _offer_columns(self) -> None:
        table, known = self._state.table, self._look and self._look.table
        assert table is not None
        if known and all(
            a is not None and b is not None and a.data is b.data and a.is_code == b.is_code
            for a, b in itertools.zip_longest(known.columns, table.columns)
        ):
            return
        self._look, chosen = TableLook(table), [each.currentData() for each in (self.across, self.up)]
        first = next((each for each in table.columns if each.role is Role.SEARCH), table.columns[0]).name
        for chooser, name, usual in zip((self.across, self.up), chosen, (first, None), strict=True):
            chooser.clear()
            if usual is None:
                chooser.addItem("no second column", None)
            for each in table.names:
                chooser.addItem(each, each)
            chooser.setCurrentIndex(max(chooser.findData(name if name in table.names else usual), 0))
        self.invalidate()

    def show_columns(self, across: str, up: str | None = None, scale: str | None = None) -> None:
        for chooser, value in (
            (self.across, across),
            (self.up, up),
            (self.units, scale or self.units.currentData()),
        ):
            chooser.setCurrentIndex(max(chooser.findData(value), 0))

    def _refresh(self) -> None:
        names = list(dict.fromkeys(filter(None, (self.across.currentData(), self.up.currentData()))))
        look, scale = self._look, str(self.units.currentData())
        binning = Binning(
            scale=scale, bins=self.bins.value(), most_bars=max(self.height() // em(self, 1) - 10, 3)
        )
        for control in (self.bins, self.logarithmic):
            control.setEnabled(len(names) == 1)

        def work(monitor: Monitor, _: object) -> Any:
            assert look is not None
            return (
                look.scatter(names[0], names[1], scale)
                if len(names) > 1
                else look.histogram(Cut.open(names[0]), binning)
            )

        if look is not None and names:
            self.runner.start(work, lambda drawn: self._show(drawn, (look, names, scale)))

    def _show(self, drawn: Histogram | Scatter, shown: tuple[TableLook, list[str], str]) -> None:
        self._shown, names = shown, shown[1]
        self._plots.setCurrentWidget(self.histogram if isinstance(drawn, Histogram) else self.pair)
        if isinstance(drawn, Histogram):
            self.histogram.title.setText(names[0])
            self.histogram.show_histogram(drawn, False, self.logarithmic.isChecked(), False)
        else:
            self.pair.title.setText(f"{names[1]} vs {names[0]}: darker where there are more rows")
            set_axis_title(self.pair.plot, "bottom", names[0], self.pair.width())
            set_axis_title(self.pair.plot, "left", names[1], self.pair.height())
            self.pair.show_scatter(drawn, True, False)
        self._outline()

    def _outline(self) -> None:
        """Draws the outline of the current box, in the columns shown."""
        if self._shown is None:
            return
        (look, names, scale), box = self._shown, self._state.box
        own = {cut.column: cut for cut in box.cuts} if box and box.search == BY_HAND else {}
        cuts = [own.get(name, Cut.open(name)) for name in names]
        if len(names) > 1:
            spans = [look.axis(cut.column, scale).ranges(cut) for cut in cuts]
            is_cut = any(name in own for name in names)
            self.pair.show_outline(list(itertools.product(*spans)) if is_cut else [])
        else:
            axis = look.axis(names[0], "copula" if scale == "original" else scale)
            self.histogram.show_edges(axis.place_of(cuts[0], scale != "original"))

    def _draw_box(self, area: QRectF) -> None:
        if self._shown is None or self._shown[0] is not self._look:
            return
        (look, names, scale), histogram = self._shown, self.histogram.histogram
        stretches = (area.left(), area.right()), (area.top(), area.bottom())
        if len(names) > 1:
            cuts = [
                look.axis(name, scale).spanning(*ends, True)
                for name, ends in zip(names, stretches, strict=True)
            ]
        else:
            assert histogram is not None
            across, up = stretches
            start, end = across if histogram.bars is None else up
            cuts = [look.stretch(histogram, names[0], start, end, scale)]
        self._editor.draw(cuts)
