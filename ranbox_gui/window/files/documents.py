"""Saving and opening analyses, asking about unsaved work, and bringing it back after a crash."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis
from ranbox_gui.analysis.saved_tables import DataMissing
from ranbox_gui.atomic import refuse_overwriting
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.run import revive
from ranbox_gui.searches.runtime.warmup import EVERYDAY, load_kernels
from ranbox_gui.window.controls.banner import Banner
from ranbox_gui.window.controls.widgets import ask_save_path
from ranbox_gui.window.files.saved_view import SavedView
from ranbox_gui.window.model.jobs import Runner
from ranbox_gui.window.model.state import State

AUTOSAVE_MILLISECONDS = 2000
_Button = QMessageBox.StandardButton


class Documents(QObject):
    changed = Signal()
    """The file's name, or whether there is unsaved work."""
    said = Signal(str)

    def __init__(
        self, window: QWidget, state: State, view: SavedView, banner: Banner, recovery: Path
    ) -> None:
        super().__init__(window)
        self._window = window
        self._state = state
        self._view = view
        self._banner = banner
        self._folder = recovery
        self.path: Path | None = None
        self.is_modified = self.embeds = False
        self._changes = 0
        self._draft = recovery / f"{secrets.token_hex(6)}{saved.SUFFIX}"
        self._lock = QLockFile(f"{self._draft}.lock")
        self.runner, self.drafting = Runner(self), Runner(self)
        self.autosave = QTimer(self, singleShot=True, interval=AUTOSAVE_MILLISECONDS)
        self.autosave.timeout.connect(self._write_draft)
        self.runner.failed.connect(banner.say)
        self.drafting.failed.connect(self._warn_of_draft)
        state.work_changed.connect(self._on_work)
        state.table_opened.connect(self._on_new_table)

    def _analysis(self) -> Analysis:
        assert self._state.table is not None
        return Analysis(self._state.table, tuple(self._state.runs), self._view.capture(), self._state.answers)

    def _on_work(self) -> None:
        self._changes += 1
        self.is_modified = True
        self.autosave.start()
        self.changed.emit()

    def _on_new_table(self) -> None:
        self.path, self.embeds = None, False
        self.forget_changes()

    def forget_changes(self) -> None:
        self.is_modified = False
        self.autosave.stop()
        self.drafting.shut_down()
        self._draft.unlink(missing_ok=True)
        self._lock.unlock()
        self.changed.emit()

    def set_embeds(self, embeds: bool) -> None:
        self.embeds = embeds

    def save(self, ask: bool = False, then: Callable[[], object] = lambda: None) -> None:
        table = self._state.table
        if table is None:
            return
        folder = table.origin.path.parent if table.origin else Path()
        suggested = self.path or folder / Path(table.name).stem
        path = (
            self.path
            if self.path and not ask
            else ask_save_path(self._window, "Save the analysis", suggested, [saved.SUFFIX])
        )
        if path is None:
            return
        analysis, embeds, changes = self._analysis(), self.embeds, self._changes

        def done(_: None) -> None:
            if self._state.table is not None and self._state.table.columns[0].data is table.columns[0].data:
                self.path = path
                if changes == self._changes:
                    self.forget_changes()
            self.said.emit(f"Saved {path.name}.")
            then()

        inputs = self._state.files

        def work(monitor: Monitor, _: object) -> None:
            refuse_overwriting([path], inputs)
            saved.save(analysis, path, embeds, monitor)

        self.runner.start(work, done)

    def when_safe(self, proceed: Callable[[], object]) -> bool:
        """Calls `proceed` once no work would be lost. True if that was at once."""
        if self.is_modified:
            question = QMessageBox(
                QMessageBox.Icon.Question, "Unsaved work", "Save this analysis first?", parent=self._window
            )
            question.setInformativeText("Its runs, edits and notes are lost otherwise.")
            question.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
            question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            answers = {_Button.Save: lambda: self.save(then=proceed), _Button.Discard: proceed}
            question.finished.connect(lambda answer: answers.get(_Button(answer), lambda: None)())
            question.open()
            return False
        proceed()
        return True

    def open(self, path: Path, located: Mapping[str, Path] | None = None) -> None:
        places = dict(located or {})

        def work(monitor: Monitor, _: object) -> tuple[saved.Loaded, int] | DataMissing:
            load_kernels(monitor, EVERYDAY)
            try:
                loaded = saved.load(path, places, monitor)
            except DataMissing as missing:
                return missing
            runs, current = list(loaded.analysis.runs), loaded.analysis.view.get("run")
            current = current if isinstance(current, int) and 0 <= current < len(runs) else len(runs) - 1
            if runs:
                runs[current] = replace(runs[current], record=revive(runs[current].record, monitor))
            return replace(loaded, analysis=replace(loaded.analysis, runs=tuple(runs))), current

        def arrived(outcome: Any) -> None:
            if isinstance(outcome, DataMissing):
                self._banner.say(str(outcome).partition(" Locate the file")[0])
                self._banner.offer(
                    {
                        "Locate file…": lambda: self._locate(path, places, outcome.stored),
                        "Locate folder…": lambda: self._locate_folder(path, places, outcome.stored),
                    }
                )
            else:
                self._show(path, outcome[0], outcome[1], bool(places))

        self._state.runner.start(work, arrived)

    def _locate(self, path: Path, places: dict[str, Path], stored: str) -> None:
        if name := QFileDialog.getOpenFileName(self._window, f"Locate {Path(stored).name}", str(path.parent))[
            0
        ]:
            self.open(path, places | {stored: Path(name)})

    def _locate_folder(self, path: Path, places: dict[str, Path], stored: str) -> None:
        """The folder that now holds the file, or a folder of Parquet files itself."""
        wanted = Path(stored).name
        if name := QFileDialog.getExistingDirectory(self._window, f"Locate {wanted}", str(path.parent)):
            within = Path(name) / wanted
            self.open(path, places | {stored: within if within.exists() else Path(name)})

    def _show(self, path: Path, loaded: saved.Loaded, current: int, was_moved: bool) -> None:
        analysis, is_draft = loaded.analysis, path.parent == self._folder
        self._state.open_table(analysis.table, analysis.runs, current, analysis.answers)
        self._view.restore(analysis.view)
        self.path, self.embeds = None if is_draft else path, loaded.is_embedded
        self._banner.say(loaded.warning)
        if is_draft:
            # The recovered file becomes this window's draft, so the work is never without one.
            self._lock.tryLock(0)
            path.replace(self._draft)
        if is_draft or was_moved:
            self._on_work()
        self.changed.emit()

    def _warn_of_draft(self, cause: str) -> None:
        self._banner.say(f"Your work is not being autosaved, and a crash would lose it. {cause}")
        self._banner.offer({"Save now": self.save})

    def _write_draft(self) -> None:
        analysis, embeds = self._analysis(), self.embeds
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._warn_of_draft(f"Cannot make {self._folder}: {error.strerror}.")
            return
        self._lock.tryLock(0)
        self.drafting.start(
            lambda monitor, _: saved.save(analysis, self._draft, embeds, monitor), lambda _: None
        )

    def _abandoned_draft(self) -> Path | None:
        for draft in sorted(
            self._folder.glob(f"[!.]*{saved.SUFFIX}"), key=lambda each: -each.stat().st_mtime
        ):
            lock = QLockFile(f"{draft}.lock")
            # Only the end of its window frees a lock, however old it is.
            lock.setStaleLockTime(0)
            if lock.tryLock(0):
                lock.unlock()
                return draft
        return None

    def offer_recovery(self, banner: Banner) -> None:
        draft = self._abandoned_draft()
        if draft is None:
            return

        def restore() -> None:
            banner.hide()
            self.when_safe(lambda: self.open(draft))

        def discard() -> None:
            banner.hide()
            draft.unlink(missing_ok=True)

        banner.say("RanBox did not close properly, and kept your unsaved work.")
        banner.offer({"Restore": restore, "Discard": discard})
