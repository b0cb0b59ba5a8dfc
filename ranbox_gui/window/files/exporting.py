"""The Export and Copy commands. Files are written off the GUI thread."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.analysis.contents import Run
from ranbox_gui.atomic import refuse_overwriting
from ranbox_gui.cuts.box import Box
from ranbox_gui.display import wording
from ranbox_gui.display.captions import finding_title
from ranbox_gui.display.figure_choices import (
    CONTROL,
    EXPLORED,
    HISTOGRAMS,
    PAIRS,
    SIGNIFICANCE,
    STRIP_NAMES,
    FigureChoices,
    as_viewed,
    settled,
    subject_of,
    subject_of_run,
)
from ranbox_gui.display.histogram import Binning
from ranbox_gui.display.layers import IN_CONTROL_PLOTS, IN_PAIRS, available
from ranbox_gui.display.looking import TableLook
from ranbox_gui.display.null_plot import null_plot
from ranbox_gui.display.peak_plot import COUNTED, SPECTRUM
from ranbox_gui.errors import InputError
from ranbox_gui.export import case, rows
from ranbox_gui.export.backtest import Backtest, backtest
from ranbox_gui.export.code import cuts_as_code, rules_as_code
from ranbox_gui.export.command import run_as_command
from ranbox_gui.export.review import marks_table, review_table
from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.reviewing.start import ranking_for
from ranbox_gui.searches.result import Result
from ranbox_gui.tables.read import read_alike
from ranbox_gui.tables.table import Table
from ranbox_gui.window.controls.widgets import ask_save_path
from ranbox_gui.window.dialogs.applied import AppliedDialog, Comparison
from ranbox_gui.window.dialogs.backtest import BacktestDialog
from ranbox_gui.window.dialogs.preview import Offer
from ranbox_gui.window.files.previewing import Drawing, Previewer
from ranbox_gui.window.files.saved_view import SavedView
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.workspace import Workspace


def _compared(box: Box, first: Table, second: Table) -> list[Comparison]:
    """Each cut's histogram in both tables. There are none for a box on principal components, which are no columns."""
    if any(cut.column not in table.names for cut in box.cuts for table in (first, second)):
        return []
    own, other, found = TableLook(first), TableLook(second), []
    for cut in box.cuts:
        rest = [each for each in box.cuts if each != cut]
        original = own.histogram(cut, Binning(), rest)
        found.append((wording.cut_title(cut), original, other.histogram(cut, Binning(), rest, original)))
    return found


