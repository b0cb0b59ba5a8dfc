"""What passes between `read_file` and the reader of a format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import suggestion
from ranbox_gui.tables import limits
from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.choices import Choices, Heading
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.storage import Storage

CHUNK_CELLS = 4_000_000
_BOOKKEEPING = 3
"""A row's place, line and sampling key, counted as columns."""


@dataclass(frozen=True, eq=False)
class Chunk:
    columns: dict[str, pa.Array | pa.ChunkedArray]
    done: float
    """The fraction of the file that has been read."""
    lines: np.ndarray | None = None
    """Each row's line in the file, from 1."""
    restarts: bool = False
    """The reader has started over, so earlier chunks are void."""


def wholes_of(*names: str) -> set[str]:
    """The stored columns that these may come from. `Jet[0]`, `len(Jet)` and `Jet.pt` all come from `Jet`."""
    inner = (name.removeprefix("len(") for name in names)
    return {*names, *(name[:place] for name in inner for place, letter in enumerate(name) if letter in "[.)")}


@dataclass(eq=False)
class Request:
    options: ReadOptions
    monitor: Monitor
    part: str = ""
    notices: list[str] = field(default_factory=list)
    detected: dict[str, str] = field(default_factory=dict)
    untyped: bool = False
    """Columns of text may hold numbers or dates."""
    line_word: str = "line"
    decimal_shown: str | None = None
    """The decimal mark of columns that the reader converted itself."""
    doubtful: list[str] = field(default_factory=list)
    """Columns that stay text, since they could be read in two ways."""
    renamed: set[str] = field(default_factory=set)
    unnamed: set[str] = field(default_factory=set)
    rows: int = 0
    """How many will be kept, if the file says how many it has."""
    clocks: set[str] = field(default_factory=set)
    """Columns stored as times of day."""
    zoned: set[str] = field(default_factory=set)
    truth_words: dict[str, tuple[tuple[str, ...], ...]] = field(default_factory=dict)
    format: str = ""
    storages: dict[str, Storage] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    blank_words: set[str] = field(default_factory=set)
    """The words that the reader may itself have made blanks of, in columns of numbers."""
    worded: list[str] = field(default_factory=list)
    """Columns whose values were written with letters or signs."""
    recorded: Choices = field(default_factory=Choices)
    """The choices of an earlier reading, which this one follows."""
    heading: Heading | None = None
    conventions: dict[str, dict[str, str]] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)
    """`heading`, `conventions` and `text` are what this reading has chosen, as `Choices` describes them."""

    def choose(self, stored: Sequence[str], rows: int = 0) -> dict[int, str]:
        """The place and unique name of each column to read. Refuses a table that is too large."""
        names = unique_names(stored)[0]
        self.renamed = {name for name, given in zip(names, stored, strict=True) if name != given.strip()}
        self.unnamed = {name for name, given in zip(names, stored, strict=True) if not given.strip()}
        chosen, wanted = dict(enumerate(names)), self.options.read
        if wanted is not None:
            wholes, known = wholes_of(*wanted), set(names)
            chosen = {n: name for n, name in chosen.items() if name in wholes}
            for each in wanted:
                if known.isdisjoint(wholes_of(each)):
                    raise InputError(f"it has no column {each!r}. {suggestion(each, names)}")
        self.rows = min(rows, self.options.max_rows or rows, self.options.sample or rows)
        limits.check_shape(self.rows, len(chosen))
        limits.check_memory(self.rows * (len(chosen) + _BOOKKEEPING) * 8)
        return chosen

    def note_units(self, stored: Sequence[str], units: Iterable[str]) -> None:
        """Takes the unit of each column, in the order of the stored names."""
        self.units |= dict(zip(unique_names(stored)[0], units, strict=False))

    def storage(self, name: str, cells: pa.ChunkedArray, values: pa.ChunkedArray) -> Storage:
        """The storage of a column that the reader gave as `cells`, and that became `values`."""
        words = self.blank_words if cells.null_count and pa.types.is_floating(cells.type) else ()
        stored = replace(
            self.storages.get(name, Storage()), format=self.format, blank_words=tuple(sorted(words))
        )
        return stored.read_as(cells, values, self.options.missing_in(name))

    def step(self, columns: int) -> int:
        """How many rows make a chunk."""
        return min(max(CHUNK_CELLS // max(columns, 1), 1), self.options.max_rows or CHUNK_CELLS)

    def spans(self, rows: int, columns: int) -> Iterator[tuple[int, int]]:
        step = self.step(columns)
        return ((start, min(start + step, rows)) for start in range(0, rows, step))
