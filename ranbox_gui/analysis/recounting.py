"""A saved run on a table that has changed. Its cuts still stand, but no count or p-value does."""

from collections.abc import Callable
from dataclasses import replace

from ranbox_gui.analysis.contents import Run
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.errors import InputError
from ranbox_gui.methods.base import Remarks
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.rows import select_rows
from ranbox_gui.searches.run import recounted, revive
from ranbox_gui.settings import settings_of
from ranbox_gui.tables.identifiers import KNOWN_ROWS

_NO_KNOWN_ROWS = (
    "This run's known rows are lost, or can no longer be used. Its boxes are kept as plain boxes. "
    "Mark the rows again, and run it again."
)


def _with_boxes(run: Run, changed: Callable[[Box], Box]) -> Run:
    """Stars, names and notes stay, since they go by a box's cuts and search."""
    record = replace(
        run.record,
        boxes=tuple(map(changed, run.record.boxes)),
        findings=tuple(map(changed, run.record.findings)),
        remarks=Remarks(thinned=tuple(map(changed, run.record.thinned))),
    )
    return replace(run, record=record, edits=tuple(map(changed, run.edits)))


def _lacks_known_rows(run: Run, monitor: Monitor) -> bool:
    record = run.record
    if KNOWN_ROWS not in settings_of(record.options.kind):
        return False
    try:
        select_rows(record.table, None, record.options, False, monitor)
    except InputError:
        return True
    return False


def _as_plain_boxes(run: Run) -> Run:
    """Without known rows there is no question, so its boxes are measured as those drawn by hand are."""

    def plain(box: Box) -> Box:
        return replace(
            box, objective=Objective(Correlated.name, "zpl"), members=tuple(map(plain, box.members))
        )

    record = replace(
        run.record,
        options=Options(seed=run.record.options.seed),
        plan=None,
        subspaces=0,
        complete=True,
        scores={},
        notices=(_NO_KNOWN_ROWS, *run.record.notices),
    )
    return _with_boxes(replace(run, record=record), plain)


def recounted_run(run: Run, monitor: Monitor) -> Run:
    notices = tuple(each for each in run.record.notices if each not in run.record.remarks.notices)
    run = replace(run, record=replace(run.record, toys=None, best_scores={}, notices=notices))
    if _lacks_known_rows(run, monitor):
        run = _as_plain_boxes(run)
    result = revive(run.record, monitor)
    return _with_boxes(run, lambda box: replace(recounted(result, box), shelf=box.shelf))
