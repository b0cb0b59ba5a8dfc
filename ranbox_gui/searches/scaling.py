"""Scale factors for the samples of a reference."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, figure, listed, suggestion
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.column import spelled
from ranbox_gui.tables.limits import FEWEST_ROWS
from ranbox_gui.tables.samples import sample_column

_LARGEST_FACTOR = 1e100
"""Beyond this, the squares of weights could overflow."""
_ENTRY = re.compile(r"\s*(.+?)\s*=\s*([^\s,=]+)\s*(?:,|$)", re.DOTALL)
_MOST_LISTED = 12


@dataclass(frozen=True)
class Sample:
    name: str
    rows: int
    weight: float
    """The total weight of its rows."""


def scale_text(given: object) -> object:
    """A dict of factors, or one number, as the option's text. Anything else is left for the option to check."""
    if isinstance(given, Mapping):
        return ", ".join(f"{name}={spelled(factor)}" for name, factor in given.items()) or None
    return spelled(given) if isinstance(given, Real) else given


def parse_factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not 0 <= factor <= _LARGEST_FACTOR:
        raise InputError(f"{text!r} is not a scale factor. Give a number such as 1.15, that is not negative.")
    return factor


def parse_scale(text: str | None) -> float | dict[str, float]:
    """One factor for all the rows, or the factors by name."""
    if not (text := (text or "").strip()):
        return {}
    factors, place = {}, 0
    while entry := _ENTRY.match(text, place):
        if entry[1] in factors:
            raise InputError(f"The sample {entry[1]!r} has two scale factors.")
        factors[entry[1]], place = parse_factor(entry[2]), entry.end()
    if factors and place < len(text):
        raise InputError(f"{text[place:].strip()!r} should be NAME=FACTOR, as in top=1.15.")
    return factors or parse_factor(text)


def _membership(data: Selection, reference: Selection) -> tuple[list[str], np.ndarray]:
    """The samples' names, and each reference row's place among them. A row without a name comes after them all."""
    assert data.table is not None and reference.table is not None
    if (name := sample_column(reference.table, data.table)) is None:
        return [], np.zeros(reference.size, np.intp)
    column = reference.table.column(name)
    names = [str(each) for each in column.categories()]
    return names, np.nan_to_num(column.codes(names)[reference.rows], nan=len(names)).astype(np.intp)


def samples_of(data: Selection, reference: Selection) -> list[Sample]:
    """The samples that have rows in the reference."""
    names, places = _membership(data, reference)
    rows, weights = (np.bincount(places, each, len(names)) for each in (None, reference.weights))
    return [Sample(name, int(rows[n]), float(weights[n])) for n, name in enumerate(names) if rows[n]]


def _check_names(given: Collection[str], known: Collection[str]) -> None:
    for name in (name for name in given if name not in known):
        if not known:
            raise InputError(
                f"The reference has no sample {name!r}, nor any other. Give it as several files or with a text "
                "column called sample, or give one scale factor for all its rows."
            )
        raise InputError(f"The reference has no sample {name!r}. {suggestion(name, known)}")


def _described(sample: Sample, factor: float | None, is_weighted: bool) -> str:
    facts = [counted(sample.rows, "row")]
    if factor is not None:
        facts.append(f"scaled by {factor:g}")
    if is_weighted:
        facts.append(f"total weight {figure(sample.weight * (1 if factor is None else factor))}")
    return f"{sample.name} ({', '.join(facts)})"


def _times(reference: Selection, factors: np.ndarray) -> Selection:
    weights = factors if reference.weights is None else factors * reference.weights
    kept = replace(reference, weights=weights).take(np.flatnonzero(factors))
    if kept.size < min(FEWEST_ROWS, reference.size) or weights.sum() <= 0:
        raise InputError("These scale factors leave too little of the reference to compare with.")
    return kept


def scaled(data: Selection, reference: Selection, text: str | None, is_absolute: bool) -> Selection:
    """The reference with its weights multiplied by the factors, and a notice that lists its samples."""
    scale, samples = parse_scale(text), samples_of(data, reference)
    if not isinstance(scale, dict):
        notice = f"The reference is scaled by {scale:g}."
        if not is_absolute:
            notice += " That changes nothing here, since only shares are compared."
        reference = _times(reference, np.full(reference.size, scale)).saying(notice)
        scale = {sample.name: scale for sample in samples}
    elif scale:
        names, places = _membership(data, reference)
        _check_names(scale, [sample.name for sample in samples])
        reference = _times(reference, np.array([*(scale.get(name, 1.0) for name in names), 1.0])[places])
    if not samples:
        return reference
    described = (_described(each, scale.get(each.name), reference.weights is not None) for each in samples)
    return reference.saying(f"The reference's samples: {listed(described, _MOST_LISTED)}.")
