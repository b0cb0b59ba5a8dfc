"""What a search returns."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ranbox_gui.searches.options import Options
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Table, from_date, to_date

Edge = float | datetime | None


@dataclass(frozen=True)
class Cut:
    """low <= value <= high, in the column's original units. None leaves a side open."""

    column: str
    low: Edge
    high: Edge

    @classmethod
    def between(cls, space: Space, column: str, low: float | None, high: float | None) -> "Cut":
        """From edges in the numbers that a search sees, where a date is microseconds since 1970."""
        if column in space.dates:
            return cls(column, *(None if edge is None else to_date(edge) for edge in (low, high)))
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
    n_signal: int | None = None
    efficiency: float | None = None
    gain: float | None = None


@dataclass(frozen=True, eq=False)
class Result:
    boxes: tuple[Box, ...]
    """Best first."""
    findings: tuple[Box, ...]
    """The boxes that do not largely repeat the rows of a better one."""
    seconds: float
    subspaces: int
    complete: bool
    notices: tuple[str, ...]
    options: Options = field(repr=False)
    table: Table = field(repr=False)
    space: Space = field(repr=False)
    signal: np.ndarray | None = field(repr=False)
    """Which of the searched rows are labelled signal."""

    @property
    def rows(self) -> int:
        """How many rows were searched."""
        return self.space.size

    @property
    def signal_rich(self) -> int | None:
        """The paper's SR(1:10): how many of the first ten boxes have a gain above `rich_gain`."""
        if self.signal is None:
            return None
        return sum((box.gain or 0) > self.options.rich_gain for box in self.boxes[:10])

    def rows_in(self, box: Box) -> np.ndarray:
        """The places in the table, from 0, of the searched rows that pass a box's cuts."""
        passing = np.ones(self.rows, bool)
        for cut in box.cuts:
            passing &= cut.admits(self.space.column(cut.column))
        return np.asarray(self.space.rows[passing])
