"""The controls beside the Explore tab's plot. They show a view, and ask for changes to it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QLineEdit, QSpinBox, QWidget

from ranbox_gui.display.explore.picture import Picture
from ranbox_gui.display.explore.rulers import CategoryRuler
from ranbox_gui.display.explore.view import FEWEST_BINS, MOST_BINS, View
from ranbox_gui.display.scales import SCALES
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import combo, em, row, tooltip


class _End(QLineEdit):
    """One end of an axis. While it is empty it shows, in grey, the end that was chosen for the user."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(f"{name}. Leave it empty to follow the rows."))
        self.setMinimumWidth(em(self, 2.5))

    def put(self, text: str, is_chosen: bool) -> None:
        self.setPlaceholderText(text)
        if not (self.hasFocus() and self.isModified()):
            self.setText(text if is_chosen else "")
            self.setCursorPosition(0)


class ExploreControls(QWidget):
    changed = Signal(dict)
    """New values for fields of the view."""
    typed = Signal(int, int, str)
    """The axis (0 across, 1 up), its end (0 low, 1 high), and the text."""

    def __init__(self) -> None:
        super().__init__()
        self._is_showing = False
        self.across, self.up = combo("Column across"), combo("Column up")
        self.colour = combo("Colour by", help="Colour each row by a third column. A bin has its rows' mean.")
        self.units = combo("Scale", SCALES, "The copula is what the search sees: every column as its ranks.")
        self.ends = [
            [_End(f"{end} value {axis}") for end in ("Lowest", "Highest")] for axis in ("across", "up")
        ]
        self.flips = [QCheckBox("Flip"), QCheckBox("Flip")]
        self.bins = QSpinBox(minimum=FEWEST_BINS, maximum=MOST_BINS, singleStep=10)
        self.bins.setKeyboardTracking(False)
        self.bins.setAccessibleName("Bins")
        self.logarithmic, self.blanks = QCheckBox("Log counts"), QCheckBox("Show blanks")
        self.blanks.setToolTip(tooltip("Draw the rows that have no value in a band at the end of the axis."))
        for flip, way in zip(self.flips, ("across", "up"), strict=True):
            flip.setAccessibleName(f"Flip the axis {way}")
        self._choosers = {"across": self.across, "up": self.up, "colour": self.colour, "scale": self.units}
        self._switches = {
            "flips_across": self.flips[0],
            "flips_up": self.flips[1],
            "logarithmic": self.logarithmic,
            "shows_blanks": self.blanks,
        }
        self._labels = {text: QLabel(text) for text in ("Across", "Up", "Colour", "Bins", "Scale")}
        self._end_layouts = [row(*pair) for pair in self.ends]
        self._arrange()
        for name, chooser in self._choosers.items():
            chooser.currentIndexChanged.connect(partial(self._report, name, chooser.currentData))
        for name, switch in self._switches.items():
            switch.toggled.connect(partial(self._report, name, switch.isChecked))
        self.bins.valueChanged.connect(partial(self._report, "bins", self.bins.value))
        for axis, pair in enumerate(self.ends):
            for end, field in enumerate(pair):
                field.editingFinished.connect(partial(self._report_end, axis, end))

    def _arrange(self) -> None:
        grid, labels = QGridLayout(self), self._labels
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(em(self, 0.25))
        grid.setColumnStretch(1, 1)
        for line, text, chooser in ((0, "Across", self.across), (2, "Up", self.up)):
            grid.addWidget(labels[text], line, 0)
            grid.addWidget(chooser, line, 1)
            grid.addWidget(self.flips[line // 2], line + 1, 0)
            grid.addLayout(self._end_layouts[line // 2], line + 1, 1)
        for line, text, widget in (
            (4, "Colour", self.colour),
            (5, "Bins", self.bins),
            (6, "Scale", self.units),
        ):
            grid.addWidget(labels[text], line, 0)
            grid.addWidget(widget, line, 1)
        grid.addWidget(self.logarithmic, 7, 0, 1, 2)
        grid.addWidget(self.blanks, 8, 0, 1, 2)

    @property
    def in_tab_order(self) -> list[QWidget]:
        across, up = ([self.flips[axis], *self.ends[axis]] for axis in (0, 1))
        return [
            self.across,
            *across,
            self.up,
            *up,
            self.colour,
            self.bins,
            self.units,
            self.logarithmic,
            self.blanks,
        ]

    def _report(self, name: str, value: Callable[[], object], *_: object) -> None:
        if not self._is_showing:
            self.changed.emit({name: value()})

    def _report_end(self, axis: int, end: int) -> None:
        if (field := self.ends[axis][end]).isModified():
            field.setModified(False)
            self.typed.emit(axis, end, field.text().strip())

    def _offer(self, chooser: QComboBox, none: str | None, table: Table) -> None:
        chooser.clear()
        if none:
            chooser.addItem(none, None)
        for name in table.names:
            chooser.addItem(name, name)
        widest = chooser.fontMetrics().horizontalAdvance(max(table.names, key=len))
        chooser.view().setMinimumWidth(min(widest + em(self, 2.5), em(self, 30)))

    def show_view(self, view: View, table: Table | None = None) -> None:
        """With a table, its columns are offered afresh."""
        self._is_showing = True
        if table is not None:
            for chooser, none in ((self.across, None), (self.up, "(count of rows)"), (self.colour, "(none)")):
                self._offer(chooser, none, table)
        for name, chooser in self._choosers.items():
            chooser.setCurrentIndex(max(chooser.findData(getattr(view, name)), 0))
        for name, switch in self._switches.items():
            switch.setChecked(getattr(view, name))
        self.bins.setValue(view.bins)
        self._is_showing = False
        is_pair = len(view.columns) > 1
        for widget in (self.flips[1], *self.ends[1], self._labels["Colour"], self.colour):
            widget.setVisible(is_pair)
        for widget in (self._labels["Bins"], self.bins, self.logarithmic):
            widget.setVisible(not is_pair)

    def show_picture(self, picture: Picture) -> None:
        for span, chosen, fields in zip(picture.spans, picture.view.ends, self.ends, strict=False):
            has_values = not isinstance(span.ruler, CategoryRuler)
            for field, text, end in zip(fields, span.end_texts(), chosen, strict=True):
                field.setEnabled(has_values)
                field.put(text if has_values else "", end is not None)
        for span, layout in zip(picture.spans, self._end_layouts, strict=False):
            # Two dates have no room side by side.
            are_dates = span.ruler.axis.is_date and picture.view.scale != "copula"
            layout.setDirection(layout.Direction.TopToBottom if are_dates else layout.Direction.LeftToRight)
        self.bins.setEnabled(picture.horizontal.span is not None)
        self.blanks.setVisible(any(span.ruler.has_blanks for span in picture.spans))
