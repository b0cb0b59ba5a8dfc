"""Finds where a table starts, and its column names, among the first lines of a file or sheet."""

import itertools
import re
from dataclasses import dataclass

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import counted, listed
from ranbox_gui.tables.cells.patterns import is_missing, is_value
from ranbox_gui.tables.choices import Heading
from ranbox_gui.tables.formats.records import Record, body_of, usual_width
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.units import units_in_line

HEAD_RECORDS = 300
_WHOLE = re.compile(r"\s*-?[0-9]+\s*")
_MEASURE = (
    "[pnuµμmcdkKMGT]?(?:m|g|s|l|L|V|A|W|Wh|J|N|Pa|Hz|eV|T|B|Jy|pc|rad|bar|mol|yr|as)|mag|arc(?:sec|min)|deg ?[CF]?|"
    "°[CF]?|[CFKc%‰$€£]|h|hrs?|d|min|sec|days?|years?|pix(?:el)?|px|ct|counts?|AU|Å|erg|ppm|rpm|dB|psi|lbs?|ft|in|"
    "mph|USD|EUR|GBP|double|float|int|long|char|string"
)
_UNIT = re.compile(rf"""\s*([\[("].*[\])"]|-*|1?(?:[/.*·]?(?:{_MEASURE})(?:\^?-?[0-9]|[²³])?){{1,4}})\s*""")
_RULE = re.compile(r"[-=_+|:\s]*(--|==|__)[-=_+|:\s]*")
# SExtractor's "# 2 X_IMAGE", Geant4's "#column double Edep", and "# Column 2: flux".
_DECLARED = re.compile(
    r"#\s*(?:column [a-z]\S* (?P<next>.+)|(?i:col(?:umn)?\.? ?)?(?P<place>[0-9]+)[:.)]?\s+(?P<name>\S+).*)"
)
_TOTAL = re.compile(r"\s*((grand )?totals?|sum|summe|gesamt|totale)\s*:?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    first_line: int
    """Where the data starts."""
    header_cells: list[str] | None


def is_total(cells: list[str]) -> bool:
    return _TOTAL.fullmatch(next((cell for cell in cells if cell.strip()), "")) is not None


def _value_columns(body: list[Record], width: int) -> list[int]:
    rows = [record.cells for record in body[:40] if len(record.cells) == width]
    columns = ([row[n] for row in rows if not is_missing(row[n])] for n in range(min(width, 200)))
    return [n for n, cells in enumerate(columns) if sum(map(is_value, cells)) > len(cells) / 2]


def _is_data(cells: list[str], value_columns: list[int]) -> bool:
    present = [cells[n] for n in value_columns if not is_missing(cells[n])]
    values = [cell for cell in present if is_value(cell)]
    if len(values) == len(present):
        return bool(values)
    # One bad cell among measurements, as against a name among years.
    return len(values) > len(present) / 2 and not all(_WHOLE.fullmatch(cell) for cell in values)


def _has_numeric_names(first: Record, body: list[Record], value_columns: list[int]) -> bool:
    """Evenly rising whole numbers, such as years or 0, 1, 2, above rows that are nothing like them."""
    columns = [n for n in value_columns if first.cells[n].strip()]
    if len(columns) < 2 or not all(_WHOLE.fullmatch(first.cells[n]) for n in columns):
        return False

    def steps(record: Record) -> set[int]:
        if len(record.cells) != len(first.cells) or not all(
            _WHOLE.fullmatch(record.cells[n]) for n in columns
        ):
            return set()
        numbers = [int(record.cells[n]) for n in columns]
        return {b - a for a, b in zip(numbers, numbers[1:], strict=False)}  # noqa: RUF007

    own, others = steps(first), [steps(record) for record in body if record is not first]
    if min(own) <= 0 or not others or own in others:
        return False
    fractional_below = not any(others)
    years = all(1900 <= int(first.cells[n]) <= 2100 for n in columns)
    return (fractional_below and (len(own) == 1 or len(columns) >= 5)) or (
        own == {1} and (years or len(columns) >= 4)
    )


def is_rule(record: Record) -> bool:
    return _RULE.fullmatch("".join(record.cells)) is not None


def _gives_units(record: Record, value_columns: list[int], width: int) -> bool:
    if len(record.cells) != width or record.is_comment or any(map(is_value, record.cells)):
        return False
    given = [record.cells[n] for n in value_columns if not is_missing(record.cells[n])]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in given) > len(given)


