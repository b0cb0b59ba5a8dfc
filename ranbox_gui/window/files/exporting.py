"""The Export and Copy commands. Files are written off the GUI thread."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.analysis.contents import Run
from ranbox_gui.analysis.saved import refuse_own_data
from ranbox_gui.display import wording
from ranbox_gui.errors import InputError
from ranbox_gui.export import rows
from ranbox_gui.export.code import cuts_as_code
from ranbox_gui.export.command import run_as_command
from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.result import Result
from ranbox_gui.space.boxes import Box
from ranbox_gui.tables.read import read_companion
from ranbox_gui.window.controls.banner import Banner
from ranbox_gui.window.controls.widgets import ask_save_path
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.workspace import Workspace


class Exporter(QObject):
    refused = Signal(str)
    said = Signal(str)

    def __init__(self, window: QWidget, state: State, workspace: Workspace, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._state, self._workspace, self._banner = window, state, workspace, banner
        self._folder: Path | None = None

    def _current(self) -> tuple[Run, Result, Box]:
        state = self._state
        assert state.run is not None and state.result is not None and state.box is not None
        return state.run, state.result, state.box

    def copy(self, form: str) -> None:
        _, result, box = self._current()
        try:
            if form == "text":
                text = "\n".join(wording.rule_lines(box, result))
            else:
                text = run_as_command(result) if form == "command" else cuts_as_code(box, result, form)
        except InputError as error:
            self.refused.emit(str(error))
            return
        QGuiApplication.clipboard().setText(text)
        self.said.emit("Copied.")

    def _write(
        self, what: str, suffixes: Iterable[str], write: Callable[[Path, Monitor], None], *tables: Any
    ) -> None:
        result = self._current()[1]
        folder = self._folder or (result.table.origin.path.parent if result.table.origin else Path())
        path = ask_save_path(
            self._window, f"Export the {what}", folder / f"{Path(result.table.name).stem} {what}", suffixes
        )
        if path is None:
            return

        def work(monitor: Monitor, _: object) -> None:
            refuse_own_data(path, result.table, result.reference, *tables)
            write(path, monitor)

        self._folder = path.parent
        self._state.runner.start(work, lambda _: self.said.emit(f"Wrote {path.name}."))

    def export_rows(self, with_the_rest: bool) -> None:
        _, result, box = self._current()
        self._write(
            "rows",
            WRITERS,
            lambda path, monitor: write_table(
                rows.rows_table(result.table, result.rows_in(box), with_the_rest), path, monitor
            ),
        )

    def export_review(self) -> None:
        result = self._current()[1]
        self._write(
            "rows to review",
            WRITERS,
            lambda path, monitor: write_table(rows.review_table(result, monitor), path, monitor),
        )

    def export_boxes(self) -> None:
        run = self._current()[0]
        self._write("boxes", WRITERS, lambda path, monitor: write_table(rows.boxes_table(run), path, monitor))

    def export_figure(self, pairs: bool) -> None:
        (run, result, box), view, state = self._current(), self._workspace.histograms, self._state
        shown = (
            view.units.currentData() == "copula",
            view.scaling.currentData() == "area",
            view.logarithmic.isChecked(),
        )
        exactly_one, extra = (
            self._workspace.pairs.exactly_one.isChecked(),
            [c.column for c in state.plotted if c.is_open],
        )

        def write(path: Path, monitor: Monitor) -> None:
            from ranbox_gui.export.figures import FigureChoices, write_figure

            write_figure(
                result,
                box,
                run.mark(box).name,
                path,
                FigureChoices(pairs, *shown, exactly_one, extra),
                monitor,
            )

        self._write("pairs" if pairs else "histograms", (".png", ".svg", ".pdf"), write)

    def export_report(self) -> None:
        run, result, box = self._current()

        def write(path: Path, monitor: Monitor) -> None:
            from ranbox_gui.export.report import write_report

            write_report(run, result, path, monitor, box)

        self._write("report", (".pdf",), write)

    def apply_elsewhere(self) -> None:
        _, result, box = self._current()
        name = QFileDialog.getOpenFileName(self._window, "Apply this box to a table")[0]

        def work(monitor: Monitor, _: object) -> Any:
            table = read_companion([Path(name)], result.table, monitor)
            return table, *rows.apply_box(box, result, table, monitor)

        def arrived(outcome: Any) -> None:
            table, inside, sentence = outcome

            def write(path: Path, monitor: Monitor) -> None:
                write_table(rows.rows_table(table, inside), path, monitor)

            self._banner.say("\n".join([sentence, *table.notices]))
            self._banner.offer(
                {
                    "Export them…": lambda: (
                        self._write("rows", WRITERS, write, table) if self._state.box else None
                    )
                }
            )

        if name:
            self._state.runner.start(work, arrived)
