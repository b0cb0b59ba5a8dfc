"""Parts the rows into those that rules are fitted to, those that they earn a place on, and those that test them."""

from dataclasses import dataclass

import numpy as np

from ranbox_gui.cuts.cut import edge_text
from ranbox_gui.questions.like.likeness import account_of_each_row
from ranbox_gui.space.selection import Selection
from ranbox_gui.streams import stream
from ranbox_gui.tables.column import Kind, to_date

PARTS = 5
"""The last of so many parts tests the rules. A larger one would be missed in fitting them."""
FEWEST_TO_LEARN = 5
"""Rules that are fitted to fewer known rows say nothing of those that all the rows give."""
FEWEST_TO_TEST = 3
"""A period with fewer known rows is no test."""


@dataclass(frozen=True, eq=False)
class Splits:
    tested: np.ndarray
    """A mask of the rows that play no part in choosing the rules."""
    words: str
    folds: list[tuple[np.ndarray, np.ndarray]]
    """Pairs of masks among the other rows: those to fit trial rules to, and those to try them on."""


def _in_time(data: Selection, is_known: np.ndarray) -> Splits | None:
    """Rules are always tried on the period after their own. That needs known rows both early and late."""
    if data.table is None or (time := data.table.time) is None:
        return None
    times = time.numbers()[data.rows]
    times = np.where(np.isfinite(times), times, -np.inf)
    starts = np.sort(times)[np.arange(1, PARTS) * data.size // PARTS]
    part = np.searchsorted(starts, times, "right")
    tested = part == PARTS - 1
    folds = [(part < number, part == number) for number in range(1, PARTS - 1)]
    folds = [(own, later) for own, later in folds if is_known[own].sum() >= FEWEST_TO_LEARN and later.any()]
    if (
        not FEWEST_TO_TEST <= is_known[tested].sum() <= is_known.sum() / 2
        or sum(is_known[later].sum() for _, later in folds) < FEWEST_TO_TEST
        or any(is_known[own].all() for own, _ in folds)
    ):
        return None
    start = edge_text(to_date(starts[-1]) if time.kind is Kind.DATE else float(starts[-1]))
    return Splits(tested, f"the latest rows, with {time.name} from {start}", folds)


def _at_random(data: Selection, is_known: np.ndarray, seed: int) -> Splits:
    """Whole accounts are dealt out in turn, those with the most known rows first, so the parts are about alike."""
    which = np.unique(account_of_each_row(data), return_inverse=True)[1]
    known = np.bincount(which, is_known)
    order = np.lexsort((stream(seed, "rule set parts").random(len(known)), -known))
    part = (np.argsort(order) % PARTS)[which]
    tested = part == PARTS - 1
    folds = [(~tested & (part != number), part == number) for number in range(PARTS - 1)]
    has_accounts = data.table is not None and data.table.accounts
    words = f"a random fifth of the {'accounts' if has_accounts else 'rows'}"
    if data.table is not None and data.table.time is not None:
        words += ", since the known rows are not spread over enough time to test on the latest"
    return Splits(tested, words, folds)


def splits(data: Selection, seed: int) -> Splits:
    assert data.known is not None
    return _in_time(data, data.known > 0) or _at_random(data, data.known > 0, seed)
