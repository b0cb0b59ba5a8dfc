"""Decides what each column of text holds, converts it, and reports every cell that did not fit."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells import patterns
from ranbox_gui.tables.cells.date_numbers import numbered_dates
from ranbox_gui.tables.cells.dates import DateCells
from ranbox_gui.tables.cells.numbers import NumberCells, blank_unless, count
from ranbox_gui.tables.cells.sixtieths import SixtiethCells
from ranbox_gui.tables.cells.zones import SHARED_NAMES
from ranbox_gui.tables.column import Kind, kind_of
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.limits import FEW_CATEGORIES, FEWEST_IN_CATEGORY
from ranbox_gui.tables.names import names_an_identifier
from ranbox_gui.tables.read_options import AUTO

FEW_BAD = 0.05
_PROBE_CELLS = 500
_MOST_NOTICES = 5
_STAGE = "Reading numbers and dates"
_FEWEST_FITTING = 0.1
Cells = NumberCells | DateCells | SixtiethCells
_UNITS = {
    "percent": "Percentages keep their written size (5% is 5) in {}.",
    "debits": "Amounts marked DR are negative in {}.",
    "hours": "Times are read as hours (06:30 is 6.5) in {}.",
    "degrees": "Sexagesimal angles are read as degrees in {}.",
    "NA kept": "NA is a value of its own in {}. If it stands for a blank, name it as missing (--missing NA).",
    "NA blank": "NA is read as missing among the words of {}. To keep it, set the kind to text (--kind).",
    "truths": "Read as yes or no: {}. To keep the words, set the kind to text (--kind).",
}


def _without(cells: pa.ChunkedArray, spellings: Iterable[str], fold: bool = False) -> pa.ChunkedArray:
    found = pc.is_in(pc.utf8_lower(cells) if fold else cells, pa.array(list(spellings), pa.string()))
    return blank_unless(pc.invert(found), cells) if count(found) else cells


def _all_match(cells: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())


def _if_clean(cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The cells as whole numbers or ISO dates, if written as programs write them. Those need no slower care."""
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


def _truths(cells: pa.ChunkedArray) -> tuple[pa.ChunkedArray, tuple[tuple[str, ...], ...]] | None:
    """The cells as truth values, with the spellings of no and of yes. None if they hold anything else."""
    if pc.count_distinct(cells[:1000]).as_py() > 8:
        return None
    words = pc.unique(cells.drop_null())[:20].to_pylist()
    lower = {word.lower() for word in words}
    for pair in patterns.TRUTHS:
        # A column that is all N or all F could be a direction or a sex.
        if lower == set(pair) or (pair is patterns.TRUTHS[0] and lower < set(pair)):
            spellings = tuple(tuple(word for word in words if word.lower() == each) for each in pair)
            return pc.equal(pc.utf8_lower(cells), pair[1]), () if pair is patterns.TRUTHS[0] else spellings
    return None


def are_codes(numbers: pa.ChunkedArray, words: pa.ChunkedArray) -> bool:
    """Whether some numbers and the words among them are all categories, as 101, 205 and X9 are.

    The numbers are whole. Either they are few, or the words look like codes themselves.
    """
    if (
        kind_of(numbers) is Kind.NUMBER
        and not pc.all(pc.equal(pc.floor(numbers), numbers).filter(pc.is_finite(numbers))).as_py()
    ):
        return False
    if pc.count_distinct(numbers).as_py() <= FEW_CATEGORIES:
        return True
    return bool(pc.all(pc.match_substring_regex(words, "^([A-Z]+[-_]?[0-9]+[A-Z]*|[0-9]+[A-Z])$")).as_py())


def _has_further_codes(cells: pa.ChunkedArray, parsed: NumberCells) -> bool:
    """A word that comes again and again among codes is one more of them. A lone one is a slip."""
    values = parsed.values(parsed.decimal or "point")
    words = cells.filter(pc.and_(values.is_null(), cells.is_valid()))
    counts = pc.value_counts(words.filter(pc.match_substring_regex(words, r"^[\pL\d]"))).field("counts")
    return (pc.max(counts).as_py() or 0) >= FEWEST_IN_CATEGORY and are_codes(values, words)


def _agreed(shown: Iterable[str | None]) -> str | None:
    found = set(shown) - {None}
    return found.pop() if len(found) == 1 else None


