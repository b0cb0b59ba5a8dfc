"""Dates as people write them. Times with a zone become UTC."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.cells import patterns

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: str(number) for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_LAST_SHORT_YEAR = 68  # As in POSIX: 68 is 2068, and 69 is 1969.


class DateCells:
    """A column of trimmed text, with nulls for missing values."""

    def __init__(self, cells: pa.ChunkedArray) -> None:
        self._cells = cells
        found = pc.extract_regex(cells, patterns.DATE).combine_chunks()
        self._parts = {
            field.name: part.fill_null("") for field, part in zip(found.type, found.flatten(), strict=True)
        }
        self._by_order = {order: self._read(order) for order in ("dmy", "mdy")}
        day_first, month_first = (len(each) - each.null_count for each in self._by_order.values())
        self.readable = max(day_first, month_first)
        self.order = None if day_first == month_first else "dmy" if day_first > month_first else "mdy"
        """The order that the cells themselves show, if any does."""

    @property
    def doubtful(self) -> list[str]:
        """A cell whose value depends on the order, if there is one."""
        return list(self._cells.filter(pc.not_equal(*self._by_order.values()))[:1].to_pylist())

    def values(self, order: str) -> pa.ChunkedArray:
        """Null where a cell is no date."""
        return pa.chunked_array([self._by_order[order]])

    def _number(self, name: str) -> np.ndarray:
        """0 for a part that is absent, and -1 for a word that is no month."""
        text = self._parts[name]
        if name in "ab":
            place = pc.index_in(pc.ascii_lower(text), pa.array(list(_MONTH_NUMBERS)))
            months = pa.array(list(_MONTH_NUMBERS.values())).take(place).fill_null("-1")
            text = pc.if_else(pc.ascii_is_alpha(text), months, text)
        text = pc.replace_substring(pc.if_else(pc.equal(text, ""), "0", text), ",", ".")
        return np.asarray(text.cast(pa.float64()).to_numpy())

    def _is(self, name: str, pattern: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(self._parts[name], pattern).to_numpy(zero_copy_only=False))

    def _read(self, order: str) -> pa.Array:
        a, b, c = (self._number(name).astype(np.int64) for name in "abc")
        year_first, named_a, named_b = (
            self._is("a", "^[0-9]{4}$"),
            self._is("a", "^[A-Za-z]"),
            self._is("b", "^[A-Za-z]"),
        )
        dotted = self._is("mark", "[.]")
        # Dotted dates have the day first wherever they are used, unless the day cannot be a month.
        month_first = named_a | (~named_b & (order == "mdy") & (~dotted | (b > 12)))
        short_year = self._is("c", "^[0-9]{2}$")
        year = np.where(
            year_first, a, np.where(short_year, c + np.where(c > _LAST_SHORT_YEAR, 1900, 2000), c)
        )
        month = np.where(month_first & ~year_first, a, b)
        day = np.where(year_first, c, np.where(month_first, b, a))
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)

        hour, minute, second = (self._number(name) for name in ("hour", "minute", "second"))
        valid = (year >= 1000) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
        valid &= (hour <= 24) & (minute < 60) & (second < 61) & ~(named_a & named_b)
        valid &= named_a | named_b | ~self._is("mark", " ")
        hour = np.where(self._is("noon", "."), hour % 12 + 12 * self._is("noon", "^[Pp]"), hour)
        zone = 60 * self._number("zone") + np.where(self._is("zone", "-"), -1, 1) * self._number(
            "zone_minute"
        )
        microseconds = np.rint(1e6 * (3600 * hour + 60 * (minute - zone) + second)).astype("timedelta64[us]")
        return pa.array(days + microseconds, mask=~valid)
