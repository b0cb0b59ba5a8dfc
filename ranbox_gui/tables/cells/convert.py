"""Decides what each column of text holds, converts it, and reports every cell that did not fit."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells import patterns
from ranbox_gui.tables.cells.dates import DateCells
from ranbox_gui.tables.cells.numbers import NumberCells, blank_unless, count
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.read_options import AUTO
from ranbox_gui.tables.roles import names_an_identifier
from ranbox_gui.tables.table import Kind, kind_of

FEW_BAD = 0.05
_PROBE_CELLS = 500
_MOST_NOTICES = 5
_STAGE = "Reading numbers and dates"
Cells = NumberCells | DateCells


def _without(cells: pa.ChunkedArray, spellings: Iterable[str], fold: bool = False) -> pa.ChunkedArray:
    found = pc.is_in(pc.utf8_lower(cells) if fold else cells, pa.array(list(spellings), pa.string()))
    return blank_unless(pc.invert(found), cells) if count(found) else cells


def _as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    text = _without(cells, patterns.MISSING_ANYWHERE)
    # Among two-letter codes, NA is Namibia or North America.
    are_codes = pc.all(pc.equal(pc.utf8_length(text), 2)).as_py()
    return _without(cells, set(patterns.MISSING_ANYWHERE) - {"NA"}) if are_codes else text


def _if_clean(cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Whole numbers or ISO dates as programs write them, which need none of the slower care."""
    cells = _without(cells, ("", "NA")) if pc.min(pc.binary_length(cells[:1000])).as_py() == 0 else cells
    for kind in (pa.int64(), pa.timestamp("us")):
        try:
            cells[:100].cast(kind)
            values = cells.cast(kind)
        except pa.ArrowInvalid:
            continue
        # Arrow also takes 007 and 0x1F for integers.
        if kind == pa.int64() and count(pc.starts_with(cells, "0")) != count(pc.equal(cells, "0")):
            return None
        return values if values.null_count < len(values) else None
    return None


