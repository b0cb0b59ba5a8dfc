"""What the text of a number, a date or a missing value looks like.

The expressions suit both Python and Arrow, so that guessing a layout and converting it agree.
"""

import re

MISSING_ANYWHERE = ("", "NULL", "null", "N/A", "n/a", "#N/A", "NaN", "nan", "\\N", "<NA>", "NA")
"""The spellings of a blank that count in any column. In a column of text, others could be real values."""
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

_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|UAH|BRL|MXN|ARS|CLP|COP|PEN|"
    "ZAR|NGN|KES|GHS|EGP|MAD|RUB|TRY|KRW|SGD|HKD|TWD|THB|IDR|MYR|PHP|VND|PKR|BDT|AED|SAR|QAR|ILS"
)
_ABBREVIATIONS = "zł|Kč|[kK]r|Rs|Rp|RM|S?Fr|Ft|lei|KSh|лв|руб|грн|円|元|원"  # noqa: RUF001
SPACES = " \t\u00a0\u202f\u2009"
_SIGNS = "(?:US|AU|CA|MX|NT|NZ|HK|R|C|A|S)?[$]|[¢-¥\u20a0-\u20bf฿৳￥]"
CURRENCY = f"[{SPACES}]*(?:{_SIGNS}|{_CODES}|(?:{_ABBREVIATIONS})[.]?)[{SPACES}]*"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"


def _number(decimal: str, thousands: str) -> str:
    mark = f"[{thousands}{SPACES}'’]"
    grouped = f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+|[1-9][0-9]?(?:{mark}[0-9]{{2}})+{mark}[0-9]{{3}}"
    digits = f"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return f"^[-+]?(?:(?:{digits}){_EXPONENT}|(?i:inf|infinity))$"


NUMBER = {"point": _number(".", ","), "comma": _number(",", ".")}
EITHER_WAY = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
LIMIT = f"^(?:[<>]=?|[≤≥])[{SPACES}]*"
"""How a value beyond an instrument's range begins."""
# In order: a pattern and its replacement, which leave only a sign, digits and marks.
ORNAMENTS = (
    ("[−–]", "-"),
    # Accountants write zero as a dash beside the currency's sign.
    (f"^(?:{CURRENCY}[-—]|[-—]{CURRENCY})$", "0"),
    (f"^([^0-9]*[0-9].*?)[{SPACES}]*(?i:DR)[.]?$", r"-\1"),
    (f"^(?i:DR)[.]?[{SPACES}]+", "-"),
    (f"^([^0-9]*[0-9].*?)[{SPACES}]*(?i:CR)[.]?$|^(?i:CR)[.]?[{SPACES}]+", r"\1"),
    (f"^([-+(]?){CURRENCY}", r"\1"),
    # R 12 could be a code, where R 12.50 and R12 000 are rand.
    (f"^([-+(]?)R[{SPACES}]*(-?[0-9]+[.,{SPACES}][0-9]{{2}})", r"\1\2"),
    (f"(?:{CURRENCY}|[{SPACES}]*%)([-)]?)$", r"\1"),
    (r"^\(([0-9].*)\)$", r"-\1"),
    (r"^([0-9][0-9.,]*)-$", r"-\1"),
)

# Other ways to write a date, and how to turn them into one that `DATE` matches.
DATE_REWRITES = (
    (r"^[A-Za-z]{3} ([A-Za-z]{3}) +([0-9]{1,2}) ([0-9:.]{8,}(?: \S+)?) ([0-9]{4})$", r"\1 \2 \4 \3"),
    (r"^([0-9]{4})([0-9]{2})([0-9]{2})[T ]([0-9]{2}):?([0-9]{2}):?([0-9]{2})", r"\1-\2-\3 \4:\5:\6"),
    (r"^([0-9]{4})[年년] ?([0-9]{1,2})[月월] ?([0-9]{1,2})[日일]", r"\1-\2-\3"),
)
_DAY_AND_MONTH = "(?i)^([0-9]{1,2})(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# SAS and Stata write 05JAN2025, 05JAN25 and 05JAN2025:10:11:12, always with the day first.
SAS_DATE_REWRITES = (
    (_DAY_AND_MONTH + "([0-5][0-9]|6[0-8])($|[: ])", r"\1\220\3\4"),
    (_DAY_AND_MONTH + "([0-9]{2})($|[: ])", r"\1\219\3\4"),
    (_DAY_AND_MONTH + "([0-9]{4})[: ]", r"\1-\2-\3 "),
    (_DAY_AND_MONTH + "([0-9]{4})$", r"\1-\2-\3"),
)
DATE = (
    r"^(?:[A-Za-z]{3,9},? )??(?P<a>[0-9]{1,4}|[A-Za-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?"
    r"(?P<b>[0-9]{1,2}|[A-Za-z]{3,9})(?:st|nd|rd|th)?(?:[-/. ]|[.,] )(?P<c>[0-9]{1,4})"
    r"(?:(?:T|,? +)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?"
    f"[{SPACES}]?"
    r"(?P<noon>[AaPp][Mm])? ?(?P<universal>Z|UTC|GMT)?(?:(?P<zone>[-+][0-9]{1,2}?):?(?P<zone_minute>[0-9]{2})?)?"
    r" ?[\[(]?(?P<zone_name>[A-Z]{3,4}|[A-Z][a-z]+/[A-Za-z_/-]+)?[\])]?)?$"
)
SIXTIETHS = (
    r"^(?P<sign>[-+−]?)(?P<whole>[0-9]{1,3})(?P<mark>[:hd° ]) ?(?P<minute>[0-5][0-9]|[0-9][m'′])[m'′]?"
    r"""(?:[: ]?(?P<second>[0-5]?[0-9](?:[.,][0-9]+)?)[s"″]?)? ?(?P<noon>[AaPp][Mm])?$"""
)
"""A time of day, or an angle in degrees or hours."""
TRUTHS = (
    ("false", "true"),
    ("no", "yes"),
    ("n", "y"),
    ("f", "t"),
    ("nein", "ja"),
    ("non", "oui"),
    ("no", "sí"),
)

_LONGEST_VALUE = 400
_ORNAMENTS = [(re.compile(pattern), replacement) for pattern, replacement in ORNAMENTS]
_NUMBERS = [re.compile(pattern) for pattern in NUMBER.values()]
_TIMES = (
    re.compile(DATE),
    re.compile(f"(?=.*[:h°]){SIXTIETHS}"),
    *(re.compile(each) for each, _ in DATE_REWRITES),
)


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def truth_of(word: str) -> bool | None:
    return next((word.lower() == yes for no, yes in TRUTHS if word.lower() in (no, yes)), None)


def is_value(cell: str) -> bool:
    """Whether one cell looks like a number, a date or a truth value, as a name would not."""
    cell = cell.strip()
    if len(cell) > _LONGEST_VALUE:
        return False
    if any(each.match(cell) for each in (*_NUMBERS, *_TIMES)) or cell.lower() in TRUTHS[0]:
        return True
    for pattern, replacement in _ORNAMENTS:
        cell = pattern.sub(replacement, cell)
    return any(number.match(cell) for number in _NUMBERS)
