"""Boxes, and what they are scored by."""

from __future__ import annotations

from dataclasses import dataclass, field

from ranbox_gui.space.cuts import Cut

APART, WITHIN, RELATION = "apart", "within", "relation"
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


def scan_name(search: str, objective: Objective) -> str:
    """Raw scores can be compared within one scan."""
    name = f"{search} {objective.unusual}" if objective.unusual else search
    return f"{name} without {', '.join(objective.left_out)}" if objective.left_out else name


@dataclass(frozen=True)
class Apartness:
    """How a finding's rows differ from the rest."""

    gap: float
    """How many times further they are from any others than from one another."""
    rarity: float
    """The share of the table that is odder than its typical row."""
    are_alike: bool = False
    """In columns that it does not cut on too, beyond chance."""
    beyond_gap: str | None = None
    """A column in which an empty stretch parts them from the rest."""
    seclusion: float | None = None
    """How many times more seldom than usual other rows have them among their nearest."""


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


@dataclass(frozen=True, kw_only=True)
class Box:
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
    search: str = ""
    shelf: str | None = None
    apart: Apartness | None = None
    guide: Guide | None = None
    n_unusual: int | None = None
    n_known: int | None = None
    n_reference: int | None = None
    weight_in: float | None = None
    """Where rows have weights, those in the box together. `n_expected` is then a weight too."""
    n_effective: float | None = None
    """How many equal rows would be as uncertain."""
    n_signal: int | None = None
    efficiency: float | None = None
    gain: float | None = None
    members: tuple[Box, ...] = field(default=(), repr=False)
    """For a finding: the boxes that were folded into it, as their searches found them."""
    trial: int | None = field(default=None, repr=False)
    """The number of the climb that ended in exactly this box, by which it can be replayed."""
    copy: int = 0
    """For a box that the user edited, its number among a run's edited copies, from 1."""
    raw_score: float | None = field(default=None, repr=False)
    """What the search maximised, and pseudo-experiments are compared with."""
    held_out: tuple[int, float] | None = None
    """Its rows in the half that was not searched, and their expected number."""
    held_out_has_links: bool = False
    """Whether that test's release had the links of categories in its `correlated` null."""
    p_global: float | None = None
    p_holdout: float | None = None

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for the same box in successive partial results, while its members still change, and
        for an edited copy however it is edited further."""
        return (self.copy,) if self.copy else (self.cuts, self.search, bool(self.members))

    @property
    def n_by_chance(self) -> int | None:
        return None if self.guide is None else self.guide.most_rows

    @property
    def stands_out(self) -> bool | None:
        """By its guide, if it has one."""
        if self.guide is None:
            return None
        by_shape = self.apart is not None and (self.apart.are_alike or self.apart.beyond_gap is not None)
        return self.shelf != RELATION and (self.n_in > self.guide.most_rows or by_shape)

    @property
    def scan(self) -> str:
        return scan_name(self.search, self.objective)

    @property
    def also_found_by(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(box.search for box in self.members if box.search != self.search))