class Converter:
    def __init__(self, request: Request, place: Callable[[int], str]) -> None:
        """`place` names a row as the user would look for it: "line 7"."""
        self._request, self._options, self._place = request, request.options, place
        # Format 2 knew neither limits nor SAS dates, mixed currencies, and kept NA only among two-letter codes.
        self._is_format_2 = request.options.edition <= 2
        self._remarks: dict[str, str] = {}
        self._units: dict[str, list[str]] = defaultdict(list)
        self._doubts: dict[str, dict[str, str]] = {"decimal": {}, "date_order": {}}

    def convert(self, columns: dict[str, pa.ChunkedArray], monitor: Monitor) -> dict[str, pa.ChunkedArray]:
        done = dict(columns)
        pending: dict[str, tuple[Cells, pa.ChunkedArray]] = {}
        if self._request.untyped:
            done |= self._clean_columns(columns, monitor)
        for number, (name, data) in enumerate(done.items()):
            monitor.checkpoint(_STAGE, number / len(columns))
            wanted, kind = self._options.kinds.get(name), kind_of(data)
            was_text = name in self._request.recorded.text
            if wanted == "number" and kind is Kind.BOOLEAN:
                done[name] = data.cast(pa.int8())
            elif (wanted == kind and not was_text) or (wanted == "number" and kind is Kind.INTEGER):
                continue
            elif wanted or (kind is Kind.TEXT and (self._request.untyped or name in self._request.clocks)):
                trimmed = pc.utf8_trim(data.cast(pa.string()), patterns.SPACES)
                trimmed = _without(trimmed, self._options.missing_in(name))
                cells = _without(trimmed, patterns.MISSING, fold=True)
                found = None if wanted == "text" or was_text else self._recognise(name, cells, wanted)
                if found is None:
                    self._request.text.append(name)
                done[name] = (
                    found if isinstance(found, pa.ChunkedArray) else self._as_text(name, trimmed, found)
                )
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
                    name, cells, values, "dates" if isinstance(each, DateCells) else "numbers"
                )
                if pc.any(pc.match_substring_regex(_probe(cells), "[^-+0-9.,/ eE]")).as_py():
                    self._request.worded.append(name)
        self._report(agreed)
        return done

    def _as_text(self, name: str, cells: pa.ChunkedArray, pending: Cells | None) -> pa.ChunkedArray:
        text = _without(cells, patterns.MISSING_ANYWHERE)
        if not count(pc.equal(cells, "NA")):
            return text
        # Among codes such as DE or EMEA, NA is Namibia or North America.
        is_value = bool(pc.all(pc.equal(pc.utf8_length(text), 2)).as_py())
        if not self._is_format_2 and pending is None:
            is_value = is_value or _all_match(text, "^[A-Z][A-Z&/-]{1,4}$")
            if is_value or _all_match(text, r"^\pL"):
                self._units["NA kept" if is_value else "NA blank"].append(name)
        return _without(cells, set(patterns.MISSING_ANYWHERE) - {"NA"}) if is_value else text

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
        if wanted != "date" and (found := _truths(cells)):
            if found[1]:
                self._request.truth_words[name] = found[1]
                self._request.worded.append(name)
                self._units["truths"].append(name)
            return found[0].cast(pa.int8()) if wanted else found[0]
        if wanted == "date" and (numbered := self._numbered_dates(name, cells)) is not None:
            return numbered
        parsers: list[tuple[str, Callable[[pa.ChunkedArray], Cells]]] = [
            ("number", partial(NumberCells, reads_limits=not self._is_format_2)),
            ("date", partial(DateCells, reads_sas=not self._is_format_2)),
            ("number", partial(SixtiethCells, name=name)),
        ]
        if wanted:
            parsers = [
                max((each for each in parsers if each[0] == wanted), key=lambda p: p[1](probe).readable)
            ]
        for kind, parser in parsers:
            if not wanted and parser(probe).readable < len(probe) / 2:
                continue
            if kind == "date":
                with suppress(pa.ArrowInvalid):
                    return cells.cast(pa.timestamp("us"))
            parsed = parser(cells)
            bad = present - parsed.readable
            if wanted and parsed.readable <= _FEWEST_FITTING * present:
                row = next(
                    (
                        n
                        for n, cell in enumerate(cells)
                        if cell.is_valid and not parser(cells[n : n + 1]).readable
                    )
                )
                raise InputError(
                    f"Column {name!r} cannot be read as {kind}s: {bad:,} of its {present:,} cells are none, such as "
                    f"{cells[row].as_py()[:30]!r} in {self._place(row)}. Choose another kind (--kind)."
                )
            if wanted:
                return parsed
            if isinstance(parsed, NumberCells) and (
                parsed.has_leading_zeros or parsed.are_codes or (bad and names_an_identifier(name))
            ):
                return None
            if isinstance(parsed, NumberCells) and (cause := self._against_numbers(parsed)):
                self._remarks[name] = (
                    f"Column {name!r} is read as text, because {cause}. "
                    "To read the bare numbers, set its kind to number (--kind)."
                )
                return None
            if bad <= max(FEW_BAD * present, 2) and bad < parsed.readable:
                may_be_codes = bad and not self._is_format_2
                if not (
                    may_be_codes and isinstance(parsed, NumberCells) and _has_further_codes(cells, parsed)
                ):
                    return parsed
            self._remarks[name] = (
                f"Column {name!r} is read as text, because {bad:,} of its cells are not {kind}s. "
                f"To read those as missing, set its kind to {kind} (--kind)."
            )
        return None

    def _against_numbers(self, cells: NumberCells) -> str | None:
        """Why cells that each hold a number do not lie on one scale."""
        if cells.mixed_signs and not self._is_format_2:
            return f"it mixes {listed(cells.mixed_signs)}"
        return f"cells such as {cells.limits[0].as_py()!r} name classes" if cells.are_classes else None

    def _remark_on_numbers(self, name: str, cells: NumberCells) -> None:
        if cells.mixed_signs:
            self._request.notices.append(
                f"Column {name!r} mixes {listed(cells.mixed_signs)}, and its numbers are not converted."
            )
        if len(cells.limits):
            examples = listed(map(repr, pc.unique(cells.limits)[:7].to_pylist()))
            self._request.notices.append(
                f"Column {name!r} gives only a limit in {counted(len(cells.limits), 'cell')} ({examples}). "
                "The limit is taken for the value."
            )

    def _numbered_dates(self, name: str, cells: pa.ChunkedArray) -> pa.ChunkedArray | None:
        numbers = NumberCells(cells, reads_limits=False)
        values = numbers.values(numbers.decimal or "point")
        if values.null_count > cells.null_count or kind_of(values) is Kind.TEXT:
            return None
        found = numbered_dates(np.asarray(pc.cast(values, pa.float64(), safe=False)))
        if found is not None:
            self._remarks[name] = f"Column {name!r} is read as {found.form}."
        return found and found.dates

    def _remark_on_dates(self, name: str, cells: DateCells, values: pa.ChunkedArray) -> None:
        if cells.is_zoned:
            self._request.zoned.add(name)
        for zone in cells.shared_zones:
            self._request.notices.append(f"{zone} in column {name!r} is taken for {SHARED_NAMES[zone]}.")
        if cells.is_by_span and self._options.date_order == AUTO:
            first, last = (f"{each:%Y-%m-%d}" for each in pc.min_max(values).as_py().values())
            self._request.notices.append(
                f"Column {name!r} has years of two digits, and is read as {first} to {last}. If that is wrong, "
                "choose the order of day, month and year (--date-order dmy, mdy or ymd)."
            )

    def _values(self, name: str, cells: Cells, agreed: dict[str, str | None]) -> pa.ChunkedArray | None:
        if isinstance(cells, SixtiethCells):
            self._units[cells.unit].append(name)
            if self._request.units.get(name):
                self._request.units[name] = "deg" if cells.unit == "degrees" else "h"
            return cells.numbers
        if isinstance(cells, NumberCells):
            option, own, usual, others = "decimal", cells.decimal, "point", agreed["decimal"]
            # Looking both up fixes the order of their notices.
            with_percent, with_debits = self._units["percent"], self._units["debits"]
            if cells.has_percent:
                with_percent.append(name)
            if cells.has_debits:
                with_debits.append(name)
        else:
            option, own, usual, others = "date_order", cells.order, "dmy", agreed["date_order"]
            others = others if others and cells.can_follow(others) else None
        chosen = getattr(self._options, option)
        recorded = self._request.recorded.conventions.get(option, {}).get(name)
        convention = chosen if chosen != AUTO else recorded or own or others
        if convention is None:
            doubtful = cells.doubtful
            # A lone point is a decimal point, except in the semicolon files of decimal-comma countries.
            if option == "decimal" and self._request.detected.get("delimiter") != "semicolon":
                doubtful = [cell for cell in doubtful if "," in cell]
            if doubtful:
                self._doubts[option][name] = doubtful[0]
                self._request.text.append(name)
                return None
        self._request.conventions.setdefault(option, {})[name] = convention or usual
        values = cells.values(convention or usual)
        if isinstance(cells, DateCells):
            self._remark_on_dates(name, cells, values)
        else:
            self._remark_on_numbers(name, cells)
        return values

    def _report_bad_cells(
        self, name: str, cells: pa.ChunkedArray, values: pa.ChunkedArray, noun: str
    ) -> None:
        if values.null_count > cells.null_count:
            bad = np.flatnonzero(pc.and_(values.is_null(), cells.is_valid()).to_numpy())
            named = [f"{self._place(row)} ({cells[row].as_py()[:30]!r})" for row in bad[:5].tolist()]
            if len(bad) > 5:
                named.append("others")
            self._remarks[name] = (
                f"Column {name!r} holds {noun} but for {counted(len(bad), 'cell')}, read as missing: "
                f"{listed(named)}."
            )

    def _report(self, agreed: dict[str, str | None]) -> None:
        request = self._request
        questions = {
            "decimal": "has either a decimal or a thousands mark. Choose one (--decimal point or comma)",
            "date_order": "could be a date in several orders. Choose one (--date-order dmy, mdy or ymd)",
        }
        for option, doubts in self._doubts.items():
            if request.untyped or self._options.kinds:
                request.detected[option] = "ambiguous" if doubts else agreed[option] or "not needed"
            if doubts:
                request.doubtful += doubts
                example, names = next(iter(doubts.values())), listed(map(repr, doubts))
                request.notices.append(
                    f"Ambiguous, so read as text: {names}. {example!r} {questions[option]}."
                )
        request.notices += list(self._remarks.values())[:_MOST_NOTICES]
        if more := list(self._remarks)[_MOST_NOTICES:]:
            request.notices.append(f"Some cells did not fit in {listed(more, 30)} either.")
        request.notices += [
            _UNITS[unit].format(listed(names)) for unit, names in self._units.items() if names
        ]
