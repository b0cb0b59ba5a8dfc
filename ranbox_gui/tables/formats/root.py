"""ROOT's TTree, TNtuple and RNTuple, through uproot."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import awkward
import uproot

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.formats.request import Chunk, Request
from ranbox_gui.tables.formats.source import Source

_TABLES = ("TTree", "TNtuple", "TNtupleD", "ROOT::RNTuple")


@contextmanager
def _open(source: Source) -> Iterator[Any]:
    # Given a name, uproot would read a colon in it as an object's path, or as a URL.
    with source.path.open("rb") as stream, uproot.open(stream, array_cache=None) as file:
        if file.file.fEND > source.path.stat().st_size:
            raise InputError(f"it is cut short: it should have {file.file.fEND:,} bytes.")
        yield file


def parts(source: Source) -> list[str]:
    with _open(source) as file:
        names = [name for name, kind in file.classnames(cycle=False).items() if kind in _TABLES]
        if not names:
            raise InputError("it holds no TTree, TNtuple or RNTuple.")
        return sorted(names, key=lambda name: -file[name].num_entries)


def _is_readable(branch: Any) -> bool:
    try:
        branch.interpretation.awkward_form(branch.file)
    except Exception:
        return False
    return True


def _branches(tree: Any, request: Request) -> list[tuple[str, Any]]:
    if not isinstance(tree, uproot.TTree):
        return [(name, tree[name]) for name in tree.keys(recursive=False)]
    leaves = [branch for branch in tree.itervalues(recursive=True) if not branch.branches]
    readable = [(branch.name, branch) for branch in leaves if _is_readable(branch)]
    if len(readable) < len(leaves):
        skipped = listed(branch.name for branch in leaves if not _is_readable(branch))
        request.notices.append(f"Not read, because they hold C++ objects: {skipped}.")
    return readable


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with _open(source) as file:
        tree = file[request.part]
        branches, rows = _branches(tree, request), tree.num_entries
        chosen = request.choose([name for name, _ in branches], rows)
        for start, end in request.spans(rows, len(chosen)):
            columns = {}
            for place, name in chosen.items():
                request.monitor.checkpoint(
                    "Reading the tree", (start + (end - start) * place / len(branches)) / rows
                )
                values = branches[place][1].array(entry_start=start, entry_stop=end)
                columns[name] = awkward.to_arrow(values, extensionarray=False)
            yield Chunk(columns, end / rows)
