"""Time zones by name."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_HOURS = {
    -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "PDT MST", -6: "MDT CST", -5: "CDT EST", -4: "EDT AST",
    -3: "ADT BRT ART", 0: "WET UTC GMT", 1: "WEST BST CET MEZ WAT", 2: "CEST MESZ EET SAST CAT", 3: "EEST MSK EAT",
    5: "PKT", 5.5: "IST", 7: "ICT WIB", 8: "HKT SGT AWST PHT", 9: "JST KST", 9.5: "ACST", 10: "AEST", 10.5: "ACDT",
    11: "AEDT", 12: "NZST", 13: "NZDT",
}  # fmt: skip
_OFFSETS = {name: hours for hours, names in _HOURS.items() for name in names.split()}
SHARED_NAMES = {"CST": "US Central time", "IST": "India's time", "AST": "Atlantic time"}
"""Abbreviations that several zones use, and the one that is taken."""


def in_utc(local: np.ndarray, names: pa.Array) -> np.ndarray:
    """Local times in UTC, or NaT where the zone's name is unknown. A blank name changes nothing."""
    times = local.copy()
    for name in filter(None, pc.unique(names).to_pylist()):
        rows = np.asarray(pc.equal(names, name))
        if name in _OFFSETS:
            times[rows] -= np.timedelta64(round(60 * _OFFSETS[name]), "m")
            continue
        try:
            zoned = pc.assume_timezone(
                pa.array(local[rows]), name, ambiguous="earliest", nonexistent="latest"
            )
            times[rows] = zoned.to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            times[rows] = np.datetime64("NaT")
    return times
