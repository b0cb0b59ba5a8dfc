"""Splits the rows for the held-out check, in which boxes fixed on one half are counted in the other."""

from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.registry import null_named
from ranbox_gui.errors import InputError
from ranbox_gui.phrases import mid_sentence
from ranbox_gui.searches.options import Options
from ranbox_gui.space.selection import Rows, Selection
from ranbox_gui.streams import stream
from ranbox_gui.tables.limits import FEWEST_ROWS


def _too_few(rows: Selection) -> InputError:
    return InputError(
        f"A held-out check needs {FEWEST_ROWS} complete rows in each half, and {mid_sentence(rows.name)} has "
        f"{rows.size}{' in too few accounts' if rows.size >= 2 * FEWEST_ROWS else ' in all'}."
    )


def _by_row(rows: Selection, rng: np.random.Generator) -> np.ndarray:
    """A mask of the first half."""
    order = rng.permutation(rows.size)
    first = np.array_split(order, 2)[0]
    if rows.known is not None:
        # Known rows are few, and chance alone would often leave one half with hardly any.
        first = order[np.argsort(-rows.known[order], kind="stable")][::2]
    return np.isin(np.arange(rows.size), first)


def _by_account(sides: list[Selection], rng: np.random.Generator) -> list[np.ndarray]:
    """For each side, a mask of the first half. An account lies in the same half on both.

    Accounts of about the same size, and with about as many known rows, are paired, and a coin parts each pair.
    """
    accounts = np.concatenate([np.asarray(rows.accounts) for rows in sides])
    which = np.unique(accounts, return_inverse=True)[1]
    own, count = which[: sides[0].size], which.max() + 1
    known = np.zeros(count) if sides[0].known is None else np.bincount(own, sides[0].known > 0, count)
    order = np.lexsort((rng.random(count), -np.bincount(which), -np.bincount(own, minlength=count), -known))
    is_first, coins = np.empty(count, bool), rng.integers(2, size=count // 2 + 1)
    is_first[order] = np.arange(count) % 2 == np.repeat(coins, 2)[:count]
    return np.split(is_first[which], [sides[0].size])[: len(sides)]


def _halves(rows: Selection, is_first: np.ndarray) -> list[Selection]:
    halves = [replace(rows.take(np.flatnonzero(half)), notices=()) for half in (is_first, ~is_first)]
    if min(half.size for half in halves) < FEWEST_ROWS:
        raise _too_few(rows)
    return halves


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
        rng = stream(self.seed, "held-out halves")
        sides = [data, reference] if reference and self.splits_reference else [data]
        if all(rows.accounts is not None for rows in sides):
            masks = _by_account(sides, rng)
        else:
            masks = [_by_row(rows, rng) for rows in sides]
        (searched, other), *rest = map(_halves, sides, masks)
        first, second = rest[0] if rest else (reference, reference)
        return (searched.varying(), first), (other, second)
