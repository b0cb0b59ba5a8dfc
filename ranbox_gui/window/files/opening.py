"""The ways in which a table gets opened."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.analysis.saved import SUFFIX
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.selection import unsearched
from ranbox_gui.tables.behaviour import without_behaviour
from ranbox_gui.tables.column import Role
from ranbox_gui.tables.extending import only_adds, reference_for
from ranbox_gui.tables.formats.partitioned import stored_bytes
from ranbox_gui.tables.gaussian_signal import Knobs
from ranbox_gui.tables.read import list_parts, read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.shaping import options_of, remedied
from ranbox_gui.tables.table import Remedy, Table
from ranbox_gui.window.controls.banner import Banner
from ranbox_gui.window.dialogs.example import ExampleDialog
from ranbox_gui.window.dialogs.new_column import NewColumnDialog
from ranbox_gui.window.files.documents import Documents
from ranbox_gui.window.files.preferences import Preferences
from ranbox_gui.window.importing.dialog import ImportDialog
from ranbox_gui.window.model.state import State

_FILTER = (
    "Tables and analyses (*.ranbox *.csv *.tsv *.txt *.dat *.data *.gz *.bz2 *.xz *.zip "
    "*.xlsx *.xlsm *.xlsb *.xls *.ods *.html *.htm *.xml *.json *.jsonl *.ndjson *.sqlite *.sqlite3 *.db "
    "*.fit *.ecsv *.vot *.votable *.tbl *.cat *.mrt *.dta *.sav *.zsav *.por *.sas7bdat *.xpt "
    "*.parquet *.pq *.feather *.arrow *.npy *.npz *.arff *.fits *.h5 *.hdf5 *.hdf *.root);;All files (*)"
)
BIG_FILE_BYTES = 200 * 2**20


class Opener(QObject):
    def __init__(
        self,
        window: QWidget,
        state: State,
        documents: Documents,
        preferences: Preferences,
        error: Banner,
    ) -> None:
        super().__init__(window)
        self._window, self._state, self._preferences, self._error = window, state, preferences, error
        self._documents = documents
        self._opening: Path | None = None
        documents.changed.connect(self._remember_analysis)
        state.table_opened.connect(self._remember)
        state.runner.failed.connect(self._offer_options)

    def browse(self, preview: bool = False) -> None:
        folder = next((str(path.parent) for path in self._preferences.recent()), "")
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a table", folder, _FILTER)
        if name:
            (self.preview if preview else self.open)(Path(name))

    def browse_several(self) -> None:
        if names := QFileDialog.getOpenFileNames(
            self._window, "Open files with the same columns", "", _FILTER
        )[0]:
            self.open_several([Path(name) for name in names])

    def browse_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a folder of Parquet files"):
            self.open(Path(name))

    def open_several(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1:
            self.open(paths[0])
        else:
            self._read_with(paths[0], ReadOptions(more_files=tuple(map(str, paths[1:]))))

    def open(self, path: Path) -> None:
        is_analysis = path.suffix.lower() == SUFFIX
        self._documents.when_safe(lambda: (self._documents.open if is_analysis else self._read)(path))

    def _read_with(self, path: Path, options: ReadOptions) -> None:
        self._documents.when_safe(lambda: self._state.open_file(path, options))

    def _read(self, path: Path) -> None:
        """Opens the file at once, unless it is big, holds several tables, or is ambiguous."""

        def work(monitor: Monitor, _: object) -> Table | None:
            if len(list_parts(path, monitor)) > 1 or stored_bytes(path) > BIG_FILE_BYTES:
                return None
            table = read_file(path, ReadOptions(), monitor)
            return None if table.origin and table.origin.is_ambiguous else table

        self._state.runner.start(
            work, lambda table: self._state.open_table(table) if table else self.preview(path)
        )
        self._opening = path

    def preview(self, path: Path, options: ReadOptions | None = None) -> None:
        self._offer_reading(path, options or ReadOptions(), self._read_with)

    def _offer_reading(
        self, path: Path, options: ReadOptions, read: Callable[[Path, ReadOptions], None]
    ) -> None:
        self._opening = None
        dialog = ImportDialog(path, options, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(read)
        dialog.open()

    def _read_again(self, path: Path, options: ReadOptions) -> None:
        """A reading that only adds computed columns keeps the analysis."""
        old, reference = self._state.table, self._state.reference
        if old is None or set(options.compute) <= set(old.computed):
            self._read_with(path, options)
            return

        def work(monitor: Monitor, _: object) -> tuple[Table, bool, Table | None]:
            table = read_file(path, options, monitor)
            if not only_adds(table, old):
                return table, False, None
            unticked = [
                c.name for c in old.behaviour_columns if c.role is Role.IGNORED and c.name in table.names
            ]
            return unsearched(table, unticked), True, reference_for(table, reference, monitor)

        def arrived(outcome: tuple[Table, bool, Table | None]) -> None:
            table, is_kept, second = outcome
            if is_kept:
                self._state.extend_table(table, second)
            else:
                self._documents.when_safe(lambda: self._state.open_table(table))

        self._state.runner.start(work, arrived)

    def add_column(self) -> None:
        NewColumnDialog(self._state, self._window).open()

    def reimport(self) -> None:
        table = self._state.table
        if table is not None and table.origin is not None:
            self._offer_reading(table.origin.path, options_of(without_behaviour(table)), self._read_again)

    def apply(self, remedy: Remedy) -> None:
        table = self._state.table
        if table is not None and table.origin is not None:
            self._read_with(table.origin.path, remedied(options_of(without_behaviour(table)), remedy))

    def offer_example(self, name: str) -> None:
        dialog = ExampleDialog(name, self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(self.open_example)
        dialog.open()

    def open_example(self, name: str, knobs: Knobs) -> None:
        self._documents.when_safe(lambda: self._state.open_example(name, knobs))

    def _offer_options(self, message: str) -> None:
        path, self._opening = self._opening, None
        if path is not None and path.is_file() and path.name in message:
            self._error.offer({"Import options…": lambda: self.preview(path)})

    def _remember_analysis(self) -> None:
        if self._documents.path is not None:
            self._preferences.add_recent(self._documents.path)

    def _remember(self) -> None:
        self._opening = None
        if self._state.table and self._state.table.origin:
            self._preferences.add_recent(self._state.table.origin.path)
