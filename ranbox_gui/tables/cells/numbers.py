"""Numbers as people write them: either decimal mark, thousands marks, currency and percent signs."""

from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.cells import patterns
from ranbox_gui.tables.cells.currencies import mixed_signs
from ranbox_gui.tables.limits import FEW_CATEGORIES


def count(mask: pa.ChunkedArray) -> int:
    return int(pc.sum(mask).as_py() or 0)


def blank_unless(keep: pa.ChunkedArray, data: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.if_else(keep, data, pa.scalar(None, data.type))


def whole_numbers(digits: pa.ChunkedArray) -> pa.ChunkedArray:
    """64-bit integers, or the text itself if they are too long: a float would change them."""
    for kind in (pa.int64(), pa.uint64()):
        try:
            return digits.cast(kind)
        except pa.ArrowInvalid:
            continue
    return digits


class NumberCells:
    """A column of trimmed text, with nulls for missing values."""

    def __init__(self, cells: pa.ChunkedArray, reads_limits: bool = True) -> None:
        self._cells, self._reads_limits = cells, reads_limits
        self.are_digits = bool(pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))).as_py())
        self.are_digits &= not count(pc.starts_with(cells, "--"))

    @cached_property
    def _bare(self) -> pa.ChunkedArray:
        cells = self._cells
        if count(pc.match_substring_regex(cells, "[^-+0-9.,eE]|-$")):
            # Superscripts are not digits, though NFKC thinks so.
            cells = pc.replace_substring_regex(cells, "[²³¹]", "^")
            cells = pc.utf8_normalize(cells, "NFKC")
            if self._reads_limits:
                cells = pc.replace_substring_regex(cells, patterns.LIMIT, "")
            for pattern, replacement in patterns.ORNAMENTS:
                cells = pc.replace_substring_regex(cells, pattern, replacement)
        return cells

    @cached_property
    def _fits(self) -> dict[str, pa.ChunkedArray]:
        return {
            mark: pc.match_substring_regex(self._bare, pattern) for mark, pattern in patterns.NUMBER.items()
        }

    @cached_property
    def readable(self) -> int:
        if self.are_digits:
            return len(self._cells) - int(self._cells.null_count)
        return count(pc.or_(*self._fits.values()))

    @cached_property
    def decimal(self) -> str | None:
        """The mark that the cells themselves show, if any does."""
        if self.are_digits:
            return None
        point, comma = (count(fits) for fits in self._fits.values())
        return None if point == comma else "point" if point > comma else "comma"

    @cached_property
    def doubtful(self) -> list[str]:
        """A few cells whose value depends on the decimal mark."""
        if self.are_digits:
            return []
        return list(
            self._bare.filter(pc.match_substring_regex(self._bare, patterns.EITHER_WAY))[:100].to_pylist()
        )

    @cached_property
    def _signed(self) -> pa.ChunkedArray:
        """The cells that are numbers, unless the column has nothing but digits and marks."""
        if self.are_digits or self._bare is self._cells:
            return self._cells[:0]
        return self._cells.filter(pc.or_(*self._fits.values()))

    @cached_property
    def limits(self) -> pa.ChunkedArray:
        """Cells such as >1000, whose value is the limit itself."""
        return self._signed.filter(pc.match_substring_regex(self._signed, patterns.LIMIT))

    @cached_property
    def mixed_signs(self) -> list[str]:
        return mixed_signs(self._signed)

    @property
    def are_classes(self) -> bool:
        """Whether limits name classes, as in <5 and >5, or in 1, 2, 3 and >3, which as numbers would merge."""
        if len(self.limits) in (0, self.readable):
            return len(self.limits) > 0
        values = pc.count_distinct(self.values(self.decimal or "point")).as_py()
        return bool(values < pc.count_distinct(self._signed).as_py() <= FEW_CATEGORIES)

    @property
    def has_leading_zeros(self) -> bool:
        return bool(count(pc.match_substring_regex(self._cells, "^0[0-9]+$"))) and self.decimal is None

    @property
    def are_codes(self) -> bool:
        """Whole numbers straight after letters, as RM101 and COP26 are, though those spell a currency."""
        return not self.are_digits and bool(
            pc.all(pc.match_substring_regex(self._cells, "^[A-Za-z]+[0-9]+$")).as_py()
        )

    @property
    def has_debits(self) -> bool:
        return not self.are_digits and bool(count(pc.match_substring_regex(self._cells, "(?i)[^A-Z]DR|^DR")))

    @property
    def has_percent(self) -> bool:
        return not self.are_digits and bool(count(pc.ends_with(self._cells, "%")))

    def values(self, decimal: str) -> pa.ChunkedArray:
        """The numbers read with this decimal mark, or null where a cell is no number."""
        if self.are_digits:
            return whole_numbers(self._cells)
        marks = f"^[+]|[{',' if decimal == 'point' else '.'}{patterns.SPACES}'’]"
        text = pc.replace_substring_regex(blank_unless(self._fits[decimal], self._bare), marks, "")
        if pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(text, "-"))).as_py():
            return whole_numbers(text)
        return pc.replace_substring(pc.replace_substring(pc.ascii_lower(text), ",", "."), "d", "e").cast(
            pa.float64()
        )
