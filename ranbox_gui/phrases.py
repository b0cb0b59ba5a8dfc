"""Small pieces of English that messages share."""

import difflib
import math
from collections.abc import Iterable, Sequence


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


def some_rows(expected: float) -> str:
    """An expected count as a newcomer would say it, since nobody pictures 0.00414 rows."""
    if expected < 0.1:
        return "almost no rows"
    return "at most a row or so" if expected < 1.5 else f"about {expected:,.0f} rows"


def money(value: float) -> str:
    """A sum with two decimals, unless those would hide it or be lost in it."""
    return f"{value:,.2f}" if value == 0 or 0.01 <= abs(value) < 1e13 else figure(value)


def rows_and_money(rows: int, amount: float | None) -> str:
    return counted(rows, "row") if amount is None else f"{counted(rows, 'row')} worth {money(amount)}"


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


def _shared_start(names: Sequence[str]) -> int:
    """How many first characters all the names share."""
    differing = (place for place, letters in enumerate(zip(*names, strict=False)) if len(set(letters)) > 1)
    return next(differing, min(map(len, names)))


def _differing_parts(names: Sequence[str], most: int) -> list[str]:
    """Each name without the start and the end that they all share, as far as there is no room for those."""
    start = _shared_start(names)
    end = _shared_start([name[start:][::-1] for name in names])
    spare = max(most - 2 - (max(map(len, names)) - start - end), 0)
    start, end = max(start - spare // 2, 0), max(end - (spare + 1) // 2, 0)
    before, after = "…" if start else "", "…" if end else ""
    room = most - len(before + after)
    parts = [name[start : len(name) - end] for name in names]
    parts = [
        part if len(part) <= room else f"{part[: room // 2]}…{part[len(part) - (room - 1) // 2 :]}"
        for part in parts
    ]
    return [before + part + after for part in parts]


def shortened_together(names: Sequence[str], most: int) -> list[str]:
    """Names that are shown side by side, each in about `most` characters, and still different from one another.

    A name keeps both its ends. Those that would then look alike show where they differ instead, and as a
    last resort are numbered.
    """
    most = max(most, 4)
    short = {name: shortened(name, most) for name in names}

    def clashes() -> list[list[str]]:
        alike: dict[str, list[str]] = {}
        for name, text in short.items():
            alike.setdefault(text, []).append(name)
        return [group for group in alike.values() if len(group) > 1]

    for group in clashes():
        short.update(
            zip(group, _differing_parts([" ".join(name.split()) for name in group], most), strict=True)
        )
    for group in clashes():
        short.update((name, f"{shortened(name, max(most - 3, 4))} #{n}") for n, name in enumerate(group, 1))
    return [short[name] for name in names]


def printable(text: str) -> str:
    """Control characters in a user's text are spelled out, so that they cannot drive a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


THE_TABLE, THE_REFERENCE, THE_LATER_TABLE = "The table", "The reference", "The later table"
"""The names of tables that come from no file."""


def mid_sentence(name: str) -> str:
    return name.lower() if name in (THE_TABLE, THE_REFERENCE, THE_LATER_TABLE) else name
