"""The steps by which one trial reached its box."""

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.plans import plan
from ranbox_gui.searches.refining import options_for
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.scanning import Batch, climb_in, grow_from, random_starts

_MOST_STEPS = 400


def replayable(box: Box) -> Box | None:
    """The box itself, or for a finding the best box that it was made from."""
    return next((each for each in (*box.members[:1], box) if each.trial is not None), None)


def replay(result: Result, box: Box, monitor: Monitor) -> list[Box]:
    """The seed, and the box after each accepted move.

    A trial's random numbers depend on its number alone, so running it for 0, 1, 2… rounds retraces it.
    """
    found, gauge, space = replayable(box), result.gauge, result.space
    if result.options.holdout:
        raise InputError("A held-out run searched half the rows, and cannot be replayed. Choose another run.")
    if found is None or found.trial is None:
        raise InputError("This box was edited or polished, so no single trial led to it. Select another.")
    dims = min(
        result.options.dims or result.options.dims_for(len(space.names) + result.options.cvr),
        len(space.names),
    )
    scans = (
        s for search in plan(result.options, dims, gauge) if search.name == found.search for s in search.scans
    )
    scan = next((each for each in scans if each.yardstick == found.yardstick), None)
    if scan is None:
        raise InputError("This box was found by another release's search, which cannot be replayed.")
    sides, options, trial = (
        gauge.sides(scan.yardstick, monitor),
        options_for(scan.yardstick, scan.options),
        found.trial,
    )
    climbs, seed = options.method in ("ranbox", "iter"), None

    def after(moves: int) -> Batch:
        if climbs:
            columns = np.array([[space.names.index(name) for name in found.subspace]])
            batches = list(climb_in(sides, options, columns, trial, monitor, seed, moves))
        else:
            batches = list(
                grow_from(sides, options, random_starts(1, scan.dims), monitor, None, trial, moves)
            )
        monitor.checkpoint("Retracing the search")
        return batches[0]

    steps: list[Box] = []
    for moves in range(min(options.max_rounds, _MOST_STEPS) + 1):
        batch = after(moves)
        seed = batch.edges if seed is None else seed
        used = [(c, e) for c, e in zip(batch.columns[0].tolist(), batch.edges[0], strict=True) if c >= 0]
        cuts = gauge.cuts((c, *space.index.position[c, e].tolist()) for c, e in used)
        if not steps or cuts != steps[-1].cuts:
            steps.append(gauge.measure(cuts, found.yardstick, found.search, found.subspace))
        if cuts == found.cuts:
            break
    return steps
