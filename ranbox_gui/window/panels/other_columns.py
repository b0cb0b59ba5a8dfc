"""The columns that a box does not cut on, by how much its rows differ in them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ranbox_gui.display.separation import Separation, separations
from ranbox_gui.window.controls.widgets import STRETCH, button, column, em, plain_label, row
from ranbox_gui.window.model.editing import Editor
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.lazy import LazyView


class OtherColumnsView(LazyView):
    def __init__(self, state: State, editor: Editor) -> None:
        super().__init__(state)
        self._editor = editor
        self.separations: list[Separation] = []
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Other columns")
        self.tree.setHeaderLabels(
            ["Column", "What sets the box's rows apart", "Its rows", "Other rows", "Plotted"]
        )
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setColumnWidth(0, em(self, 11))
        for place in (2, 3, 4):
            self.tree.setColumnWidth(place, self.tree.header().sectionSizeHint(place))
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.plot_button = button("Add to or remove from the plots", self._toggle_plot)
        self.cut_button = button(
            "Add as a cut", self._add_cut, "Makes an edited copy of the box with this cut too."
        )
        text = plain_label(
            "The most different first, with the share of rows that pass. In a small box, chance differs too."
        )
        self.setLayout(
            column(text, self.tree, row(self.plot_button, self.cut_button, STRETCH), margin=em(self, 0.3))
        )
        self.setFocusProxy(self.tree)
        self.tree.currentItemChanged.connect(self._enable)
        self.tree.itemActivated.connect(self._toggle_plot)
        state.box_changed.connect(self.invalidate)
        self._enable()

    def _refresh(self) -> None:
        result, box = self._state.result, self._state.box
        self.runner.start(
            lambda monitor, _: separations(result, box, monitor) if result and box else [], self._show
        )

    def _show(self, found: list[Separation]) -> None:
        earlier = self._current()
        self.tree.clear()
        self.separations = found
        for each in found:
            name, shares = each.cut.column, (f"{each.inside:.0%}", f"{each.outside:.1%}")
            texts = ["nothing", "", ""] if each.cut.is_open else [str(each.cut), *shares]
            plotted = "yes" if name in self._state.extra_columns else ""
            item = QTreeWidgetItem(self.tree, [name, *texts, plotted])
            for place in (2, 3):
                item.setTextAlignment(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setTextAlignment(4, Qt.AlignmentFlag.AlignHCenter)
            if each is found[0] or (earlier and earlier.cut.column == name):
                self.tree.setCurrentItem(item)

    def _current(self) -> Separation | None:
        index = self.tree.currentIndex()
        return self.separations[index.row()] if index.isValid() else None

    def _enable(self) -> None:
        for pushed in (self.plot_button, self.cut_button):
            pushed.setEnabled(self.tree.currentItem() is not None)

    def _toggle_plot(self) -> None:
        if (current := self._current()) and not self._is_stale and not self.runner.busy:
            name, shown = current.cut.column, self._state.extra_columns
            self._state.plot_also(
                [each for each in shown if each != name] if name in shown else [*shown, name]
            )

    def _add_cut(self) -> None:
        if (current := self._current()) and not self._is_stale and not self.runner.busy:
            self._editor.set_cut(current.cut)
