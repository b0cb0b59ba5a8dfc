"""Weka's ARFF, dense or sparse, through liac-arff."""

import itertools
import re
from collections.abc import Iterator

import arff
import pyarrow as pa

from ranbox_gui.errors import InputError
from ranbox_gui.tables.formats import encoding
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

# The library has no dates, and rounds long integers, so these attributes are taken as text and typed later.
_TYPED = re.compile(r"""(?i)^\s*@attribute\s+('[^']*'|"[^"]*"|[^\s{]+)\s+(numeric|real|integer|date)\b.*""")
_BATCH_ROWS = 20_000


def parts(source: Source) -> list[str]:
    return []


def _chunks(source: Source, request: Request, codec: str) -> Iterator[Chunk]:
    done = 0.0

    def lines() -> Iterator[str]:
        nonlocal done
        for block, done in encoding.line_blocks(source, codec):  # noqa: B007
            for line in block.decode().split("\n")[:-1]:
                yield (
                    _TYPED.sub(r"@attribute \1 string", line).replace("\t", " ") if "@" in line[:9] else line
                )

    loaded = arff.load(lines(), return_type=arff.DENSE_GEN)
    chosen, first = request.choose([name for name, _ in loaded["attributes"]]), True
    while rows := list(itertools.islice(loaded["data"], _BATCH_ROWS)):
        columns = {
            name: pa.array([row[place] for row in rows], pa.string()) for place, name in chosen.items()
        }
        yield Chunk(columns, done, restarts=first)
        first = False


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    request.untyped, request.decimal_shown = True, "point"
    try:
        yield from encoding.decoding(source, request, lambda codec: _chunks(source, request, codec))
    except arff.ArffException as error:
        raise InputError(f"it is not valid ARFF, and may be cut short. {error}") from error