def _probe(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Cells from all over the column, to rule a kind out cheaply."""
    present = cells.drop_null()
    return present.take(np.unique(np.linspace(0, len(present) - 1, _PROBE_CELLS).astype(int)))


def _agreed(shown: Iterable[str | None]) -> str | None:
    found = set(shown) - {None}
    return found.pop() if len(found) == 1 else None


class Converter:
    def __init__(self, request: Request, place: Callable[[int], str]) -> None:
        """`place` names a row as the user would look for it: "line 7"."""
        self._request, self._options, self._place = request, request.options, place
        self._remarks: dict[str, str] = {}
        self._percent: list[str] = []
        self._doubts: dict[str, dict[str, str]] = {"decimal": {}, "date_order": {}}

    def convert(self, columns: dict[str, pa.ChunkedArray], monitor: Monitor) -> dict[str, pa.ChunkedArray]:
        done = dict(columns)
        pending: dict[str, tuple[Cells, pa.ChunkedArray]] = {}
        if self._request.untyped:
            done |= self._clean_columns(columns, monitor)
        for number, (name, data) in enumerate(done.items()):
            monitor.checkpoint(_STAGE, number / len(columns))
            wanted, kind = self._options.kinds.get(name), kind_of(data)
            if wanted == "number" and kind is Kind.BOOLEAN:
                done[name] = data.cast(pa.int8())
            elif wanted == kind or (wanted == "number" and kind is Kind.INTEGER):
                continue
            elif wanted or (kind is Kind.TEXT and self._request.untyped):
                trimmed = pc.utf8_trim(data.cast(pa.string()), patterns.SPACES)
                trimmed = _without(trimmed, self._options.missing_in(name))
                cells = _without(trimmed, patterns.MISSING, fold=True)
                found = None if wanted == "text" else self._recognise(name, cells, wanted)
                done[name] = found if isinstance(found, pa.ChunkedArray) else _as_text(trimmed)
                if isinstance(found, Cells):
                    pending[name] = found, cells

        # A column that could be read either way follows the others.
        parsed = [each for each, _ in pending.values()]
        marks = [each.decimal for each in parsed if isinstance(each, NumberCells)]
        agreed = {
            "decimal": _agreed([*marks, self._request.decimal_shown]),
            "date_order": _agreed(each.order for each in parsed if isinstance(each, DateCells)),
        }
        for name, (each, cells) in pending.items():
            monitor.checkpoint(_STAGE)
            if (values := self._values(name, each, agreed)) is not None:
                done[name] = values
                self._report_bad_cells(
                    name, cells, values, "numbers" if isinstance(each, NumberCells) else "dates"
                )
        self._report(agreed)
        return done

    def _clean_columns(
        self, columns: dict[str, pa.ChunkedArray], monitor: Monitor
    ) -> dict[str, pa.ChunkedArray]:
        def attempt(name: str) -> pa.ChunkedArray | None:
            monitor.checkpoint(_STAGE)
            is_plain = name not in self._options.kinds and not self._options.missing_in(name)
            return _if_clean(columns[name]) if is_plain and kind_of(columns[name]) is Kind.TEXT else None

        with ThreadPoolExecutor(pa.cpu_count(), thread_name_prefix="ranbox-read") as pool:
            found = zip(columns, pool.map(attempt, columns), strict=True)
            return {name: values for name, values in found if values is not None}

    def _recognise(
        self, name: str, cells: pa.ChunkedArray, wanted: str | None
    ) -> Cells | pa.ChunkedArray | None:
        """Finished values, cells that await a convention, or None for text."""
        present = len(cells) - cells.null_count
        if not present:
            return cells.cast(pa.timestamp("us") if wanted == "date" else pa.float64())
        probe = _probe(cells)
        if wanted is None and pc.all(pc.is_in(pc.utf8_lower(probe), pa.array(["true", "false"]))).as_py():
            with suppress(pa.ArrowInvalid):
                return cells.cast(pa.bool_())
        kinds: dict[str, type[Cells]] = {"number": NumberCells, "date": DateCells}
        for kind, parser in kinds.items():
            if wanted != kind and (wanted or parser(probe).readable < len(probe) / 2):
                continue
            if kind == "date":
                with suppress(pa.ArrowInvalid):
                    return cells.cast(pa.timestamp("us"))
            parsed = parser(cells)
            bad = present - parsed.readable
            if wanted:
                return parsed
            if isinstance(parsed, NumberCells) and (
                parsed.has_leading_zeros or (bad and names_an_identifier(name))
            ):
                return None
            if bad <= max(FEW_BAD * present, 2) and bad < parsed.readable:
                return parsed
            self._remarks[name] = (
                f"Column {name!r} is read as text, because {bad:,} of its cells are not {kind}s. "
                f"To read those as missing, set its kind to {kind} (--kind)."
            )
        return None

    def _values(self, name: str, cells: Cells, agreed: dict[str, str | None]) -> pa.ChunkedArray | None:
        option, own, usual = "date_order", getattr(cells, "order", None), "dmy"
        if isinstance(cells, NumberCells):
            option, own, usual = "decimal", cells.decimal, "point"
            self._percent += [name] * cells.has_percent
        chosen = getattr(self._options, option)
        convention = chosen if chosen != AUTO else own or agreed[option]
        if convention is None:
            doubtful = cells.doubtful
            # A lone point is a decimal point, except in the semicolon files of decimal-comma countries.
            if option == "decimal" and self._request.detected.get("delimiter") != "semicolon":
                doubtful = [cell for cell in doubtful if "," in cell]
            if doubtful:
                self._doubts[option][name] = doubtful[0]
                return None
        return cells.values(convention or usual)

    def _report_bad_cells(
        self, name: str, cells: pa.ChunkedArray, values: pa.ChunkedArray, noun: str
    ) -> None:
        if values.null_count > cells.null_count:
            bad = np.flatnonzero(pc.and_(values.is_null(), cells.is_valid()).to_numpy())
            named = [f"{self._place(row)} ({cells[row].as_py()[:30]!r})" for row in bad[:5].tolist()]
            self._remarks[name] = (
                f"Column {name!r} holds {noun} but for {counted(len(bad), 'cell')}, read as missing: "
                f"{listed(named + ['others'] * (len(bad) > 5))}."
            )

    def _report(self, agreed: dict[str, str | None]) -> None:
        request = self._request
        questions = {
            "decimal": "has either a decimal or a thousands mark. Choose one (--decimal point or comma)",
            "date_order": "could have the day or the month first. Choose one (--date-order dmy or mdy)",
        }
        for option, doubts in self._doubts.items():
            if request.untyped or self._options.kinds:
                request.detected[option] = "ambiguous" if doubts else agreed[option] or "not needed"
            if doubts:
                request.is_ambiguous = True
                example, names = next(iter(doubts.values())), listed(map(repr, doubts))
                request.notices.append(
                    f"Ambiguous, so read as text: {names}. {example!r} {questions[option]}."
                )
        request.notices += list(self._remarks.values())[:_MOST_NOTICES]
        if more := list(self._remarks)[_MOST_NOTICES:]:
            request.notices.append(f"Some cells did not fit in {listed(more, 30)} either.")
        if self._percent:
            request.notices.append(
                f"Percentages keep their written size (5% is 5) in {listed(self._percent)}."
            )
