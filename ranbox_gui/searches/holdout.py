"""Splits the rows for the held-out check, in which boxes fixed on one half are counted in the other."""

from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.errors import InputError
from ranbox_gui.phrases import mid_sentence
from ranbox_gui.searches.options import Options
from ranbox_gui.space.selection import Rows, Selection
from ranbox_gui.tables.limits import FEWEST_ROWS

_STREAM = 1


def _halves(rows: Selection, rng: np.random.Generator) -> list[Selection]:
    if rows.size < 2 * FEWEST_ROWS:
        raise InputError(
            f"A held-out check needs {2 * FEWEST_ROWS} complete rows, and {mid_sentence(rows.name)} has {rows.size}."
        )
    order = rng.permutation(rows.size)
    places = np.array_split(order, 2)
    if rows.known is not None:
        # Known rows are few, and chance alone would often leave one half with hardly any.
        order = order[np.argsort(-rows.known[order], kind="stable")]
        places = [order[::2], order[1::2]]
    return [replace(rows.take(np.sort(half)), notices=()) for half in places]


@dataclass(frozen=True)
class Split:
    seed: int
    splits_reference: bool
    """A search also finds the gaps of its reference, so a test against it needs rows that it never saw."""

    @classmethod
    def of(cls, options: Options) -> "Split | None":
        if options.holdout is None:
            return None
        both = options.used_background, null_named(options.holdout)
        return cls(options.seed, all(each.needs_reference for each in both))

    def halves(self, data: Selection, reference: Selection | None) -> tuple[Rows, Rows]:
        """The searched half, and the other."""
        rng = np.random.default_rng([self.seed, _STREAM])
        searched, other = _halves(data, rng)
        first, second = (
            _halves(reference, rng) if reference and self.splits_reference else (reference, reference)
        )
        return (searched.varying(), first), (other, second)
