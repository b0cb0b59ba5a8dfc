"""A short guided tour, on simulated examples. Each step puts the real window into the state that it talks about."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QTimer

from ranbox_gui.tables.column import Role
from ranbox_gui.tables.examples import EXAMPLES
from ranbox_gui.window.controls.banner import NEWS, Banner
from ranbox_gui.window.files.documents import Documents
from ranbox_gui.window.model.state import State
from ranbox_gui.window.panels.workspace import Workspace


@dataclass(frozen=True)
class _Step:
    text: str
    example: str
    view: str
    columns: tuple[str, str | None, str] | None = None
    """The columns that Explore shows, with their scale. Any other view needs a search."""
    replays: bool = False
    searched: tuple[str, ...] = ()
    """The only columns that its search is given, if not all."""


_FEW_TRIES = 50
_SEEN = ("m_j1", "tau21_j1")
"""The tour points at a patch in these two columns, and then searches for it in the same two."""
STEPS = (
    _Step(
        "These are simulated collisions, and a few hide a new particle. This is the mass of one jet: most rows are "
        "light, so a crowd there would be no news.",
        "collider", "explore", ("m_j1", None, "original"),
    ),
    _Step(
        "The copula replaces each value by its rank. The same column is now flat, and so is every other. No "
        "crowd is left in any one column.",
        "collider", "explore", ("m_j1", None, "copula"),
    ),
    _Step(
        "Two columns together can still crowd. The dense patch at the lower right is heavy jets that also have two "
        "prongs. RanBox looks for such patches in many columns at once.",
        "collider", "explore", (*_SEEN, "copula"),
    ),
    _Step(
        "This is one try at that patch, with only those two columns ticked. It starts from a rough box, and moves the "
        "edges while that makes the box more crowded. A real search makes thousands of tries, in many columns.",
        "collider", "pairs", replays=True, searched=_SEEN,
    ),
    _Step(
        "Green rows are in the box, and the orange line is what was expected. Between the dashed edges, the rows stand "
        "far above that line. Try dragging an edge.",
        "collider", "histograms", searched=_SEEN,
    ),
    _Step(
        "This table is pure noise, and its best box still looks crowded: among so many boxes, some are full by luck. "
        "The list says so, and Check against chance measures it.",
        "noise", "histograms",
    ),
)  # fmt: skip


class Tour(Banner):
    def __init__(self, state: State, workspace: Workspace, documents: Documents) -> None:
        super().__init__("Tour", NEWS)
        self._state, self._workspace, self._documents = state, workspace, documents
        self.step, self._example = -1, ""
        self._pending: list[Callable[[], object]] = []
        self._is_opening = False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._proceed)
        self.dismiss.clicked.connect(self.end)
        state.runner.busy_changed.connect(lambda: self._soon.start())
        state.runner.stopped.connect(self._give_up)
        state.table_opened.connect(self._on_table)

    def begin(self) -> None:
        self._documents.when_safe(lambda: self._go(0))

    def end(self) -> None:
        self.step, self._example, self._pending = -1, "", []
        self.say("")

    def _give_up(self) -> None:
        if not self._is_opening:
            self._pending = []

    def _on_table(self) -> None:
        if self._is_opening and self.step >= 0:
            self._example = STEPS[self.step].example
        else:
            self.end()
        self._is_opening = False

    def _go(self, number: int) -> None:
        step, self.step = STEPS[number], number
        self.say(f"Tour, {number + 1} of {len(STEPS)}. {step.text}")
        onwards = {"Next": lambda: self._go(number + 1)} if number + 1 < len(STEPS) else {"Finish": self.end}
        self.offer(({"Back": lambda: self._go(number - 1)} if number else {}) | onwards)
        self._workspace.replay.end()
        self._pending = [self._open, self._search, self._show]
        self._proceed()

    def _proceed(self) -> None:
        while self._pending and not self._state.runner.busy:
            self._pending.pop(0)()

    def _open(self) -> None:
        if (name := STEPS[self.step].example) != self._example:
            self._is_opening = True
            self._state.open_example(name, EXAMPLES[name].knobs(), runs=False)

    def _search(self) -> None:
        step, table, result = STEPS[self.step], self._state.table, self._state.result
        if step.columns is None and table is not None and (result is None or not result.findings):
            if step.searched:
                others = [each.name for each in table.searched if each.name not in step.searched]
                self._state.change_roles(table.with_roles(dict.fromkeys(others, Role.IGNORED)))
                self._workspace.search.choose_preset(
                    "synthetic", method="grow", dims=len(step.searched), trials=_FEW_TRIES
                )
            else:
                self._workspace.search.choose_preset("synthetic", dims=4, statistic="ratio")
            self._workspace.search.run()

    def _show(self) -> None:
        step, workspace = STEPS[self.step], self._workspace
        # Nothing that the tour made is worth a question about saving it.
        if self._state.run is None or not (self._state.run.edits or self._state.run.marks):
            self._documents.forget_changes()
        workspace.tabs.setCurrentWidget(getattr(workspace, step.view))
        if step.columns is not None:
            workspace.explore.show_columns(*step.columns)
        if step.replays:
            workspace.pairs.units.setCurrentIndex(workspace.pairs.units.findData("copula"))
            workspace.replay.begin(plays=True)
