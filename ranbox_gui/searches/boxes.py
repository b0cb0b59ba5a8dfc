"""Boxes, their cuts, and what they are measured against."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.table import Column, from_date, to_date

Edge = float | datetime | None


@dataclass(frozen=True)
class Cut:
    """low <= value <= high, in the column's original units. None leaves a side open."""

    column: str
    low: Edge
    high: Edge
    among: tuple[str, ...] | None = None
    """For a column of text, in place of the edges: the values that pass."""

    @property
    def is_open(self) -> bool:
        return self.low is None and self.high is None and self.among is None

    @classmethod
    def between(cls, column: str, low: float | None, high: float | None, is_date: bool) -> "Cut":
        """From edges in the numbers that a search sees, where a date is microseconds since 1970."""
        if is_date:
            return cls(column, None if low is None else to_date(low), None if high is None else to_date(high))
        return cls(column, low, high)

    @property
    def numbers(self) -> tuple[float | None, float | None]:
        low, high = (
            from_date(edge) if isinstance(edge, datetime) else edge for edge in (self.low, self.high)
        )
        return low, high

    def admits(self, values: np.ndarray) -> np.ndarray:
        low, high = self.numbers
        if low is None:
            return values <= (np.inf if high is None else high)
        return values >= low if high is None else (values >= low) & (values <= high)


@dataclass(frozen=True)
class Yardstick:
    """How a box is scored."""

    background: str
    """An option's value; "groups", for two groups of columns taken as unrelated; or "unusual", for the box's
    share of the `unusual` oddest rows against its share of all."""
    statistic: str = "ratio"
    regulariser: float = 1.0
    unusual: int = 0

    @property
    def symbol(self) -> str:
        return "Z_PL" if self.statistic == "zpl" else "R_odd" if self.unusual else f"R_{self.regulariser:g}"


def scan_name(search: str, yardstick: Yardstick) -> str:
    """Raw scores can be compared within one scan."""
    return f"{search} {yardstick.unusual}" if yardstick.unusual else search


@dataclass(frozen=True)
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
    yardstick: Yardstick
    search: str = ""
    n_unusual: int | None = None
    n_signal: int | None = None
    efficiency: float | None = None
    gain: float | None = None
    members: tuple["Box", ...] = field(default=(), repr=False)
    """For a finding: the boxes that were folded into it, as their searches found them."""
    trial: int | None = field(default=None, repr=False)
    """The number of the climb that ended in exactly this box, by which it can be replayed."""
    copy: int = 0
    """For a box that the user edited, its number among a run's edited copies, from 1."""
    raw_score: float | None = field(default=None, repr=False)
    """What the search maximised, and pseudo-experiments are compared with."""
    held_out: tuple[int, float] | None = None
    """Its rows in the half that was not searched, and their expected number."""
    p_global: float | None = None
    p_holdout: float | None = None

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for the same box in successive partial results, while its members still change, and
        for an edited copy however it is edited further."""
        return (self.copy,) if self.copy else (self.cuts, self.search, bool(self.members))

    @property
    def scan(self) -> str:
        return scan_name(self.search, self.yardstick)

    @property
    def also_found_by(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(box.search for box in self.members if box.search != self.search))


def passes(cut: Cut, column: Column) -> np.ndarray:
    """A mask over all the rows of a table's column. A missing value passes no cut."""
    if cut.among is None:
        return cut.admits(column.numbers())
    return np.asarray(pc.is_in(column.data.cast(pa.string()), pa.array(cut.among, pa.string())).to_numpy())
