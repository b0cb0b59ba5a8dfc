"""Times of day and sexagesimal angles, as hours and degrees."""

import re

import numpy as np
import pyarrow as pa

from ranbox_gui.tables.cells import patterns
from ranbox_gui.tables.cells.parts import Parts

_FRAME = r"[\W_]*([jb]?(2000|1950)|icrs|hms|dms|str|sex|obj|deg|hours?)?\W*"
_ASCENSION = re.compile(rf"[\W_]*(r\.?a|right.?ascension|alpha|α){_FRAME}|.*[ _]ra", re.IGNORECASE)
_ANGLE = re.compile(
    rf"[\W_]*(de|decl?|declination|delta|δ|g?lat(itude)?|g?long?(itude)?){_FRAME}|.*[ _]dec", re.IGNORECASE
)


class SixtiethCells:
    """A column of trimmed text, with nulls for missing values. Its name tells a right ascension from a time."""

    def __init__(self, cells: pa.ChunkedArray, name: str) -> None:
        parts = Parts(cells, patterns.SIXTIETHS)
        is_ascension, is_angle = (bool(each.fullmatch(name)) for each in (_ASCENSION, _ANGLE))
        # Three numbers between spaces could be anything.
        fit = parts.fit & (is_ascension or is_angle or ~parts.has("mark", " "))
        values = parts.hours("whole") + parts.number("minute") / 60 + parts.number("second") / 3600
        in_degrees = is_angle or parts.has("mark", "[d°]").any() or parts.has("sign", "[+]").any()
        is_ascension &= not in_degrees and values.max() <= 24
        values = values * np.where(parts.has("sign", "[-−]"), -1, 1) * (15 if is_ascension else 1)
        self.readable = int(fit.sum())
        self.unit = "degrees" if in_degrees or _ASCENSION.fullmatch(name) else "hours"
        self.numbers = pa.chunked_array([pa.array(values, mask=~fit)])