def _names_in(record: Record, delimiter: str, width: int) -> list[str]:
    """The names in a header line, without the blank that a separator at the end of the line leaves."""
    cells = record.uncommented(delimiter)
    return cells if any(cell.strip() for cell in cells[width:]) else cells[:width]


def _resembles_data(cells: list[str], body: list[Record], value_columns: list[int]) -> bool:
    """Whether a line has a number among words, a word twice, or a word that its column has further down."""
    values = [cells[n] for n in value_columns if n < len(cells) and is_value(cells[n])]
    are_years = len(values) > 1 and all(re.fullmatch(r"\s*(19|20)[0-9]{2}\s*", cell) for cell in values)
    filled = [cell for cell in cells if cell.strip()]
    below = (r.cells for r in body if r.cells != cells)
    recurs = any(a == b and a.strip() for row in below for a, b in zip(cells, row, strict=False))
    return (bool(values) and not are_years) or len(set(filled)) == 1 < len(filled) or recurs


def _declared_names(comments: list[Record], width: int) -> list[str] | None:
    """The names from comments that name a column each. A gap in their numbers is a vector."""
    named: dict[int, str] = {}
    for record in comments:
        if found := _DECLARED.fullmatch(" ".join(record.cells).strip()):
            named[int(found["place"] or len(named) + 1)] = found["name"] or found["next"]
    if len(named) < min(2, width) or min(named) != 1 or max(named) > width:
        return None
    sizes = [end - start for start, end in itertools.pairwise([*sorted(named), width + 1])]
    names = (named[place] for place in sorted(named))
    return [
        f"{name}[{n}]" if size > 1 else name
        for name, size in zip(names, sizes, strict=True)
        for n in range(size)
    ]


