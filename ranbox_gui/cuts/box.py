"""Boxes, and what they are scored by."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.facts import Facts, Reason

APART, WITHIN, RELATION, SHIFT = "apart", "within", "relation", "shift"
BY_HAND = "hand"
"""In place of a search's name."""
ColumnGroups = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Objective:
    """What a search maximises: a statistic, against a background."""

    background: str
    statistic: str = "ratio"
    regulariser: float = 1.0
    unusual: int = 0
    """For a background that picks out rows: how many."""
    groups: ColumnGroups = ()
    """For a background that keeps groups of columns together: which."""
    cut_cost: float = 0.0
    """What each cut must add in growth: to the log-likelihood ratio, or as a share of a ratio."""
    left_out: tuple[str, ...] = ()
    """Columns that it may not cut on."""
    most_searched: int = 0
    """If not 0, kernels see a sample of so many rows. Their boxes are still counted in all."""
    most_simulated: int = 0
    """If not 0, the most rows of a model that kernels compare with."""
    uncertainty: float | None = 0.0
    """The share by which a reference may be off in any box. If it is None, that is measured."""
    absolute: bool = False
    """Whether a reference predicts the number of rows too, and not only their shares."""


def scan_name(search: str, objective: Objective) -> str:
    """Raw scores can be compared within one scan."""
    name = f"{search} {objective.unusual}" if objective.unusual else search
    return f"{name} without {', '.join(objective.left_out)}" if objective.left_out else name


@dataclass(frozen=True)
class Guide:
    """What a search of this size finds by chance, as far as can be said without a check."""

    expected: float
    """From a model of the whole table, which the search could not bias."""
    most_rows: int
    """The most that chance puts in some box that expects as few."""
    lift: float = 1.0
    """The factor in `expected` for categories that go with other columns."""
    has_links: bool = False
    """Whether its model is the correlations with the links of categories. One saved before format 3 may be less."""


@dataclass(frozen=True)
class HeldOut:
    """A box's test in the half of the rows that was not searched."""

    n_in: int
    n_expected: float
    p: float
    has_links: bool = False
    """Whether the `correlated` null had the links of categories. It had none before format 3."""


@dataclass(frozen=True)
class LabelScore:
    """How a box does against the table's label, which no search sees."""

    n_signal: int
    efficiency: float | None = None
    gain: float | None = None


def _part_of(record: str, name: str) -> Any:
    """A public attribute of a box that one of its records may hold. It is None otherwise."""
    return property(lambda box: getattr(getattr(box, record), name, None))


@dataclass(frozen=True, kw_only=True)
class Box:
    # These are measured from the cuts.
    cuts: tuple[Cut, ...]
    score: float
    n_in: int
    n_expected: float
    volume: float
    background: str
    """Where `n_expected` came from. It is "volume" for a box whose sidebands were empty."""
    subspace: tuple[str, ...]
    """The columns that were searched for this box, cut or not."""
    objective: Objective
    counts: Facts | None = None
    """Whatever else its background counts."""
    label: LabelScore | None = None
    amount: float | None = None
    """The net sum of the table's amount over its rows, if the table has one."""

    # These say how it came to be listed, and stay when it is measured again.
    search: str = ""
    shelf: str | None = None
    reason: Reason | None = None
    members: tuple[Box, ...] = field(default=(), repr=False)
    """For a finding: the boxes that were folded into it, as their searches found them."""
    copy: int = 0
    """For a box that the user edited, its number among a run's edited copies, from 1."""
    original: int = 0
    """For an edited copy of a rule in a set: the number of the finding whose place it takes, from 1."""
    raw_score: float | None = field(default=None, repr=False)
    """What the search maximised, and pseudo-experiments are compared with."""

    # These hold only for exactly these cuts in exactly these rows.
    trial: int | None = field(default=None, repr=False)
    """The number of the climb that ended in this box, by which it can be replayed."""
    guide: Guide | None = None
    held_out: HeldOut | None = None
    p_global: float | None = None

    n_unusual = _part_of("counts", "n_unusual")
    n_known = _part_of("counts", "n_known")
    n_reference = _part_of("counts", "n_reference")
    n_expected_error = _part_of("counts", "n_expected_error")
    weight_in = _part_of("counts", "weight_in")
    n_effective = _part_of("counts", "n_effective")
    n_signal = _part_of("label", "n_signal")
    efficiency = _part_of("label", "efficiency")
    gain = _part_of("label", "gain")
    p_holdout = _part_of("held_out", "p")

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for the same box in successive partial results, while its members still change, and
        for an edited copy however it is edited further."""
        return (self.copy,) if self.copy else (self.cuts, self.search, bool(self.members))

    @property
    def is_background(self) -> bool:
        """Whether it only describes the table as a whole. It is then no discovery, and no check covers it."""
        return self.shelf in (RELATION, SHIFT)

    @property
    def n_by_chance(self) -> int | None:
        return None if self.guide is None else self.guide.most_rows

    @property
    def stands_out(self) -> bool | None:
        """Whether it is beyond what chance gives, by its guide. It is None without one."""
        if self.guide is None:
            return None
        has_other_reason = self.reason is not None and self.reason.beyond_chance is not None
        return not self.is_background and (self.n_in > self.guide.most_rows or has_other_reason)

    @property
    def scan(self) -> str:
        return scan_name(self.search, self.objective)

    @property
    def also_found_by(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(box.search for box in self.members if box.search != self.search))
