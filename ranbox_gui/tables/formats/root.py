"""ROOT's TTree, TNtuple and RNTuple, through uproot."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import awkward
import uproot

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed
from ranbox_gui.tables.formats.request import Chunk, Request, wholes_of
from ranbox_gui.tables.formats.source import Source

_TABLES = ("TTree", "TNtuple", "TNtupleD", "ROOT::RNTuple")
_TRIED_ROWS = 100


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


def _array(branch: Any, start: int, end: int) -> Any:
    return awkward.to_arrow(branch.array(entry_start=start, entry_stop=end), extensionarray=False)


def _is_readable(branch: Any, edition: int) -> bool:
    """Some C++ types fail only once they are read. Bytes that do not unpack are damage, and are not passed over."""
    # Plain numbers can always be read. Format 2 left out a list of leaves that had an array among them.
    if isinstance(branch.interpretation, uproot.AsDtype) and edition > 2:
        return True
    try:
        branch.interpretation.awkward_form(branch.file)
        if isinstance(branch.interpretation, uproot.AsObjects | uproot.AsJagged):
            _array(branch, 0, min(_TRIED_ROWS, int(branch.num_entries)))
    except (OSError, zlib.error):
        raise
    except Exception:
        return False
    return True


def _branches(tree: Any, request: Request) -> list[tuple[str, Any]]:
    if not isinstance(tree, uproot.TTree):
        return [(name, tree[name]) for name in tree.keys(recursive=False)]
    leaves = [branch for branch in tree.itervalues(recursive=True) if not branch.branches]
    wholes = None if request.options.read is None else wholes_of(*request.options.read)
    asked = (branch for branch in leaves if wholes is None or branch.name in wholes)
    skipped = [branch for branch in asked if not _is_readable(branch, request.options.edition)]
    if skipped and len(skipped) == len(leaves):
        raise InputError(f"its branches hold only C++ objects: {listed(b.name for b in skipped)}.")
    if skipped:
        request.notices.append(f"Not read, because they hold C++ objects: {listed(b.name for b in skipped)}.")
    return [(branch.name, branch) for branch in leaves if not any(branch is each for each in skipped)]


def chunks(source: Source, request: Request) -> Iterator[Chunk]:
    with _open(source) as file:
        tree = file[request.part]
        branches, rows = _branches(tree, request), int(tree.num_entries)
        chosen = request.choose([name for name, _ in branches], rows)
        for start, end in request.spans(rows, len(chosen)):
            columns = {}
            for place, name in chosen.items():
                request.monitor.checkpoint(
                    "Reading the tree", (start + (end - start) * place / len(branches)) / rows
                )
                columns[name] = _array(branches[place][1], start, end)
            yield Chunk(columns, end / rows)
