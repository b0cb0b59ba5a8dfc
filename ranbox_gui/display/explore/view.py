"""What the user has chosen to see under Explore."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from numbers import Integral
from typing import Any

from ranbox_gui.display.axis import BINS
from ranbox_gui.display.scales import SCALES
from ranbox_gui.errors import InputError
from ranbox_gui.tables.table import Table

Ends = tuple[float | None, float | None]
"""The lowest and the highest value on show. An end that is None follows the bulk of the rows."""
FREE: Ends = (None, None)
FEWEST_BINS, MOST_BINS = 5, 400


@dataclass(frozen=True)
class View:
    across: str
    up: str | None = None
    """The second column. Without one, the plot is a histogram."""
    scale: str = "original"
    colour: str | None = None
    across_ends: Ends = FREE
    up_ends: Ends = FREE
    flips_across: bool = False
    flips_up: bool = False
    bins: int = BINS
    logarithmic: bool = False
    """Whether a histogram's counts are on a logarithmic axis."""
    shows_blanks: bool = False
    shows_box: bool = True
    only_box: bool = False
    shows_reference: bool = True

    @property
    def columns(self) -> list[str]:
        return [self.across] if self.up in (None, self.across) else [self.across, str(self.up)]

    @property
    def subject(self) -> str:
        """What a figure's title belongs to."""
        return " and ".join(self.columns)

    @property
    def ends(self) -> list[Ends]:
        return [self.across_ends, self.up_ends][: len(self.columns)]

    def with_ends(self, across: Ends = FREE, up: Ends = FREE) -> "View":
        return replace(self, across_ends=across, up_ends=up)

    def checked(self, table: Table) -> "View":
        for name in filter(None, (self.across, self.up, self.colour)):
            table.column(name)
        if self.scale not in SCALES:
            raise InputError(f"The scale must be original, log or copula, and not {self.scale!r}.")
        if not isinstance(self.bins, Integral) or not FEWEST_BINS <= self.bins <= MOST_BINS:
            raise InputError(f"A histogram has from {FEWEST_BINS} to {MOST_BINS} bins.")
        for low, high in (self.across_ends, self.up_ends):
            if not all(math.isfinite(end) for end in (low, high) if end is not None):
                raise InputError("The ends of an axis must be finite numbers.")
            if low is not None and high is not None and low >= high:
                raise InputError("An axis must end above where it starts. To turn it round, flip it.")
        return self

    def as_data(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_data(cls, data: object, table: Table) -> "View | None":
        """A saved view, or None if there is none or it does not fit the table."""
        if not isinstance(data, Mapping):
            return None
        try:
            values = {each.name: data[each.name] for each in fields(cls) if each.name in data}
            for name in values.keys() & {"across_ends", "up_ends"}:
                low, high = (None if end is None else float(end) for end in values[name])
                values[name] = low, high
            values |= {
                f.name: bool(values[f.name]) for f in fields(cls) if f.type is bool and f.name in values
            }
            values["bins"] = int(values.get("bins", BINS))
            view = cls(**values)
            return view.checked(table) if view.across else None
        except (TypeError, ValueError, OverflowError, AttributeError):
            return None
