"""Units as files state them. They label axes and go into exports; no value is ever converted."""

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa

from ranbox_gui.phrases import listed

UNIT_KEY = "unit"
"""The key in an Arrow field's metadata."""
_NO_UNIT = re.compile(
    r"-*|none|null|n/?a|dimensionless|unitless|double|float|int|long|char|string", re.IGNORECASE
)
_ENCLOSED = re.compile(r"\[.*\]|\(.*\)")
_LONGEST = 60
"""Anything longer is a description."""


def plain_unit(given: object) -> str:
    """A unit as one line of text. It is "" for a placeholder such as "---"."""
    text = given.decode(errors="replace") if isinstance(given, bytes) else "" if given is None else str(given)
    text = " ".join(text.split()).replace(" / ", "/")
    return "" if _NO_UNIT.fullmatch(text) or len(text) > _LONGEST or not text.isprintable() else text


def units_in_line(cells: Sequence[str]) -> list[str]:
    """The units in a line below the names. Brackets around only some are kept, as they mean a logarithm."""
    units = [plain_unit(cell.strip().strip('"')) for cell in cells]
    if all(_ENCLOSED.fullmatch(unit) for unit in units if unit):
        return [plain_unit(unit[1:-1]) for unit in units]
    return units


def unit_of_field(field: pa.Field) -> str:
    stated = field.metadata or {}
    return plain_unit(stated.get(UNIT_KEY.encode()) or stated.get(b"units"))


def parsed_unit(text: str, spellings: Iterable[str] = ("generic", "fits", "cds")) -> Any:
    """The astropy unit that some text stands for in the first of these spellings that fits, or None."""
    from astropy.units import Unit

    for spelling in spellings:
        try:
            with warnings.catch_warnings(action="ignore"):
                return Unit(text, format=spelling)
        except (ValueError, TypeError, ArithmeticError):
            continue
    return None


def readable_unit(given: object) -> str:
    """A unit from an astronomical file, with "mas yr-1" and "mas.yr**-1" both as "mas/yr"."""
    text = plain_unit(given)
    has_divisor = re.search(r"[A-Za-z](\*\*|\^)?\(?-[0-9]", text)
    return plain_unit(unit) if has_divisor and (unit := parsed_unit(text)) is not None else text


def common_unit(units: Iterable[str]) -> str:
    """The unit of a column that comes from several files, or "" if they disagree."""
    first, *others = list(dict.fromkeys(filter(None, units))) or [""]
    if others and ((unit := parsed_unit(first)) is None or any(parsed_unit(each) != unit for each in others)):
        return ""
    return first


def disagreement(name: str, units: Iterable[str]) -> list[str]:
    """A notice, if the files give one column different units."""
    stated = list(dict.fromkeys(filter(None, units)))
    if not stated or common_unit(stated):
        return []
    return [f"The files give {name!r} in different units, {listed(stated)}. Its values are not converted."]
