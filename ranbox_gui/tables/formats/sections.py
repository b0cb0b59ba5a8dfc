"""The tables of a text file that announces each with a `#Table` line, as VizieR's downloads do."""

import re
from typing import NamedTuple

from ranbox_gui.tables.assemble import unique_names
from ranbox_gui.tables.formats.source import Source

_TITLE = re.compile(rb"^#Table\t(.*?):?\s*$", re.MULTILINE)
_HEAD_BYTES = 2**16
"""The first table is announced within this much, after the comments on the query."""


class Section(NamedTuple):
    lines_above: int
    last_line: int


def has_sections(source: Source) -> bool:
    head = source.head(_HEAD_BYTES)
    return head.startswith(b"#") and _TITLE.search(head) is not None


def sections(source: Source) -> dict[str, Section]:
    """The file's tables by name. A table that was announced but has no lines is not among them."""
    if not has_sections(source):
        return {}
    titles, ends = {0: "table"}, {}
    above = 0
    with source.open() as (stream, _):
        for number, line in enumerate(stream, 1):
            if not line.startswith(b"#"):
                if not line.isspace():
                    ends[above] = number
            elif title := _TITLE.match(line):
                above = number - 1
                titles[above] = title[1].decode(errors="replace")
    names = unique_names([titles[start] for start in ends])[0]
    return {name: Section(*lines) for name, lines in zip(names, ends.items(), strict=True)}