def _find_header(records: list[Record], width: int, delimiter: str) -> tuple[Record | None, Record]:
    """The header if there is one, and the first record of the table."""
    body = body_of(records)
    value_columns = _value_columns(body, width)
    full = [r for r in records if len(r.cells) == width and not (r.is_comment and 0 in value_columns)]
    first_data = next((record for record in full if _is_data(record.cells, value_columns)), None)
    above = [record for record in records if first_data is None or record.line < first_data.line]

    def names(record: Record) -> int:
        cells = _names_in(record, delimiter, width)
        filled = sum(bool(cell.strip()) for cell in cells)
        fits = len(cells) == width or (
            len(cells) == width - 1 > 1 and record is above[-1] and not record.is_comment
        )
        return filled if fits and (filled > 1 or width <= 2) and not is_rule(record) else 0

    if first_data is None:
        header = max(records[: len(records) // 3 + 1], key=names)
        return header, header
    if _has_numeric_names(first_data, body, value_columns) and not any(names(r) == width for r in above):
        return first_data, first_data

    # Of equally good lines the lowest wins, unless it is a comment, gives units or may be data.
    def merit(record: Record) -> tuple[bool, bool, bool, int, int]:
        cells = _names_in(record, delimiter, width)
        is_data = _resembles_data(cells, body, value_columns)
        is_units = _gives_units(record, value_columns, width)
        return not is_data, not record.is_comment, not is_units, names(record), record.line

    best = max(filter(names, above), key=merit, default=None)
    by_line = {record.line: record for record in above}
    if best is not None and {best.line - 1, best.line + 1} <= by_line.keys():
        # Between a full line and dashes stand units, however they are spelled.
        upper = by_line[best.line - 1]
        if is_rule(by_line[best.line + 1]) and names(upper) == width > 1 and not upper.is_comment:
            return upper, upper
    if best is not None and len(best.cells) == width and not best.is_comment:
        fractions = [n for n in value_columns if re.fullmatch(r"\s*-?[0-9]*\.[0-9]+\s*", best.cells[n])]
        if 2 * len(fractions) >= len(value_columns):
            return None, best
    return best, best or first_data


def _last_of_heading(header: Record, records: list[Record], width: int, request: Request) -> Record:
    """Lines of units and of dashes may follow the names. Whatever stands above the dashes is no data."""
    value_columns, last = _value_columns(body_of(records), width), header
    below = [record for record in records if record.line > header.line][:4]
    for record, following in itertools.zip_longest(below, below[1:]):
        is_underlined = following is not None and is_rule(following) and not any(map(is_value, record.cells))
        if not (is_rule(record) or is_underlined or _gives_units(record, value_columns, width)):
            break
        last = record
        if is_rule(record):
            request.notices.append(f"Skipped {request.line_word} {record.line}, which underlines the names.")
            continue
        pairs = zip(header.cells, record.cells, strict=False)
        units = listed(f"{name.strip()} in {unit.strip()}" for name, unit in pairs if not is_missing(unit))
        request.notices.append(
            f"Skipped {request.line_word} {record.line}, which gives units: {units or 'none'}."
        )
    return last


def _without_repeated_headers(records: list[Record]) -> list[Record]:
    """Among short blocks or pages, the repeats of a header would pass for the usual row."""
    plain = [record for record in records if not record.is_comment]
    first_values = next((n for n, record in enumerate(plain) if any(map(is_value, record.cells))), 0)
    heading = {tuple(record.cells) for record in plain[:first_values]}
    return [r for r in records if tuple(r.cells) not in heading or r.line < plain[first_values].line]


def _find_heading(records: list[Record], delimiter: str, request: Request) -> Heading:
    options, width = request.options, usual_width(records)
    header, first = _find_header(records, width, delimiter)
    if options.skip_lines is not None:
        first, header = records[0], records[0] if header is records[0] else None
    if options.header != "auto":
        header = first if options.header == "yes" else None
    if options.header == "auto" and options.skip_lines is None and (header is None or header.is_comment):
        comments = list(itertools.takewhile(lambda record: record.is_comment, records))
        if len(comments) < len(records) and _declared_names(comments, width):
            start = records[len(comments)].line
            request.detected |= {"header": "no", "skip_lines": str(start - 1)}
            request.notices.append("The columns are named as the comments above the table declare.")
            return Heading(width, start, is_declared=True)
    skipped = [record for record in records if record.line < first.line]
    request.detected |= {"header": "yes" if header else "no", "skip_lines": str(first.line - 1)}
    if skipped:
        quoted = " ".join(" ".join(skipped[0].cells).split())[:60]
        request.notices.append(
            f"Skipped {counted(len(skipped), request.line_word)} above the table, starting with {quoted!r}."
        )
    if header is None:
        if options.header == "auto":
            request.notices.append(f"There is no header, so the columns are named x0 to x{width - 1}.")
        return Heading(width, first.line)
    names = _names_in(header, delimiter, width)
    if options.header == "auto" and all(is_value(name) for name in names if name.strip()):
        request.notices.append(
            "The first row's numbers are taken as names. If they are data, say that there is no header (--header no)."
        )
    last = _last_of_heading(header, records, width, request) if options.header == "auto" else header
    return Heading(width, last.line + 1 + sum(cell.count("\n") for cell in last.cells), header.line)


def _layout(heading: Heading, records: list[Record], delimiter: str) -> Layout:
    width, above = heading.width, {r.line: r for r in records if r.line < heading.first_line}
    if heading.is_declared and (declared := _declared_names(list(above.values()), width)):
        return Layout(declared, heading.first_line, None)
    if heading.names_line is None:
        return Layout([f"x{number}" for number in range(width)], heading.first_line, None)
    if (header := above.get(heading.names_line)) is None:
        raise InputError(f"it has no names on line {heading.names_line}.")
    names = [" ".join(cell.split()) for cell in _names_in(header, delimiter, width)]
    if len(names) == width - 1:
        # Either every row ends in a separator, or the first column is unnamed, as R and pandas write it.
        trailing = not any(record.cells[-1].strip() for record in body_of(records))
        names = [*names, ""] if trailing else ["", *names]
    return Layout(names + [""] * (width - len(names)), heading.first_line, header.cells)


def _units(heading: Heading, records: list[Record]) -> list[str]:
    """What stands between the names and the data, and is no line of dashes, gives units."""
    between = range((heading.names_line or heading.first_line) + 1, heading.first_line)
    lines = (r for r in records if r.line in between and len(r.cells) == heading.width and not is_rule(r))
    return next((units for record in lines if any(units := units_in_line(record.cells))), [])


def find_layout(records: list[Record], delimiter: str, request: Request) -> Layout:
    """`records` are the first non-blank ones after any lines that the user said to skip."""
    if not records:
        raise InputError("it has no rows of data.")
    if request.options.edition > 2:  # Before edition 3, repeated headers counted as rows here.
        records = _without_repeated_headers(records)
    request.heading = request.recorded.heading or _find_heading(records, delimiter, request)
    layout = _layout(request.heading, records, delimiter)
    request.note_units(layout.names, _units(request.heading, records))
    return layout
