"""How a source holds a column's values. Exported code runs on the source, and must read it as RanBox did."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_PLAIN_DATE = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[-+]\d\d:\d\d)?)?$"
_MOST_BLANK_WORDS = 100
"""Code that listed more would be unreadable."""
_PROBE_CELLS = 5000
"""This many cells are enough to tell day from month."""


@dataclass(frozen=True)
class Storage:
    format: str = ""
    """The name of the reader, such as `sqlite`."""
    type: str = ""
    """`text`, `categorical`, `decimal` or `duration`. Empty if the values are stored as what they are."""
    ticks: int = 1
    """How many of a duration's units make a second."""
    blank_words: tuple[str, ...] = ()
    """The texts that were read as blanks."""
    blank_numbers: tuple[float, ...] = ()
    """The numbers that the user has declared missing."""
    is_padded: bool = False
    is_day_first: bool = False
    is_beyond_sqlite: bool = False
    """Whether SQLite would take some cell for another number or date than RanBox did, as it would `$1,200`."""

    @classmethod
    def of_type(cls, kind: pa.DataType) -> "Storage":
        if pa.types.is_duration(kind):
            return cls(type="duration", ticks=1000 ** ("s", "ms", "us", "ns").index(kind.unit))
        if pa.types.is_decimal(kind):
            return cls(type="decimal")
        return cls(type="categorical") if pa.types.is_dictionary(kind) else cls()

    @classmethod
    def from_saved(cls, saved: Mapping[str, Any]) -> "Storage":
        """Each value gets its type, since some of them go into code."""
        return cls(
            str(saved["format"]),
            str(saved["type"]),
            int(saved["ticks"]),
            tuple(map(str, saved["blank_words"])),
            tuple(map(float, saved["blank_numbers"])),
            bool(saved["is_padded"]),
            bool(saved["is_day_first"]),
            bool(saved["is_beyond_sqlite"]),
        )

    def joined(self, other: "Storage") -> "Storage":
        """The storage of a column that comes from several files."""
        return replace(
            self if self.type else other,
            blank_words=tuple(sorted({*self.blank_words, *other.blank_words})),
            is_padded=self.is_padded or other.is_padded,
            is_beyond_sqlite=self.is_beyond_sqlite or other.is_beyond_sqlite,
        )

    def read_as(self, cells: pa.ChunkedArray, values: pa.ChunkedArray, missing: list[str]) -> "Storage":
        """A copy completed from the reader's `cells`, the `values` they became, and what was declared missing."""
        is_date = pa.types.is_timestamp(values.type)
        is_number = pa.types.is_floating(values.type) or pa.types.is_integer(values.type)
        if cells.type != pa.string() and not missing:
            return replace(self, blank_numbers=(), is_beyond_sqlite=is_date)
        declared = pa.array(missing if is_number else [], pa.string())
        codes = declared.filter(pc.match_substring_regex(declared, _PLAIN_NUMBER))
        numbers = codes.cast(pa.float32() if values.type == pa.float32() else pa.float64())
        found = replace(self, blank_numbers=tuple(numbers.to_pylist()))
        if cells.type != pa.string():
            return replace(found, is_beyond_sqlite=is_date)

        words = pc.unique(pc.utf8_trim(cells.filter(values.is_null()).drop_null(), " "))
        words = words.filter(pc.invert(pc.is_in(words, codes)))
        is_beyond = len(words) > _MOST_BLANK_WORDS
        if self.format == "sqlite" and (is_date or is_number):
            filled = pc.utf8_trim(cells.filter(values.is_valid()), " ")
            is_plain = pc.match_substring_regex(filled, _PLAIN_DATE if is_date else _PLAIN_NUMBER)
            is_beyond |= pc.all(is_plain).as_py() is False
            if is_number and not is_beyond:
                # With a decimal comma, 1.200 is twelve hundred.
                read = pc.cast(values.drop_null(), pa.float64(), safe=False)
                is_beyond = pc.all(pc.equal(filled.cast(pa.float64()), read)).as_py() is False
        return replace(
            found,
            type=self.type or "text",
            blank_words=tuple(sorted(words[:_MOST_BLANK_WORDS].to_pylist())),
            is_padded=not (is_date or is_number) and _is_padded(cells),
            is_day_first=is_date and _is_day_first(cells[:_PROBE_CELLS], values[:_PROBE_CELLS]),
            is_beyond_sqlite=is_beyond,
        )


def _is_padded(cells: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.or_(pc.starts_with(cells, " "), pc.ends_with(cells, " "))).as_py())


def _is_day_first(cells: pa.ChunkedArray, dates: pa.ChunkedArray) -> bool:
    leading = pc.struct_field(pc.extract_regex(cells, r"^ *(?P<number>\d\d?)\D\d\d?\D"), "number")
    days, months = (
        pc.sum(pc.equal(leading.cast(pa.int64()), part(dates))).as_py() or 0 for part in (pc.day, pc.month)
    )
    return bool(days > months)
