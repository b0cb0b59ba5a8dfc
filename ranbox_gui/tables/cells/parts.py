"""The named parts of cells that follow a pattern."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


class Parts:
    def __init__(self, cells: pa.ChunkedArray, pattern: str) -> None:
        found = pc.extract_regex(cells, pattern).combine_chunks()
        self.fit = np.asarray(found.is_valid())
        self.text = {
            field.name: part.fill_null("") for field, part in zip(found.type, found.flatten(), strict=True)
        }

    def has(self, name: str, pattern: str = ".") -> np.ndarray:
        return np.asarray(pc.match_substring_regex(self.text[name], pattern))

    def number(self, name: str) -> np.ndarray:
        """The number in this part of each cell, or 0 where the part is absent."""
        text = pc.replace_substring(pc.utf8_trim(self.text[name], "+m'′"), ",", ".")
        return np.asarray(pc.if_else(pc.equal(text, ""), "0", text).cast(pa.float64()))

    def hours(self, name: str) -> np.ndarray:
        """The hours from 0 to 24, also where the cell says AM or PM."""
        hours = self.number(name)
        return np.where(self.has("noon"), hours % 12 + 12 * self.has("noon", "^[Pp]"), hours)
