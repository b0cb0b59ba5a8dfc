"""What the window shows, as the plain data that a saved analysis keeps."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox

from ranbox_gui.display.figure_choices import HISTOGRAMS, PAIRS, FigureStyles, as_viewed, saved_layers
from ranbox_gui.errors import InputError
from ranbox_gui.questions.registry import question_with
from ranbox_gui.searches.options import Options
from ranbox_gui.tables.identifiers import MARKS
from ranbox_gui.window.model.state import ALL, THINNED, State
from ranbox_gui.window.panels.workspace import Workspace

_NOT_KEPT = dict.fromkeys(["scheduler", *filter(question_with, MARKS)])
"""An address must not lead whoever opens the file to a cluster, and the marks are saved as answers."""


class SavedView:
    def __init__(self, state: State, workspace: Workspace) -> None:
        self._state, self._workspace = state, workspace
        self._switches: dict[str, QCheckBox] = {
            "grouped": workspace.boxes.grouped,
            "control_logarithmic": workspace.control.logarithmic,
            "sidebands": workspace.histograms.sidebands,
            "whole_spectrum": workspace.histograms.whole,
            "zoomed": workspace.histograms.zoomed,
            "pairs_zoomed": workspace.pairs.zoomed,
            "every_pair": workspace.pairs.every,
            "exactly_one": workspace.pairs.exactly_one,
        }
        self._choices: dict[str, QComboBox] = {
            "units": workspace.histograms.units,
            "scaling": workspace.histograms.scaling,
            "strip": workspace.histograms.strip,
            "pair_units": workspace.pairs.units,
            "rows": workspace.rows.which,
        }

    def capture(self) -> dict[str, Any]:
        state, tabs = self._state, self._workspace.tabs
        boxes = [box.identity for box in state.run.every_box] if state.run else []
        return {
            "run": state.run_number,
            "box": boxes.index(state.box.identity) if state.box and state.box.identity in boxes else None,
            "tab": tabs.currentWidget().objectName(),
            "bins": self._workspace.histograms.bins.value(),
            "logarithmic": self._workspace.histograms.chosen_logarithmic,
            "layers": sorted(self._workspace.histograms.legend.layers),
            "pair_layers": sorted(self._workspace.pairs.legend.layers),
            "figures": self._workspace.histograms.figure_styles.as_saved(),
            "extra_columns": list(state.extra_columns),
            "explore": explored.as_data() if (explored := self._workspace.explore.view) else None,
            "options": self._workspace.search.form.values() | _NOT_KEPT,
            **{name: switch.isChecked() for name, switch in self._switches.items()},
            **{name: chooser.currentData() for name, chooser in self._choices.items()},
        }

    def restore(self, view: Mapping[str, Any]) -> None:
        """Whatever is absent or makes no sense keeps its present value."""
        state, workspace = self._state, self._workspace
        for name, switch in self._switches.items():
            switch.setChecked(bool(view.get(name, switch.isChecked())))
        for name, chooser in self._choices.items():
            chooser.setCurrentIndex(max(chooser.findData(str(view.get(name))), 0))
        with suppress(TypeError, LookupError, OverflowError):
            workspace.histograms.bins.setValue(view["bins"])
        workspace.histograms.choose_logarithmic(as_viewed(view, HISTOGRAMS).logarithmic)
        workspace.histograms.legend.switch_to(saved_layers(view, HISTOGRAMS))
        workspace.pairs.legend.switch_to(saved_layers(view, PAIRS))
        workspace.histograms.figure_styles = FigureStyles(view.get("figures"))
        if state.run is not None and state.result is not None:
            state.restore_run()
            with suppress(TypeError, LookupError):
                box = state.run.every_box[view["box"]]
                state.show_listing(THINNED if box in state.run.record.thinned else ALL)
                state.pick(box)
            with suppress(TypeError, LookupError):
                known = (*state.result.table.names, *state.result.space.names)
                state.plot_also([name for name in view["extra_columns"] if name in known])
        with suppress(TypeError, LookupError, InputError):
            workspace.search.form.set_values(Options(**view["options"] | _NOT_KEPT))
        workspace.explore.restore(view.get("explore"))
        # The tab comes last, since the reference and the settings decide which tabs there are.
        for place in filter(workspace.tabs.isTabVisible, range(workspace.tabs.count())):
            if (tab := workspace.tabs.widget(place)) and tab.objectName() == view.get("tab"):
                workspace.tabs.setCurrentIndex(place)
