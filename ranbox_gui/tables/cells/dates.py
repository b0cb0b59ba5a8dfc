"""Dates as people write them. Times with a zone become UTC."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.cells import patterns, zones
from ranbox_gui.tables.cells.parts import Parts

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: str(number) for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_LAST_SHORT_YEAR = 68  # As in POSIX: 68 is 2068, and 69 is 1969.


_ORDERS = ("dmy", "mdy", "ymd")


def _span(dates: pa.Array) -> int:
    first, last = pc.min_max(dates.cast(pa.int64())).as_py().values()
    return int(last - first)


class DateCells:
    """A column of trimmed text, with nulls for missing values."""

    def __init__(self, cells: pa.ChunkedArray, reads_sas: bool = True) -> None:
        self._cells = cells
        for pattern, replacement in patterns.DATE_REWRITES + (
            patterns.SAS_DATE_REWRITES if reads_sas else ()
        ):
            if pc.any(pc.match_substring_regex(cells[:1000], pattern)).as_py():
                cells = pc.replace_substring_regex(cells, pattern, replacement)
        self._parts = parts = Parts(cells, patterns.DATE)
        self._numbers = [self._month_or_number(name) for name in "abc"]
        self.is_zoned = any(parts.has(name).any() for name in ("universal", "zone", "zone_name"))
        self.shared_zones = sorted(zones.SHARED_NAMES.keys() & pc.unique(parts.text["zone_name"]).to_pylist())
        has_short_years = np.any(parts.has("a", "^[0-9]{2}$") & parts.has("c", "^[0-9]{2}$"))
        orders = _ORDERS if has_short_years else _ORDERS[:2]
        self._by_order = {order: self._read(order) for order in orders}
        counts = {order: len(each) - each.null_count for order, each in self._by_order.items()}
        self.readable = max(counts.values())
        self._likely = [order for order in counts if counts[order] == self.readable]
        self.is_by_span = self.readable > 0 and "ymd" in self._likely[1:] and self._narrow_by_span()
        """Whether the year could stand at either end, and the closer dates decided."""
        self.order = self._likely[0] if len(self._likely) == 1 else None
        """The order that the cells themselves show, if any does."""

    def _narrow_by_span(self) -> bool:
        """Days taken for years spread over three decades."""
        year_first, year_last = (_span(self._by_order[order]) for order in ("ymd", self._likely[0]))
        if 2 * min(year_first, year_last) >= max(year_first, year_last):
            return False
        self._likely = ["ymd"] if year_first < year_last else self._likely[:-1]
        return True

    def can_follow(self, order: str) -> bool:
        return order in self._likely

    @property
    def doubtful(self) -> list[str]:
        """A cell whose value depends on the order, if there is one."""
        first, *others = (self._by_order[order] for order in self._likely)
        return [
            cell for each in others for cell in self._cells.filter(pc.not_equal(first, each))[:1].to_pylist()
        ]

    def values(self, order: str) -> pa.ChunkedArray:
        """The dates read in this order, or null where a cell is no date.

        A year of four digits is the year, whatever the order.
        """
        return pa.chunked_array([self._by_order[order if order in self._by_order else self._likely[0]]])

    def _month_or_number(self, name: str) -> np.ndarray:
        """The number in this part of each date: 0 if it is absent, and -1 for a word that is no month."""
        text = self._parts.text[name]
        place = pc.index_in(pc.ascii_lower(text), pa.array(list(_MONTH_NUMBERS)))
        months = pa.array(list(_MONTH_NUMBERS.values())).take(place).fill_null("-1")
        text = pc.if_else(pc.ascii_is_alpha(text), months, pc.if_else(pc.equal(text, ""), "0", text))
        return np.asarray(text.cast(pa.int64()))

    def _read(self, order: str) -> pa.Array:
        parts, (a, b, c) = self._parts, self._numbers
        named_a, named_b = parts.has("a", "^[A-Za-z]"), parts.has("b", "^[A-Za-z]")
        year_first = parts.has("a", "^[0-9]{4}$" if order != "ymd" else "^[0-9]{2,4}$")
        # Dotted dates have the day first wherever they are used, unless the day cannot be a month.
        month_first = named_a | (~named_b & (order == "mdy") & (~parts.has("mark", "[.]") | (b > 12)))
        year = np.where(year_first, a, c)
        is_short = np.where(year_first, parts.has("a", "^..$"), parts.has("c", "^..$"))
        year = np.where(is_short, year + np.where(year > _LAST_SHORT_YEAR, 1900, 2000), year)
        month = np.where(month_first & ~year_first, a, b)
        day = np.where(year_first, c, np.where(month_first, b, a))
        days, valid = calendar_days(year, month, day)

        hour, minute, second = parts.hours("hour"), parts.number("minute"), parts.number("second")
        valid &= (hour <= 24) & (minute < 60) & (second < 61) & ~(named_a & named_b)
        valid &= named_a | named_b | ~parts.has("mark", " ")
        zone = 60 * parts.number("zone") + np.where(parts.has("zone", "-"), -1, 1) * parts.number(
            "zone_minute"
        )
        microseconds = np.rint(1e6 * (3600 * hour + 60 * (minute - zone) + second)).astype("timedelta64[us]")
        times = zones.in_utc(days + microseconds, pc.if_else(parts.has("zone"), "", parts.text["zone_name"]))
        return pa.array(times, mask=~valid | np.isnat(times))


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The dates, and which of them exist."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    return days, (year >= 1000) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
