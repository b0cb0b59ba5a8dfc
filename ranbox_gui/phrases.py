"""Small pieces of English that messages share."""

import difflib
import math
from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[object], most: int = 6) -> str:
    """ "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them."""
    by_folded = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if close:
        return f"Did you mean {by_folded[close[0]]!r}?"
    return f"Choose from {listed(by_folded.values(), 12)}."


def figure(value: float) -> str:
    """Three significant digits, without an exponent where counts need none."""
    if 100 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 0.001 or value == 0 else f"{value:.1e}"


def with_error(value: float, error: float | None) -> str:
    """As "12.1 ± 3.4": the error has two significant digits, and the value as many decimals."""
    if not error or not 1e-6 < error < 1e15:
        return figure(value) if not error else f"{figure(value)} ± {figure(error)}"
    decimals = max(1 - math.floor(math.log10(float(f"{error:.2g}"))), 0)
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}"


def duration(seconds: float) -> str:
    if seconds < 10:
        return f"{seconds:.1f} s"
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def shortened(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def printable(text: str) -> str:
    """Control characters in a user's text are spelled out, so that they cannot drive a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


THE_TABLE, THE_REFERENCE = "The table", "The reference"
"""The names of tables that come from no file."""


def mid_sentence(name: str) -> str:
    return name.lower() if name in (THE_TABLE, THE_REFERENCE) else name
