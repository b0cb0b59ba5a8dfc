"""The search's settings, with Run and Stop."""

from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from ranbox_gui.analysis.answers import NO, YES, as_options
from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted
from ranbox_gui.questions.registry import METHODS, USUAL_METHOD, question_with
from ranbox_gui.searches.comparing import Pair, reference_weight
from ranbox_gui.searches.options import OF_THE_REFERENCE, Options, offered_backgrounds
from ranbox_gui.searches.presets import PRESETS, fitted_preset, make_options, searchable_columns
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.searches.scaling import Sample, samples_of
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.column import Kind, Role
from ranbox_gui.tables.identifiers import KNOWN_CONDITION, KNOWN_ROWS, MARKS
from ranbox_gui.tables.read import list_parts
from ranbox_gui.tables.samples import possible_sample_columns
from ranbox_gui.window.controls.settings_form import ChoiceEditor, SettingsForm
from ranbox_gui.window.controls.widgets import (
    ElidedLabel,
    button,
    column,
    combo,
    heading,
    make_primary,
    row,
    scrolling,
    tool_button,
    tooltip,
)
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.known_rows import IdentifiersDialog
from ranbox_gui.window.panels.question import QuestionChooser
from ranbox_gui.window.panels.reference import PartsDialog, SamplesDialog

_CUSTOM, _DEFAULTS = "custom", "defaults"
_KEPT_BY_PRESETS = ("seed", "threads", "max_boxes", "scheduler")
_WEIGHT, _RESONANCE = "reference_weight", "resonance"
_FIRST = ("method", "seeding", "statistic", "cvr", "pca", "dims", "background")
_MARKS = tuple(filter(question_with, MARKS))
_ABOUT_A_TABLE = ("reference_where", *OF_THE_REFERENCE, *filter(question_with, settings_of(Options)))


class SearchPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._null_is_reference, self._has_yes = state, False, False
        # Each change of a setting is compared with every preset, so they are worked out once.
        self._presets = {_DEFAULTS: make_options().values} | {
            name: make_options(name).values for name in PRESETS
        }
        titles = {_DEFAULTS: "Defaults"} | {name: preset.title for name, preset in PRESETS.items()}
        self.preset = combo("Preset", titles | {_CUSTOM: "Custom"}, "Fills in a set-up that the paper used.")
        self.preset.view().setMinimumWidth(self.preset.view().sizeHintForColumn(0))
        self.form = SettingsForm(Options(), [_WEIGHT, _RESONANCE], _FIRST)
        self.question = QuestionChooser()
        self.form.rows.insertRow(0, "Preset", self.preset)
        self.reference_name = ElidedLabel("None chosen")
        self.reference_button = tool_button(
            "Choose…", self._browse, "A second table, matched by column name."
        )
        self._reference_row = row(self.reference_name, self.reference_button)
        self.scale_text = ElidedLabel()
        self.samples_button = tool_button(
            "Samples…", self._list_samples, "Lists the reference's samples, and sets a scale factor for each."
        )
        self._samples_row = row(self.scale_text, self.samples_button)
        self.paste_button = tool_button(
            "Paste identifiers…", self._paste, "Marks the rows that they name as known."
        )
        rows, editors = self.form.rows, self.form.editors
        # What the user brings comes before any tuning.
        for name in (_WEIGHT, "reference_where"):
            label = rows.labelForField(editors[name])
            rows.takeRow(editors[name])
            rows.insertRow(2, label, editors[name])
        rows.insertRow(2, "Reference", self._reference_row)
        rows.insertRow(5, "Scaled by", self._samples_row)
        self.marked_text = ElidedLabel("None yet")
        before_paste = editors.get(KNOWN_CONDITION, editors[_WEIGHT])
        line = rows.getWidgetPosition(before_paste)[0] + 1  # type: ignore[index]
        rows.insertRow(line, "", self.paste_button)
        rows.insertRow(line, "Marked rows", self.marked_text)
        self.setTabOrder(editors["method"], self.reference_button)
        self.setTabOrder(self.reference_button, editors["reference_where"])
        self.setTabOrder(editors["reference_where"], editors[_WEIGHT])
        self.setTabOrder(editors[_WEIGHT], self.samples_button)
        self.setTabOrder(before_paste, self.paste_button)
        self.run_button = button("Run", self.run, "Search the ticked columns (Ctrl+R).", "run")
        self.stop_button = button(
            "Stop", state.runner.stop, "Stop, and keep what was found (Ctrl+.).", "stop"
        )
        make_primary(self.run_button)
        self.setLayout(
            column(
                heading("Question"),
                self.question,
                scrolling(self.form),
            )
        )
        # Qt can only put one widget after another, so going before takes two steps.
        QWidget.setTabOrder(self.form.editors["method"], self.preset)
        QWidget.setTabOrder(self.preset, self.form.editors["method"])

        for radio in self.question.buttons.values():
            QWidget.setTabOrder(self.preset, radio)
            QWidget.setTabOrder(radio, self.preset)

        self.question.chosen.connect(self._ask)
        state.wanted.connect(self._run_with)
        state.answers_changed.connect(self._follow_answers)
        state.table_opened.connect(self._forget_table)
        state.table_changed.connect(self._offer_weights)
        state.table_changed.connect(self._offer_resonances)
        state.table_changed.connect(self._refit_preset)
        self.preset.activated.connect(self._apply_preset)
        self.form.changed.connect(self._adapt)
        state.run_recalled.connect(self._recall)
        state.reference_changed.connect(self._show_reference)
        state.runner.busy_changed.connect(self._enable)
        state.table_changed.connect(self._enable)
        self._enable()
        self._offer_weights()
        self._offer_resonances()
        self._adapt()

    def _put(self, **values: Any) -> None:
        self.form.set_values(SimpleNamespace(**self.form.values() | values))

    def _ask(self, method: str) -> None:
        if METHODS[method].question or self.options().kind.question:
            self._put(method=method)

    def _run_with(self, values: dict[str, Any]) -> None:
        self._put(**values)
        self.run()

    def _forget_table(self) -> None:
        """A question that needs something from the user cannot be put to another table as it stands."""
        self._has_yes = any(each.mark == YES for each in self._state.answers)
        method = USUAL_METHOD if self.options().kind.background else self.options().method
        self._put(method=method, **{name: settings_of(Options)[name].default for name in _ABOUT_A_TABLE})

    def _offer_weights(self) -> None:
        table, reference, editor = self._state.table, self._state.reference, self.form.editors[_WEIGHT]
        assert isinstance(editor, ChoiceEditor)
        numeric, proposed = [], None
        if table is not None:
            reference = reference or table
            numeric = [each.name for each in reference.columns if each.kind in (Kind.NUMBER, Kind.INTEGER)]
            proposed = reference_weight(Pair(table, reference), None)
        offered: dict[str | None, str] = (
            {None: f"{proposed} (proposed)", "": "none"} if proposed else {None: "none"}
        )
        chosen = editor.get()
        editor.blockSignals(True)
        editor.offer(offered | {name: name for name in numeric})
        editor.put(chosen)
        editor.blockSignals(False)

    def _offer_resonances(self) -> None:
        if not isinstance(editor := self.form.editors.get(_RESONANCE), ChoiceEditor):
            return
        columns = self._state.table.columns if self._state.table else ()
        offered: dict[str | None, str] = {None: "none: each column on its own"}
        for each in columns:
            if (
                each.kind is not Kind.TEXT
                and not each.is_category
                and each.role in (Role.SEARCH, Role.IGNORED)
            ):
                offered[each.name] = f"{each.name}, also within cuts on the other columns"
        chosen = editor.get()
        editor.blockSignals(True)
        editor.offer(offered)
        editor.put(chosen)
        editor.blockSignals(False)

    def _paste(self) -> None:
        dialog = IdentifiersDialog(self._state, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _follow_answers(self) -> None:
        """A first yes makes it the question what else is like it."""
        marks = [each.mark for each in self._state.answers]
        self.marked_text.setText(
            f"{marks.count(YES):,} yes, {marks.count(NO):,} no" if any(marks) else "None yet"
        )
        had_yes, self._has_yes = self._has_yes, YES in marks
        if self._has_yes and not had_yes and (learning := question_with(KNOWN_ROWS)):
            self._put(method=learning.name)

    def _recall(self) -> None:
        """Marks belong to the table, so an earlier run does not take them back."""
        if (run := self._state.run) is not None:
            kept = {name: self.form.values()[name] for name in ("scheduler", *_MARKS)}
            self.form.set_values(run.record.options.changed(**kept))

    def _browse(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Reference table: one file or several")[0]:
            paths = [Path(name) for name in names]
            self._state.runner.start(
                lambda monitor, _: list_parts(paths[0], monitor), lambda parts: self._ask_parts(paths, parts)
            )

    def _ask_parts(self, paths: list[Path], parts: list[str]) -> None:
        if len(parts) < 2:
            self._state.open_reference(paths)
            return
        origin = self._state.table.origin if self._state.table else None
        is_own = origin is not None and [path.resolve() for path in paths] == [origin.path.resolve()]
        searched = (origin.options.part or parts[0]) if origin and is_own else None
        dialog = PartsDialog(paths[0].name, parts, searched, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(lambda chosen: self._state.open_reference(paths, chosen))
        dialog.open()

    def _list_samples(self) -> None:
        table, reference = self._state.table, self._state.reference
        options = self.options().changed(reference_scale=None)

        def work(monitor: Monitor, _: object) -> list[Sample]:
            assert table is not None
            data, second = select_rows(table, reference, options, True, monitor)
            if second is None or not (samples := samples_of(data, second)):
                raise InputError("The reference has no samples: the searched rows have such names too.")
            return samples

        self._state.runner.start(work, self._show_samples)

    def _show_samples(self, samples: list[Sample]) -> None:
        dialog = SamplesDialog(samples, self.form.values()["reference_scale"], self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(lambda text: self._put(reference_scale=text))
        dialog.open()

    def _may_have_samples(self, options: Options) -> bool:
        reference = self._state.table if options.reference_where else self._state.reference
        return reference is not None and bool(possible_sample_columns(reference))

    def _show_reference(self) -> None:
        reference = self._state.reference
        name = reference.name if reference else "None chosen"
        if reference and reference.origin and (read := reference.origin.options).part and not read.more_parts:
            name += f" ({read.part})"
        self.reference_name.setText(name)
        if reference and reference.origin and (more := reference.origin.options.more_files):
            files = [reference.origin.path.name, *(Path(each).name for each in more)]
            self.reference_name.setText(counted(len(files), "file"))
            self.reference_name.setToolTip(tooltip("\n".join(files)))
        self._offer_weights()
        if reference is not None:
            self._put(reference_where=None, reference_scale=None, reference_filter=None)

    def _is_reference_needed(self, options: Options) -> bool:
        return options.needs_reference or (self._null_is_reference and not options.kind.background)

    def set_null(self, null: str | None) -> None:
        self._null_is_reference = null is not None and null_named(null).needs_reference
        self._adapt()

    def _adapt(self) -> None:
        values = self.form.values()
        if values["background"] not in (accepted := offered_backgrounds(values["method"])):
            self.form.editors["background"].put(next(iter(accepted)))  # type: ignore[arg-type]
            return
        options = Options(**values)
        self.question.show_method(options.method)
        hidden = [name for name, spec in settings_of(options).items() if not spec.applies(options)]
        if options.kind.question:
            hidden.append("method")
        if not options.needs_reference:
            hidden.append("reference_where")
        if not self._is_reference_needed(options):
            hidden += OF_THE_REFERENCE
        self.form.hide_settings([*hidden, *_MARKS])
        self.form.rows.setRowVisible(self.preset, not options.kind.question)
        for widget in (self.marked_text, self.paste_button):
            self.form.rows.setRowVisible(widget, KNOWN_ROWS in settings_of(options.kind))
        self.form.rows.setRowVisible(self._reference_row, self._is_reference_needed(options))
        self.form.rows.setRowVisible(
            self._samples_row, self._is_reference_needed(options) and self._may_have_samples(options)
        )
        self.scale_text.setText(options.reference_scale or "1")
        if options.reference_where and options.needs_reference and self._state.reference is not None:
            self._state.set_reference(None)
        if options.kind.question:
            self.preset.setCurrentIndex(self.preset.findData(_DEFAULTS))
        else:
            self._name_preset()

    def options(self) -> Options:
        marks = {name: text for name, text in as_options(self._state.answers).items() if name in _MARKS}
        options = Options(**self.form.committed_values() | marks)
        return options if options.needs_reference else options.changed(reference_where=None)

    def run(self) -> None:
        self._state.search(self.options())

    def _values_of(self, preset: str, current: Mapping[str, Any]) -> dict[str, Any]:
        """What a preset would put in the form, which has the `current` values."""
        table = self._state.table
        kept = {name: current[name] for name in (*_KEPT_BY_PRESETS, *_ABOUT_A_TABLE)}
        fitted = fitted_preset(preset, searchable_columns(table)) if table and preset != _DEFAULTS else {}
        return {**self._presets[preset], **kept, **fitted}

    def _options_of(self, preset: str) -> Options:
        return Options(**self._values_of(preset, self.form.values()))

    def choose_preset(self, preset: str, **changes: Any) -> None:
        self.preset.setCurrentIndex(self.preset.findData(preset))
        self.form.set_values(self._options_of(preset).changed(**changes))

    def _refit_preset(self) -> None:
        if self.preset.currentData() in PRESETS:
            self._apply_preset()

    def _apply_preset(self) -> None:
        if self.preset.currentData() != _CUSTOM:
            self.form.set_values(self._options_of(self.preset.currentData()))

    def _name_preset(self) -> None:
        candidates = [name for name in (self.preset.currentData(), _DEFAULTS, *PRESETS) if name != _CUSTOM]
        current = Options(**self.form.values()).values
        matching = (name for name in candidates if self._values_of(name, current) == current)
        self.preset.setCurrentIndex(self.preset.findData(next(matching, _CUSTOM)))

    def _enable(self) -> None:
        busy = self._state.runner.busy
        self.stop_button.setEnabled(busy)
        self.samples_button.setEnabled(not busy)
        self.run_button.setEnabled(self._state.table is not None and not busy)
