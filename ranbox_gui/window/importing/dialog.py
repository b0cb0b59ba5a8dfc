"""Shows how a file will be read, by reading it with the same reader, and lets each guess be changed."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, QTimer, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.tables.formats.partitioned import stored_bytes
from ranbox_gui.tables.read import list_parts, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.table import Remedy, Table
from ranbox_gui.window.controls.banner import ERROR, NOTICE, Banner
from ranbox_gui.window.controls.table_model import TableModel, fit_columns, table_view
from ranbox_gui.window.controls.widgets import ElidedLabel, column, em, row, scrolling
from ranbox_gui.window.importing.columns import ColumnChoices
from ranbox_gui.window.importing.form import ImportForm
from ranbox_gui.window.model.jobs import Runner

WHOLE_PREVIEW_BYTES = 20 * 2**20
PREVIEW_ROWS = 10_000
_RENAMING = ("part", "encoding", "delimiter", "skip_lines", "header", "elements")


class ImportDialog(QDialog):
    chosen = Signal(object, object)

    def __init__(self, path: Path, options: ReadOptions, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self._path = path
        self._is_whole = stored_bytes(path) <= WHOLE_PREVIEW_BYTES
        self._naming: list[object] | None = None
        self.runner = Runner(self)
        self.waiting = QTimer(self, singleShot=True, interval=300)
        self.form, self.columns, self.rows = ImportForm(options), ColumnChoices(options), TableModel()
        self.error, self.notices = Banner("Error", ERROR), Banner("Notices", NOTICE)
        self.summary = ElidedLabel()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        self.open_button = buttons.button(QDialogButtonBox.StandardButton.Open)

        settings = scrolling(self.form)
        settings.setFixedWidth(em(self, 25))
        right = column(self.error, self.notices)
        right.addWidget(self.columns, 3)
        preview = table_view(self.rows, "First rows")
        self.rows.modelReset.connect(lambda: fit_columns(preview, self.rows))
        right.addWidget(preview, 2)
        bottom = row(self.summary, buttons)
        bottom.setStretch(0, 1)
        self.setLayout(column(row(settings, right), bottom, margin=em(self, 0.7)))
        self.open_button.setDefault(True)
        self.resize(QSize(em(self, 82), em(self, 46)).boundedTo(self.screen().availableSize() * 0.92))

        buttons.accepted.connect(self._choose)
        buttons.rejected.connect(self.reject)
        self.form.changed.connect(self.waiting.start)
        self.waiting.timeout.connect(self._read)
        self.columns.changed.connect(self._read)
        self.runner.failed.connect(self._show_error)
        self.runner.progressed.connect(lambda progress: self.summary.setText(str(progress)))
        self.runner.start(lambda monitor, _: list_parts(path, monitor), self._start)

    def options(self, preview: bool = False) -> ReadOptions:
        options = self.form.options()
        naming = [getattr(options, name) for name in _RENAMING]
        if self._naming not in (None, naming):
            self.columns.forget()
        self._naming = naming
        options = self.columns.applied_to(options, preview)
        if not preview or self._is_whole:
            return options
        rows = min(options.max_rows or PREVIEW_ROWS, PREVIEW_ROWS)
        return replace(options, max_rows=rows, sample=None, mix_signal=None, mix_background=None, signal=None)

    def done(self, result: int) -> None:
        self.waiting.stop()
        self.hide()
        self.runner.shut_down()
        super().done(result)

    def _start(self, parts: list[str]) -> None:
        self.form.offer_parts(parts)
        self._read()

    def _read(self) -> None:
        try:
            options = self.options(preview=True)
        except InputError as error:
            self._show_error(str(error))
            return

        def work(monitor: Monitor, _: object) -> Table:
            return read_file(self._path, options, monitor)

        self.runner.start(work, self._show)

    def _show(self, table: Table) -> None:
        assert table.origin is not None
        self.error.say("")
        # The preview's own row limit is not news.
        self.notices.keep_saying(
            [n for n in reversed(table.notices) if self._is_whole or not n.startswith("Read only")]
        )
        self.notices.offer({remedy.title: partial(self._apply, remedy) for remedy in table.origin.remedies})
        self.form.show_detected(table.origin)
        self.columns.show_table(table, table.origin.options)
        self.rows.show(table, np.arange(min(table.rows, 200)))
        start = "" if self._is_whole else "Preview of the start of a big file: "
        self.summary.setText(f"{start}{counted(table.rows, 'row')}, {len(table.searched)} columns to search")

    def _show_error(self, message: str) -> None:
        self.error.say(message)
        self.summary.setText("")

    def _apply(self, remedy: Remedy) -> None:
        self.columns.read_as(remedy.kinds)

    def _choose(self) -> None:
        self.form.committed_values()
        try:
            self.chosen.emit(self._path, self.options())
        except InputError as error:
            self._show_error(str(error))
            return
        self.accept()