class Exporter(QObject):
    refused = Signal(str)
    said = Signal(str)

    def __init__(self, window: QWidget, state: State, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._state, self._workspace = window, state, workspace
        self._folder: Path | None = None
        self._previewer = Previewer(window)
        self._previewer.styled.connect(state.work_changed)
        self._previewer.accepted.connect(self._write_figure)
        workspace.control.export_wanted.connect(self.export_control_plots)
        workspace.spectrum.export_wanted.connect(self.export_spectrum)
        workspace.explore.export_wanted.connect(self.export_explored)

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

    def copy_all(self, form: str) -> None:
        run, result, _ = self._current()
        try:
            QGuiApplication.clipboard().setText(rules_as_code(run.kept, result, form))
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.said.emit("Copied.")

    def _write(
        self, what: str, suffixes: Iterable[str], write: Callable[[Path, Monitor], None], *tables: Table
    ) -> None:
        if (source := self._state.result.table if self._state.result else self._state.table) is None:
            return
        folder = self._folder or (source.origin.path.parent if source.origin else Path())
        path = ask_save_path(
            self._window, f"Export the {what}", folder / f"{Path(source.name).stem} {what}", suffixes
        )
        if path is None:
            return

        inputs = [*self._state.files, *(each for table in tables for each in table.files)]

        def work(monitor: Monitor, _: object) -> None:
            refuse_overwriting([path], inputs)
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

    def export_all_rows(self) -> None:
        run, result, _ = self._current()

        def write(path: Path, monitor: Monitor) -> None:
            held = {number: result.rows_in(box) for number, box in run.kept.items()}
            write_table(rows.held_rows_table(result.table, held), path, monitor)

        self._write("rows", WRITERS, write)

    def export_case(self) -> None:
        current = self._current()
        self._write(
            "case",
            case.SUFFIXES,
            lambda path, monitor: case.write_case(case.case_of(*current), path, monitor),
        )

    def export_review(self) -> None:
        table, answers, result = self._state.table, self._state.answers, self._state.result
        source = self._workspace.review.reviewer.source
        assert table is not None

        def write(path: Path, monitor: Monitor) -> None:
            write_table(
                review_table(ranking_for(table, source, monitor), answers, result, monitor), path, monitor
            )

        self._write("rows to review", WRITERS, write)

    def export_marks(self) -> None:
        table, answers = self._state.table, self._state.answers
        assert table is not None
        self._write(
            "marks", WRITERS, lambda path, monitor: write_table(marks_table(table, answers), path, monitor)
        )

    def export_boxes(self) -> None:
        run = self._current()[0]
        self._write("boxes", WRITERS, lambda path, monitor: write_table(rows.boxes_table(run), path, monitor))

    def _viewed(self, kind: str) -> FigureChoices:
        return as_viewed(SavedView(self._state, self._workspace).capture(), kind)

    def _preview(self, drawing: Drawing) -> None:
        self._previewer.open(drawing, self._workspace.histograms.figure_styles)

    def _write_figure(self, drawing: Drawing, choices: FigureChoices) -> None:
        def write(path: Path, monitor: Monitor) -> None:
            from ranbox_gui.export import figures

            figures.save_figure(lambda: drawing.draw(choices, monitor), path)

        self._write(drawing.offer.kind, (".png", ".svg", ".pdf"), write)

    def export_figure(self, pairs: bool) -> None:
        (run, result, box), state, kind = self._current(), self._state, PAIRS if pairs else HISTOGRAMS
        projector, sets, name = state.projector, state.sets, run.mark(box).name
        assert projector is not None and sets is not None
        own = [cut.column for cut in box.cuts]
        extra = [cut.column for cut in state.plotted if cut.column not in own]
        if len(own) + len(extra) < (2 if pairs else 1):
            self.refused.emit("This box has too few cuts for that figure.")
            return

        def draw(choices: FigureChoices, monitor: Monitor) -> Any:
            from ranbox_gui.export.figures import finding_figure

            return finding_figure(result, box, name, choices, monitor, projector)

        layers, columns = available(projector, sets), {each: projector.unit(each) for each in (*own, *extra)}
        title, viewed = finding_title(result, box, name), replace(self._viewed(kind), extra_columns=extra)
        if pairs:
            self._preview(
                Drawing(Offer(kind, title, layers & IN_PAIRS, columns), subject_of(box), viewed, draw)
            )
            return
        offer = Offer(kind, title, layers, columns, "Rows", list(STRIP_NAMES))
        self._preview(Drawing(offer, subject_of(box), viewed, draw, partial(settled, projector, box, sets)))

    def export_control_plots(self) -> None:
        view = self._workspace.control
        if (plots := view.plots) is None:
            return
        if self._state.runner.busy:
            self.refused.emit("Wait for the work in hand to end, or press Stop, and then export.")
            return
        chosen = [each for each in plots.columns if each.name == view.grid.enlarged]

        def draw(choices: FigureChoices, monitor: Monitor) -> Any:
            from ranbox_gui.export.control_figure import control_figure

            return control_figure(plots, monitor, chosen, choices)

        columns = {each.name: each.unit for each in chosen or plots.columns}
        offer = Offer(
            CONTROL, plots.title, IN_CONTROL_PLOTS, columns, "Rows", ("ratio", "none"), can_hide=not chosen
        )
        self._preview(Drawing(offer, chosen[0].name if chosen else "", self._viewed(CONTROL), draw))

    def export_explored(self) -> None:
        explore = self._workspace.explore
        view, sources, marking = explore.view, explore.sources, explore.marking()
        if view is None or sources is None:
            return
        if self._state.runner.busy:
            self.refused.emit("Wait for the work in hand to end, or press Stop, and then export.")
            return

        def draw(choices: FigureChoices, monitor: Monitor) -> Any:
            from ranbox_gui.export.explore_figure import Lettering, explore_figure

            return explore_figure(view, sources, marking(), monitor, Lettering.of(choices))

        table, is_pair = sources.table, len(view.columns) > 1
        columns = {
            name: table.column(name).unit
            for name in (*view.columns, view.colour if is_pair else None)
            if name
        }
        offer = Offer(
            EXPLORED, table.name, frozenset({"caption"}), columns, "" if is_pair else "rows", can_hide=False
        )
        self._preview(Drawing(offer, view.subject, FigureChoices(), draw))

    def export_spectrum(self) -> None:
        if self._state.runner.busy:
            self.refused.emit("Wait for the work in hand to end, or press Stop, and then export.")
            return
        (run, result, box), shown = self._current(), self._workspace.spectrum.shown
        name = run.mark(box).name

        def draw(choices: FigureChoices, monitor: Monitor) -> Any:
            from ranbox_gui.export.peak_figure import peak_figure

            return peak_figure(result, box, name, choices, monitor)

        columns = {shown.picture.column: shown.unit} if shown else {}
        offer = Offer(
            SPECTRUM, name or result.table.name, frozenset({"caption"}), columns, COUNTED, can_hide=False
        )
        self._preview(Drawing(offer, subject_of(box), FigureChoices(), draw))

    def export_significance(self) -> None:
        result = self._current()[1]
        if (plot := null_plot(result)) is None:
            self.refused.emit("This run has no pseudo-experiments to draw. Press Check against chance first.")
            return

        def draw(choices: FigureChoices, _: Monitor) -> Any:
            from ranbox_gui.export.figures import significance_figure

            return significance_figure(result, choices)

        layers, subject = frozenset({"caption"}), subject_of_run(self._state.run_number + 1)
        offer = Offer(
            SIGNIFICANCE, result.table.name, layers, {}, "Pseudo-experiments", score_label=plot.axis_title
        )
        self._preview(Drawing(offer, subject, self._viewed(SIGNIFICANCE), draw))

    def export_report(self) -> None:
        (run, result, box), styles = self._current(), self._workspace.histograms.figure_styles

        def write(path: Path, monitor: Monitor) -> None:
            from ranbox_gui.export.report import write_report

            write_report(run, result, path, monitor, box, styles)

        self._write("report", (".pdf",), write)

    def apply_all(self) -> None:
        run, result, _ = self._current()
        name = QFileDialog.getOpenFileName(self._window, "Apply all the findings to a table")[0]

        def work(monitor: Monitor, _: object) -> Backtest:
            return backtest(run, result, read_alike(Path(name), result.table, monitor), monitor)

        def arrived(tested: Backtest) -> None:
            def export(what: str, make: Callable[[], Any]) -> None:
                self._write(
                    what, WRITERS, lambda path, monitor: write_table(make(), path, monitor), tested.table
                )

            actions = {
                "Export the rows…": partial(export, "later rows", tested.rows_table),
                "Export this list…": partial(export, "backtest", tested.findings_table),
                "Copy as SQL": partial(self.copy_all, "sql"),
            }
            BacktestDialog(tested, actions, self._window).open()

        if name:
            self._state.runner.start(work, arrived)

    def apply_elsewhere(self) -> None:
        _, result, box = self._current()
        name = QFileDialog.getOpenFileName(self._window, "Apply this box to a table")[0]

        def work(monitor: Monitor, _: object) -> Any:
            table = read_alike(Path(name), result.table, monitor)
            inside, sentence = rows.apply_box(box, result, table, monitor)
            return (
                table,
                inside,
                sentence,
                _compared(box, result.searched_table, rows.prepared_like(result, box.cuts, table)),
            )

        def arrived(outcome: Any) -> None:
            table, inside, sentence, comparisons = outcome

            def write(path: Path, monitor: Monitor) -> None:
                write_table(rows.rows_table(table, inside), path, monitor)

            export = partial(self._write, "rows", WRITERS, write, table)
            names = (result.table.name, table.name)
            AppliedDialog(
                [sentence, *table.notices], names, comparisons, (table, inside), export, self._window
            ).open()

        if name:
            self._state.runner.start(work, arrived)
