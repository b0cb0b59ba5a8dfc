"""The checks against chance: pseudo-experiments and the held-out half."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QSizePolicy

from ranbox_gui.backgrounds.registry import nulls
from ranbox_gui.display import verdicts
from ranbox_gui.display.null_plot import FIT, TITLE, NullPlot, null_plot
from ranbox_gui.display.projection import ALL_ROWS, FAILING, IN_BOX
from ranbox_gui.inference.toys import COUNT, USUAL_COUNT
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import default_null, has_preset_values
from ranbox_gui.window.controls.settings_form import NumberEditor
from ranbox_gui.window.controls.widgets import (
    STRETCH,
    button,
    column,
    combo,
    em,
    holding,
    plain_label,
    row,
    shrinking,
    tooltip,
)
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView
from ranbox_gui.window.plots import legend
from ranbox_gui.window.plots.chart import Chart
from ranbox_gui.window.plots.legend import LegendEntry
from ranbox_gui.window.plots.panel import set_axis_title

_NULL_HELP = (
    "What the data would look like with nothing in it. The fitted correlations also keep what goes with each "
    "category and with blanks. Independent columns are the paper's null, in which each column is shuffled."
)
_INTRODUCTION = (
    "The best of thousands of tries always looks striking. Pseudo-experiments repeat the whole search on data "
    "with nothing in it, to see how often chance does as well. The held-out check is quicker: "
    "it searches half the rows, and counts in the other half."
)


class ChanceView(LazyView):
    null_chosen = Signal(object)
    """Carries the chosen null, or None where the search leaves no choice."""

    def __init__(self, state: State, scheduler: Callable[[], str | None]) -> None:
        super().__init__(state)
        self._scheduler = scheduler
        self.null = combo("Null hypothesis", help=_NULL_HELP)
        self._offered: list[str] = []
        self._asked: object = None
        self._usual: tuple[str, list[str]] | None = None
        self.null.setMinimumContentsLength(19)
        self.count = NumberEditor(COUNT)
        self.count.put(USUAL_COUNT)
        self.count.setAccessibleName(COUNT.label)
        self.count.setToolTip(tooltip(COUNT.help))
        self.count.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.count.setFixedWidth(em(self, 5))
        self.start = button(
            "Run pseudo-experiments",
            self.begin,
            "They end early if it is plainly chance. Pressing again adds as many as asked.",
        )
        self.hold_out = button(
            "Held-out check", self._hold_out, "A new run: searches half the rows, and tests on the rest."
        )
        self.headline, self.text = plain_label(bold=True, selectable=True), plain_label(selectable=True)
        self.chart = Chart(self, TITLE, "best score", "experiments")
        self.chart.plot.getAxis("left").setWidth(em(self, 3))
        key = row(
            LegendEntry("Pseudo-experiments", legend.PALE, ALL_ROWS),
            LegendEntry(FIT, legend.DASHED, FAILING),
            LegendEntry("Your data", legend.SOLID, IN_BOX),
            STRETCH,
        )
        controls = row(QLabel("Against"), self.null, self.count, self.start, self.hold_out, STRETCH)
        self._figure = holding(column(self.chart, shrinking(key)))
        layout = column(controls, self.headline, self.text, self._figure, margin=em(self, 0.3))
        layout.setStretchFactor(self._figure, 1)
        layout.addStretch()
        self.setLayout(layout)
        self.setFocusProxy(self.null)
        for changed in (state.result_changed, state.runner.busy_changed, self.null.currentIndexChanged):
            changed.connect(self.invalidate)
        state.run_recalled.connect(self._recall)
        state.result_changed.connect(self._offer_nulls)
        self.null.currentIndexChanged.connect(
            lambda: self.null_chosen.emit(self.null.currentData() if len(self._offered) > 1 else None)
        )
        self._offer_nulls()

    def _offer_nulls(self) -> None:
        result = self._state.result
        if (offered := (result.options if result else Options()).nulls) != self._offered:
            self._offered = offered
            self.null.clear()
            for name in offered:
                self.null.addItem(nulls()[name].null_words.capitalize(), name)
        # Every edit and every partial result comes here, and the presets are slow to compare with.
        if (asked := (result.options, result.table) if result else None) == self._asked and self._usual:
            return
        self._asked = asked
        # A choice stays for as long as the searches have the same default.
        if (usual := (self._usual_null(), offered)) != self._usual:
            self._usual = usual
            self.null.setCurrentIndex(self.null.findData(usual[0]))

    def _usual_null(self) -> str:
        if (result := self._state.result) is None:
            return Options().usual_null
        return default_null(result.options, has_preset_values(result.options, result.table))

    def _recall(self) -> None:
        if (result := self._state.result) is not None:
            null = result.toys.null if result.toys else result.options.holdout or self._usual_null()
            self.null.setCurrentIndex(self.null.findData(null))

    def begin(self) -> None:
        self.count.interpretText()
        self._state.check(self.null.currentData(), int(self.count.value()), self._scheduler())

    def _hold_out(self) -> None:
        if (result := self._state.result) is not None:
            options = result.options.changed(holdout=self.null.currentData(), scheduler=self._scheduler())
            self._state.search(options, result.table)

    def _refresh(self) -> None:
        result = self._state.result
        for pushed in (self.start, self.hold_out):
            # Without this, Qt moves the focus on to the box's name, where the next key would be typed.
            if pushed.hasFocus() and self._state.runner.busy:
                self.null.setFocus()
            pushed.setEnabled(
                bool(result and result.complete and result.best_scores) and not self._state.runner.busy
            )
        extends = result and result.toys and result.toys.null == self.null.currentData()
        self.start.setText("Add pseudo-experiments" if extends else "Run pseudo-experiments")
        first, *rest = verdicts.summary(result) if result else ["Run a search first."]
        self.headline.setText(first)
        self.text.setText("\n".join(rest) or _INTRODUCTION)
        plot = null_plot(result) if result else None
        self._figure.setVisible(plot is not None)
        if plot is not None:
            self._draw(plot)

    def _draw(self, drawn: NullPlot) -> None:
        plot = self.chart.plot
        self.chart.show_counts(drawn.edges, drawn.counts)
        if drawn.fit is not None:
            plot.addItem(
                pg.PlotCurveItem(*drawn.fit, pen=pg.mkPen(FAILING, width=2, style=Qt.PenStyle.DashLine))
            )
        options = {"position": 0.85, "color": self.chart.ink, "anchors": [(0, 0.5)] * 2}
        self.line = pg.InfiniteLine(
            drawn.data_at, pen=pg.mkPen(IN_BOX, width=3), label=drawn.data_label, labelOpts=options
        )
        plot.addItem(self.line)
        plot.setRange(xRange=drawn.ends, yRange=(0, 1.25 * drawn.counts.max()), padding=0)
        set_axis_title(plot, "bottom", drawn.axis_title, max(self.width(), em(self, 30)))
