"""The held-out check: boxes fixed on one half of the rows are counted in the other."""

from dataclasses import replace

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.searches.boxes import Box
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.result import Result
from ranbox_gui.space.reference import required
from ranbox_gui.space.space import FEWEST_ROWS, Selection, count_bits
from ranbox_gui.tables.table import Table

NOTICE = (
    "Held-out check: these boxes were found in a random half of the rows. Their counts are of all the rows."
)
_STREAM = 1


def _split(table: Table, rows: np.ndarray, rng: np.random.Generator) -> tuple[Table, Table]:
    if len(rows) < 2 * FEWEST_ROWS:
        raise InputError(
            f"A held-out check needs {2 * FEWEST_ROWS} complete rows, and {table.name} has {len(rows)}."
        )
    first, second = (table.take(np.sort(half), "") for half in np.array_split(rng.permutation(rows), 2))
    return replace(first, without=()), replace(second, without=())


def halves(
    table: Table, selection: Selection, options: Options, reference: Table | None
) -> tuple[Table, Table, Table | None, Table | None]:
    """The searched half, the other half, and the reference for each."""
    if options.holdout == "reference":
        required(reference, "null")
    rng = np.random.default_rng([options.seed, _STREAM])
    searched, other = _split(table, selection.rows, rng)
    if reference is not None and options.background == options.holdout == "reference":
        # A search also finds the gaps of its reference, so the test needs reference rows that it never saw.
        return searched, other, *_split(reference, np.arange(reference.rows), rng)
    return searched, other, reference, reference


def _test(box: Box, gauge: Gauge, null: str | None) -> tuple[int, float, float]:
    """The count, its expectation, and the chance of so many under the null."""
    from scipy.stats import binom, hypergeom

    size, spans, count = gauge.space.size, gauge.spans(box.cuts), count_bits(gauge.bitset(box.cuts))
    if gauge.reference is not None:
        others, other_size = gauge.reference_count(box.cuts), gauge.reference.size
        return (
            count,
            others * size / other_size,
            float(hypergeom.sf(count - 1, size + other_size, count + others, size)),
        )
    share = gauge.volume(spans)
    if null == "correlated":
        share = max(gauge.fitted_share(spans), gauge.correlated_share(spans))
    return count, size * share, float(binom.sf(count - 1, size, min(share, 1.0)))


def checked(whole: Result, held_out: Gauge) -> Result:
    """Each listed box gets its p-value, times the number of boxes tested (Bonferroni)."""
    tests = {box.cuts: _test(box, held_out, whole.options.holdout) for box in (*whole.findings, *whole.boxes)}

    def in_whole(box: Box) -> Box:
        found = whole.gauge.measure(box.cuts, box.yardstick, box.search, box.subspace)
        found = replace(found, raw_score=box.raw_score, members=tuple(map(in_whole, box.members)))
        if box.cuts not in tests:
            return found
        count, expected, chance = tests[box.cuts]
        return replace(found, held_out=(count, expected), p_holdout=min(chance * len(tests), 1.0))

    return replace(
        whole, boxes=tuple(map(in_whole, whole.boxes)), findings=tuple(map(in_whole, whole.findings))
    )
