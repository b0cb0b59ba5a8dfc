"""The steps by which one trial reached its box."""

import itertools

from ranbox_gui.cuts.box import Box, scan_name
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.searches.plan import make_plan
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.runtime.warmup import load_kernels, parts_needed

_MOST_STEPS = 400


def replayable(box: Box) -> Box | None:
    """The box itself, or for a finding the first box that it was made from which a trial led to."""
    return next((each for each in (*box.members, box) if each.trial is not None), None)


def replay(result: Result, box: Box, monitor: Monitor) -> list[Box]:
    """The seed, and the box after each accepted move."""
    found, options, plan = replayable(box), result.options, result.plan
    if options.holdout:
        raise InputError("A held-out run searched half the rows, and cannot be replayed. Choose another run.")
    if found is None:
        raise InputError(
            "No single climb or growth led to this box, so it has no steps to show. Select another."
        )
    load_kernels(monitor, parts_needed(options.kind, result.space.sample))
    if plan is None:
        plan = make_plan(options, *result.searched_rows(options.needs_reference, monitor), monitor)
    methods = {scan_name(s.name, scan.objective): scan.method for s in plan.searches for scan in s.scans}
    trace = methods[found.scan].retrace(result.scorer, found, monitor) if found.scan in methods else ()
    steps: list[Box] = []
    for cuts in itertools.islice(trace, _MOST_STEPS + 1):
        if not steps or cuts != steps[-1].cuts:
            steps.append(result.scorer.recut(found, cuts))
        if cuts == found.cuts:
            return steps
    if found.trial is not None and not result.is_reopened:
        return steps
    raise InputError("This box was found by another release's search, which cannot be replayed.")


def finishing_steps(result: Result, found: Box, finding: Box) -> list[tuple[str, Box]]:
    """From where a trial ended to the finding, each with what it does."""
    kept, steps = {cut.column for cut in finding.cuts}, []
    if dropped := [cut.column for cut in found.cuts if cut.column not in kept]:
        found = result.scorer.recut(found, [cut for cut in found.cuts if cut.column in kept])
        steps.append((f"Pruning: no cut is needed on {listed(dropped)}", found))
    if found.cuts != finding.cuts:
        what = (
            "Widening: the box takes in rows while the excess lasts"
            if finding.n_in > found.n_in
            else "The edges are settled"
        )
        steps.append((what, finding))
    return [*steps[:-1], *((what, finding) for what, _ in steps[-1:])]
