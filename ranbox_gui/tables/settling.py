"""Gives a column one kind in all the files that hold it, where each file alone would be read differently."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence
from ranbox_gui.tables.cells.convert import Converter, are_codes
from ranbox_gui.tables.cells.patterns import truth_of
from ranbox_gui.tables.column import Column, Kind, kind_of, spelled
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.precision import in_single_precision_of
from ranbox_gui.tables.read_options import AUTO, ReadOptions
from ranbox_gui.tables.roles import propose
from ranbox_gui.tables.table import Table

_CONVENTIONS = {"decimal": ("point", "comma"), "date_order": ("dmy", "mdy", "ymd")}
_CONTENTS = {
    Kind.NUMBER: "numbers",
    Kind.INTEGER: "numbers",
    Kind.BOOLEAN: "yes or no",
    Kind.DATE: "dates",
    Kind.TEXT: "text",
}


def is_empty(column: Column) -> bool:
    return column.missing == len(column.data) and bool(
        pc.all(pc.is_null(column.data, nan_is_null=True)).as_py()
    )


def _meaning(word: str) -> object:
    """What is equal for `007` and 7, or for `Yes` and a true value."""
    with suppress(ValueError):
        return float(word)
    truth = truth_of(word)
    return word if truth is None else float(truth)


def _as_text(column: Column, words: Sequence[str]) -> pa.ChunkedArray:
    """Each value is spelled as the other files spell it, if they have it."""
    known, own = {_meaning(word): word for word in words}, pc.unique(column.data)

    def word_for(value: object) -> str | None:
        if value is None or value != value:
            return None
        if isinstance(value, bool):
            no, yes = column.truth_words or (("false",), ("true",))
            written = yes[0] if value else no[0]
            return written if written in words else known.get(float(value), written)
        written = spelled(value, column.data.type)
        return written if written in words else known.get(_meaning(written), written)

    spellings = pa.array([word_for(value) for value in own.to_pylist()], pa.string())
    return pa.chunked_array([spellings]).take(pc.index_in(column.data, own))


def _parsed(column: Column, kind: Kind, tables: Sequence[Table]) -> pa.ChunkedArray | None:
    """Text as another kind, by the decimal mark and date order of the files that show theirs. None if it is not."""
    if kind is Kind.BOOLEAN:
        own = pc.unique(column.data.drop_null())
        truths = [{0.0: False, 1.0: True}.get(_meaning(word)) for word in own.to_pylist()]  # type: ignore[call-overload]
        data = pa.chunked_array([truths], pa.bool_()).take(pc.index_in(column.data, own))
        return data if data.null_count < len(data) else None
    shown = [table.origin.detected for table in tables if table.origin]
    conventions = {
        option: next((each[option] for each in shown if each.get(option) in choices), AUTO)
        for option, choices in _CONVENTIONS.items()
    }
    options = ReadOptions(kinds={column.name: "date" if kind is Kind.DATE else "number"}, **conventions)  # type: ignore[arg-type]
    with suppress(InputError):
        data = Converter(Request(options, Monitor()), str).convert({column.name: column.data}, Monitor())
        return None if kind_of(data[column.name]) is Kind.TEXT else data[column.name]
    return None


def _lost(before: Column, after: pa.ChunkedArray) -> pa.ChunkedArray:
    return before.data.filter(pc.and_(after.is_null(), before.data.is_valid()))


def _holds_codes(text: Column, other: Column, tables: Sequence[Table]) -> bool:
    """Whether a column that is text in one file and not in another is made of categories."""
    if other.kind is Kind.BOOLEAN:
        return True
    if (parsed := _parsed(text, other.kind, tables)) is None:
        return other.kind is not Kind.DATE and are_codes(other.data, text.data.drop_null())
    lost = _lost(text, parsed)
    return other.kind is not Kind.DATE and (other.is_code or (len(lost) > 0 and are_codes(other.data, lost)))


def _converted(
    table: Table, column: Column, like: Column, tables: Sequence[Table]
) -> tuple[Column, list[str]]:
    """The column in the kind of `like`, with a notice about any cells that do not fit it."""
    if is_empty(column):
        return column.with_data(pa.chunked_array([pa.nulls(table.rows, like.data.type)])), []
    if like.kind is Kind.TEXT and column.kind is not Kind.TEXT:
        as_text = _as_text(column, [str(each) for each in like.categories()])
        return replace(column, blank_code=None, truth_words=(), is_code=False).with_data(as_text), []
    data = _parsed(column, like.kind, tables) if column.kind is Kind.TEXT else column.data
    if data is None or (kind_of(data) is Kind.DATE) != (like.kind is Kind.DATE):
        raise InputError(
            f"Column {column.name!r} holds {_CONTENTS[column.kind]} in {mid_sentence(table.name)}, and "
            f"{_CONTENTS[like.kind]} in another table. Set its kind (--kind), or leave it out."
        )
    notices = []
    if len(lost := _lost(column, data)):
        words = listed(repr(word[:30]) for word in pc.unique(lost)[:7].to_pylist())
        notices.append(
            f"Column {column.name!r} holds {_CONTENTS[like.kind]} in another table, so RanBox takes "
            f"{counted(len(lost), 'cell')} of {mid_sentence(table.name)} ({words}) for blank."
        )
    return column.with_data(data), notices


def _with_column(table: Table, column: Column, notices: Sequence[str] = ()) -> Table:
    columns = tuple(column if each.name == column.name else each for each in table.columns)
    return replace(table, columns=columns, notices=(*table.notices, *notices))


def _with_truths_of(column: Column, like: Column) -> Column:
    """`Yes` and `yes` are one answer, also in a column that a third word keeps as text."""
    words = [str(word) for word in like.categories() if truth_of(str(word)) is not None]
    data = column.data
    for word in (each for each in words if [w.lower() for w in words].count(each.lower()) == 1):
        data = pc.if_else(pc.equal(pc.utf8_lower(data), word.lower()), word, data)
    return column if data is column.data else column.with_data(data)


def _may_have_code(column: Column, table: Table) -> bool:
    return column.kind in (Kind.NUMBER, Kind.INTEGER) and column.name not in table.chosen_kinds


def conformed(other: Table, like: Table, names: Sequence[str]) -> Table:
    """Another table, with these columns in the kind and precision that cuts on the first one expect."""
    for name in (name for name in names if name in other.names and name in like.names):
        own, column, notices = like.column(name), other.column(name), list[str]()
        # Categories are matched by their spelling, so a code that the first table lacks stays as it is.
        if own.kind is not column.kind and not is_empty(own) and not (own.is_code and not is_empty(column)):
            column, notices = _converted(other, column, own, [other, like])
        if own.kind is column.kind is Kind.TEXT:
            column = _with_truths_of(column, own)
        if own.kind is column.kind is Kind.NUMBER:
            data = in_single_precision_of(column.data, own.data)
            column = column if data is column.data else column.with_data(data)
        if column.kind is not Kind.TEXT and (column.blank_code is None or not _may_have_code(own, like)):
            column = column.with_blank_code(own.blank_code)
        if column is not other.column(name):
            other = _with_column(other, column, notices)
    return other


def settled(table: Table, reference: Table) -> Table:
    """The table, with what its reference shows about its columns: that text is numbers, or numbers are codes."""
    for column in [each for each in table.columns if each.name in reference.names]:
        other, both = reference.column(column.name), [table, reference]
        if column.blank_code is None and other.blank_code is not None and _may_have_code(column, table):
            table = _with_column(table, column.with_blank_code(other.blank_code))
        if (column.kind is Kind.TEXT) == (other.kind is Kind.TEXT) or is_empty(column) or is_empty(other):
            continue
        if column.kind in (Kind.INTEGER, Kind.NUMBER) and table.mixed and _holds_codes(other, column, both):
            table = table.with_categories([column.name])
        elif column.kind is Kind.TEXT and not _holds_codes(column, other, both):
            table = _as_numbers(table, column, other, both)
    return table


def _as_numbers(table: Table, column: Column, like: Column, tables: Sequence[Table]) -> Table:
    """A column that was given its role for being text gets the one that its numbers or dates call for."""
    if column.name in table.chosen_kinds or column.is_account or _parsed(column, like.kind, tables) is None:
        return table
    converted, notices = _converted(table, column, like, tables)
    if column.role is table.proposal(column):
        converted = replace(
            converted, role=table.proposal(propose({column.name: converted.data}, Monitor())[0])
        )
    return _with_column(table, converted, notices)


def stacked(tables: Sequence[Table], name: str, widens: bool = True) -> tuple[pa.ChunkedArray, list[str]]:
    """One column of several tables, end to end, and notices about cells that did not fit its kind.

    With `widens`, a single-precision number becomes the double that the other files have for it.
    """
    columns = [table.column(name) for table in tables]
    filled = [column for column in columns if not is_empty(column)] or columns[:1]
    texts = [column for column in filled if column.kind is Kind.TEXT]
    like = next((column for column in filled if column.kind is not Kind.TEXT), filled[0])
    if texts and like.kind is not Kind.TEXT:
        words = texts[0].with_data(pa.chunked_array([c for text in texts for c in text.data.chunks]))
        like = words if _holds_codes(words, like, tables) else like
    parts, notices = [], []
    for table, column in zip(tables, columns, strict=True):
        if column.kind is not like.kind or is_empty(column):
            column, said = _converted(table, column, like, tables)
            notices += said
        parts.append(column.data)
    types = {part.type for part in parts}
    if len(types) > 1:
        common = pa.float64() if any(map(pa.types.is_floating, types)) else pa.int64()
        doubles = pa.chunked_array(
            [c for p in parts if p.type == pa.float64() for c in p.chunks], pa.float64()
        )
        if widens:
            parts = [
                in_single_precision_of(part, doubles) if part.type == pa.float32() else part for part in parts
            ]
        parts = [part.cast(common) for part in parts]
    return pa.chunked_array([chunk for part in parts for chunk in part.chunks], parts[0].type), notices
