"""Every choice about how a file becomes a table. The import dialog and the flags are made from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ranbox_gui.errors import InputError
from ranbox_gui.settings import LARGEST_SEED, Settings, setting
from ranbox_gui.tables.limits import MOST_ROWS

AUTO = "auto"
EDITION = 3
KINDS = ("number", "date", "text")


def _guess(label: str, help: str, choices: dict[str, str]) -> Any:
    return setting(AUTO, label, help, choices={AUTO: "Detect"} | choices)


def _rows(label: str, help: str, unset: str, least: int = 1) -> Any:
    return setting(None, label, help, limits=(least, MOST_ROWS), unset=unset)


def _texts(values: Any) -> tuple[str, ...]:
    many = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(str, values if many else [values]))


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Settings):
    part: str | None = setting(
        None,
        "Sheet, tree or dataset",
        "Which table to read, in a file of several.",
        plain=str,
        unset="the first",
    )
    encoding: str | None = setting(
        None, "Encoding", "Set it if accents look wrong: utf-8, cp1250, shift-jis…", plain=str, unset="detect"
    )
    delimiter: str = _guess(
        "Separator",
        "What stands between the cells of a line.",
        {
            "comma": "Comma",
            "semicolon": "Semicolon",
            "tab": "Tab",
            "pipe": "Vertical bar",
            "spaces": "Spaces",
            "gaps": "Two or more spaces",
            "none": "None (one column)",
        },
    )
    skip_lines: int | None = setting(
        None,
        "Lines to skip",
        "How many title lines stand above the table.",
        limits=(0, 10_000),
        unset="detect",
    )
    header: str = _guess("Header", "Whether the first line names the columns.", {"yes": "Yes", "no": "No"})
    decimal: str = _guess(
        "Decimal mark", "Decides what 1,234 means.", {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}
    )
    date_order: str = _guess(
        "Date order",
        "Decides what 01/02/2024 means.",
        {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    )
    skip_bad_lines: bool = setting(
        False,
        "Skip bad lines",
        "Leaves out lines with the wrong number of cells, and names them.",
        plain=bool,
    )
    elements: int = setting(
        2, "Leading elements", "How many elements of a jagged column become columns.", limits=(0, 100)
    )
    max_rows: int | None = _rows("First rows", "Stops reading after this many rows.", "all")
    sample: int | None = _rows("Random sample", "Keeps this many rows, drawn from all that are read.", "off")
    sample_seed: int = setting(
        0, "Sample seed", "The same seed draws the same sample or mixture.", limits=(0, LARGEST_SEED)
    )
    where: str | None = setting(
        None, "Keep rows where", "A condition, such as M > 60 and Q1 != Q2.", plain=str, unset="all rows"
    )
    drop_duplicates: bool = setting(
        False,
        "Drop duplicate rows",
        "Keeps the first of rows that are equal in the searched columns.",
        plain=bool,
    )
    mixed: bool = setting(
        True,
        "Categories and blanks",
        "Searches columns of text as categories, and blank cells as a value, so that no row is left out.",
        plain=bool,
    )
    mix_signal: int | None = _rows("Mix: signal rows", "For teaching: draws this many signal rows.", "all", 0)
    mix_background: int | None = _rows("Mix: background rows", "Draws this many background rows.", "all", 0)
    signal_file: str | None = setting(
        None,
        "Mix: signal file",
        "Takes the signal rows from this second file, and the background from the first.",
        plain=str,
        unset="use the label",
    )

    read: tuple[str, ...] | None = None
    """The only columns to read."""
    more_files: tuple[str, ...] = ()
    """Further files with the same columns, whose rows follow."""
    samples: tuple[str, ...] = ()
    """For a reference of samples: a name for each file, which goes into a column of its own."""
    more_parts: tuple[str, ...] = ()
    """For a reference of samples: further sheets or trees of each file, each a sample."""
    skips_terms: bool = False
    """Whether the filter's terms are skipped if they name a column that the file lacks."""
    kinds: Mapping[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    """Further values that mean missing: VALUE, or COLUMN=VALUE."""
    compute: Mapping[str, str] = field(default_factory=dict)
    """New columns, by name and formula."""
    columns: tuple[str, ...] | None = None
    """The only columns to search."""
    include: tuple[str, ...] = ()
    """Columns to search besides the proposed ones."""
    categories: tuple[str, ...] = ()
    """Columns of codes, to search as categories."""
    identifiers: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    label: str | None = None
    signal: str | None = None
    weight: str | None = None
    account: tuple[str, ...] | None = None
    """The only columns that are accounts."""
    time: str | None = None
    """The column that says when each row happened, or "" for none."""
    amount: str | None = None
    """The column that holds each row's money, or "" for none."""
    behaviour: bool | None = None
    """False for no behaviour columns, and True for every method to search them, and not only the questions."""
    edition: int = EDITION
    """The edition of the rules for reading.

    A saved analysis keeps its own, so that its table stays the one that it searched.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (
            "read",
            "more_files",
            "samples",
            "more_parts",
            "missing",
            "columns",
            "include",
            "categories",
            "identifiers",
            "ignore",
            "account",
        ):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _texts(getattr(self, name)))
        for name in ("label", "signal", "weight", "time", "amount"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
        for name in ("kinds", "compute"):
            given = getattr(self, name)
            if not isinstance(given, Mapping) or not all(
                isinstance(s, str) for pair in given.items() for s in pair
            ):
                raise InputError(f"{name} must be a dict from column names to text, not {given!r}.")
        for name, kind in self.kinds.items():
            if kind not in KINDS:
                raise InputError(f"Column {name!r} can be read as {', '.join(KINDS)}, not as {kind!r}.")
        if self.read == ():
            raise InputError("No column is chosen to be read. Choose at least one.")

    def missing_in(self, column: str) -> list[str]:
        scoped = (entry.rpartition("=") for entry in self.missing)
        return [value.strip() for name, _, value in scoped if name.strip() in ("", column)]
