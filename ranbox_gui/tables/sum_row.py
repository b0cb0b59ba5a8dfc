"""Recognises rows that add up others: a last row, whatever it is called, and subtotals."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.column import Kind, kind_of

_FEWEST_TERMS = 4
_ROUNDING = 1e-3
_TITLE = (
    r"(?i)\b(sub|zwischen|gesamt|teil)?(total(s|e|es)?|totaal|sum|summe|suma|somme|ergebnis|gesamt|result)\b"
    r"|^\s*\*+\s*$|合計|小計|合计|小计|итог"
)
_PROBE_ROWS, _PROBE_CELLS, _PROBE_MARKS = 50_000, 1_000_000, 8
"""Most tables have no subtotals, which their first rows and marks show cheaply."""


def ends_in_sums(columns: Iterable[pa.ChunkedArray]) -> bool:
    """Each number in the row must be its column's sum or mean, and one a sum that no single row comes up to."""
    is_plain = False
    for data in columns:
        if kind_of(data) not in (Kind.NUMBER, Kind.INTEGER) or len(data) <= _FEWEST_TERMS:
            continue
        if (last := data[-1].as_py()) is None:
            continue
        above = _numbers(data[:-1].drop_null())
        if not len(above) or not np.isfinite(above).all():
            return False
        with np.errstate(over="ignore", invalid="ignore"):
            is_sum, is_mean = np.isclose(last, [above.sum(), above.mean()], rtol=_ROUNDING, atol=0)
        if not (is_sum or is_mean):
            return False
        is_plain |= bool(
            is_sum and np.count_nonzero(above) >= _FEWEST_TERMS and abs(last) > np.abs(above).max()
        )
    return is_plain


def _sums_among(marks: np.ndarray, values: np.ndarray) -> list[int]:
    """The marked rows that add up the rows above them, or the subtotals above them. None unless most do."""
    found: list[int] = []
    subtotals: list[float] = []
    proofs = after_mark = after_sum = 0
    for seen, row in enumerate(marks.tolist()):
        if seen - 2 * len(found) > _PROBE_MARKS:
            return []
        value = values[row]
        if row == after_sum and subtotals:
            fits = np.flatnonzero(np.isclose(value, np.cumsum(subtotals[::-1]), rtol=_ROUNDING, atol=0))
            if len(fits):
                subtotals[-1 - fits[0] :] = [value]
            is_sum = len(fits) > 0
        else:
            # A marked row that is no sum is either a row like any other, or a subtotal that is wrong.
            groups = (np.nan_to_num(values[start:row]) for start in (after_mark, after_sum) if start < row)
            terms = next((g for g in groups if np.isclose(value, g.sum(), rtol=_ROUNDING, atol=0)), None)
            is_sum = terms is not None
            if terms is not None:
                subtotals.append(value)
                if np.count_nonzero(terms) > 1:
                    proofs += 1
        after_mark = row + 1
        if is_sum:
            found.append(row)
            after_sum = row + 1
    return found if proofs > 1 and 2 * len(found) > len(marks) else []


def _is_titled(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.match_substring_regex(cells, _TITLE).fill_null(False)


def may_have_subtotals(cells: Iterable[pa.ChunkedArray]) -> bool:
    """Whether any row has a subtotal's title, which is all that a random sample has to show."""
    return any(kind_of(each) is Kind.TEXT and pc.any(_is_titled(each)).as_py() for each in cells)


def _marks(cells: pa.ChunkedArray, data: pa.ChunkedArray) -> Iterator[np.ndarray]:
    """Rows that a column sets apart: by a word such as Total, or by having no value in it."""
    has_words = kind_of(cells) is Kind.TEXT and (kind_of(data) is Kind.TEXT or data.null_count > 0)
    if has_words and pc.any(_is_titled(cells[:_PROBE_ROWS])).as_py():
        yield np.flatnonzero(_is_titled(cells).to_numpy())
    if 1 < data.null_count <= len(data) / 2 and kind_of(data) is not Kind.NUMBER:
        yield np.flatnonzero(data.is_null().to_numpy())


def _numbers(data: pa.ChunkedArray) -> np.ndarray:
    return np.asarray(pc.cast(data, pa.float64(), safe=False))


def _may_add_up(marks: np.ndarray, heads: np.ndarray) -> np.ndarray:
    """For each column, whether two stretches between the first marks add up to a mark beside them."""
    marks = marks[marks < heads.shape[1]][:_PROBE_MARKS]
    if len(marks) < 2:
        return np.zeros(len(heads), bool)
    stretches = np.split(heads, np.column_stack([marks, marks + 1]).ravel(), axis=1)[::2]
    sums = np.column_stack([stretch.sum(axis=1) for stretch in stretches])
    fits = (np.isclose(heads[:, marks], each, rtol=_ROUNDING, atol=0) for each in (sums[:, :-1], sums[:, 1:]))
    return np.asarray((np.logical_or(*fits) & (heads[:, marks] != 0)).sum(axis=1) > 1)


def subtotal_rows(cells: Mapping[str, pa.ChunkedArray], columns: Mapping[str, pa.ChunkedArray]) -> list[int]:
    """Rows that one column sets apart, and that another shows to be the sums of the groups above or below them.

    `cells` are the columns as the file has them. A word alone proves nothing: Total is also a company.
    """
    numeric = [data for data in columns.values() if kind_of(data) in (Kind.NUMBER, Kind.INTEGER)]
    heads, found = None, set[int]()
    with np.errstate(over="ignore", invalid="ignore"):
        for marks in (
            m for name in cells if numeric and name in columns for m in _marks(cells[name], columns[name])
        ):
            if heads is None:
                heads = np.nan_to_num([_numbers(data[: _PROBE_CELLS // len(numeric)]) for data in numeric])
            end = marks[_PROBE_MARKS] if len(marks) > _PROBE_MARKS else None
            for place in np.flatnonzero(_may_add_up(marks, heads[:, :end])):
                values = _numbers(numeric[place])
                last = len(values) - 1
                found.update(
                    _sums_among(marks, values)
                    or [last - row for row in _sums_among(last - marks[::-1], values[::-1])]
                )
    return sorted(found)
