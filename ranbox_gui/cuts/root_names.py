"""What a table's columns are called in ROOT, which has no way to quote a name."""

import re
import unicodedata
from collections.abc import Sequence

from ranbox_gui.tables.column import Kind
from ranbox_gui.tables.table import Table

_PLAIN = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_PATH = r"(?P<array>[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)"
ELEMENT, LENGTH = (
    re.compile(rf"{_PATH}(?P<places>(?:\[\d+\])*)", re.ASCII),
    re.compile(rf"len\({_PATH}\)", re.ASCII),
)
_ADDED_BY_EXPORTS = ("source_row", "in_box", "likeness")


def _spelled_out(name: str) -> str:
    letters = (re.match(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(each, "")) for each in name)
    return "".join(
        each if not greek else greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
        for each, greek in zip(name, letters, strict=True)
    )


def branch_names(names: Sequence[str]) -> dict[str, str]:
    """A plain name of its own for each."""
    branches = {name: name for name in names if _PLAIN.fullmatch(name)}
    taken = {*branches, *_ADDED_BY_EXPORTS}
    for name in (name for name in names if name not in branches):
        stem, spelled = (
            re.sub(r"\W|^(?=\d)", "_", each, flags=re.ASCII) for each in (name, _spelled_out(name))
        )
        stem = spelled if stem in taken or not stem.strip("_") else stem
        branch, copy = stem, 1
        while branch in taken:
            copy += 1
            branch = f"{stem}_{copy}"
        branches[name] = branch
        taken.add(branch)
    return branches


def tree_arrays(numeric: Sequence[str], names: Sequence[str]) -> dict[str, list[str]]:
    """The columns that a tree could have given, such as Jet.PT[0], by the branch that they would come from."""
    arrays: dict[str, list[str]] = {}
    for name in numeric:
        if (found := ELEMENT.fullmatch(name) or LENGTH.fullmatch(name)) and not _PLAIN.fullmatch(name):
            arrays.setdefault(found["array"], []).append(name)
    return {
        array: members
        for array, members in arrays.items()
        if (members == [array] or array not in names)
        and len({name.count("[") or 1 for name in members}) == 1
        and all(int(place) < 1000 for name in members for place in re.findall(r"\[(\d+)", name))
    }


def selectors(table: Table) -> dict[str, str]:
    """How a selection names each column, both on the tree that it came from and on an export."""
    names = branch_names(table.names)
    numeric = [column.name for column in table.columns if column.kind is not Kind.TEXT]
    gappy = {column.name for column in table.columns if column.missing}
    for array, members in tree_arrays(numeric, table.names).items():
        for name in members:
            # An entry that lacks the element would fail the whole selection, whatever else it says.
            element = f"Alt$({name}, TMath::QuietNaN())" if name in gappy and name != array else name
            names[name] = f"Length$({array})" if LENGTH.fullmatch(name) else element
    return names
