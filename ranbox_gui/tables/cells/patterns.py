"""What the text of a number, a date or a missing value looks like.

The expressions suit both Python and Arrow, so that guessing a layout and converting it agree.
"""

import re

MISSING_ANYWHERE = ("", "NULL", "null", "N/A", "n/a", "#N/A", "NaN", "nan", "\\N", "<NA>", "NA")
"""In a column of text, other spellings could be real values."""
MISSING = frozenset(
    [each.lower() for each in MISSING_ANYWHERE]
    + ["none", "nil", "missing", "nat", "n.a.", "n.a", "nd", "n.d.", "(null)", "(blank)", "-nan", "undefined"]
    + [
        "-",
        "--",
        "---",
        "–",
        "—",
        "?",
        ".",
        "..",
        "...",
        "#na",
        "#div/0!",
        "#value!",
        "#num!",
        "#ref!",
        "#null!",
    ]
)

_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|TRY|KRW"
SPACES = " \t\u00a0\u202f\u2009"
CURRENCY = f"[{SPACES}]*(?:(?:US|R|C|A|NZ|HK)?[$]|[€£¥₹₩₽₺₪¢￥]|{_CODES}|zł|Kč|kr[.]?)[{SPACES}]*"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"


def _number(decimal: str, thousands: str) -> str:
    mark = f"[{thousands}{SPACES}'’]"
    grouped = f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+|[1-9][0-9]?(?:{mark}[0-9]{{2}})+{mark}[0-9]{{3}}"
    digits = f"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return f"^[-+]?(?:(?:{digits}){_EXPONENT}|(?i:inf|infinity))$"


NUMBER = {"point": _number(".", ","), "comma": _number(",", ".")}
EITHER_WAY = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
# In order: a pattern and its replacement, which leave only a sign, digits and marks.
ORNAMENTS = (
    ("[−–]", "-"),
    (f"^([-+(]?){CURRENCY}", r"\1"),
    (f"(?:{CURRENCY}|[{SPACES}]*%)([-)]?)$", r"\1"),
    (r"^\(([0-9].*)\)$", r"-\1"),
    (r"^([0-9][0-9.,]*)-$", r"-\1"),
)

DATE = (
    r"^(?:[A-Za-z]{3,9},? )??(?P<a>[0-9]{1,4}|[A-Za-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?"
    r"(?P<b>[0-9]{1,2}|[A-Za-z]{3,9})(?:st|nd|rd|th)?(?:[-/. ]|[.,] )(?P<c>[0-9]{1,4})"
    r"(?:(?:T|,? +)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    f"[{SPACES}]?"
    r"(?P<noon>[AaPp][Mm])? ?(?:Z|UTC|GMT)?(?:(?P<zone>[-+][0-9]{2}):?(?P<zone_minute>[0-9]{2})?)?)?$"
)

_ORNAMENTS = [(re.compile(pattern), replacement) for pattern, replacement in ORNAMENTS]
_NUMBERS, _DATE = [re.compile(pattern) for pattern in NUMBER.values()], re.compile(DATE)


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_value(cell: str) -> bool:
    """Whether one cell looks like a number, a date or a truth value, as a name would not."""
    cell = cell.strip()
    if (
        any(number.match(cell) for number in _NUMBERS)
        or _DATE.match(cell)
        or cell.lower() in ("true", "false")
    ):
        return True
    for pattern, replacement in _ORNAMENTS:
        cell = pattern.sub(replacement, cell)
    return any(number.match(cell) for number in _NUMBERS)
