"""How a saved analysis refers to a table, or holds it."""

import base64
import dataclasses
import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from ranbox_gui.analysis.migrated_readings import read_as_then
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.behaviour import with_behaviour, without_behaviour
from ranbox_gui.tables.choices import Choices
from ranbox_gui.tables.collect import collect
from ranbox_gui.tables.column import Column, Kind, Role, count_missing, name_of
from ranbox_gui.tables.formats.columnar import parquet_chunks
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import ReadOptions
from ranbox_gui.tables.storage import Storage
from ranbox_gui.tables.table import Table

_PIECE_BYTES = 3 * 2**18


class DataMissing(InputError):
    def __init__(self, stored: str, looked_at: Path) -> None:
        super().__init__(
            f"The analysis's table is no longer at {looked_at}. Locate the file (--locate FILE)."
        )
        self.stored = stored


def fingerprint(table: Table, monitor: Monitor) -> str:
    """A hash of the names and values, so that saving the same table again does not count as a change."""
    digest = hashlib.sha256()
    for column in without_behaviour(table).columns:
        monitor.checkpoint("Fingerprinting the table")
        digest.update(f"{len(column.name)} {column.name} {table.rows}".encode())
        if column.kind in (Kind.TEXT, Kind.INTEGER):
            text = pa.LargeListArray.from_arrays(
                [0, table.rows], column.data.cast(pa.large_string()).fill_null("").combine_chunks()
            )
            digest.update(pc.binary_join(text, pa.scalar("\0", pa.large_string()))[0].as_buffer())
        else:
            values = column.with_blank_code(None).numbers()
            digest.update(np.where(np.isnan(values), np.nan, values).astype("<f8").data)
    return digest.hexdigest()


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # The file is on another Windows drive.
        return path.absolute().as_posix()


def table_data(table: Table, folder: Path, embed: bool, monitor: Monitor) -> dict[str, Any]:
    table = without_behaviour(table)
    data: dict[str, Any] = {"name": table.name, "fingerprint": fingerprint(table, monitor), "path": None}
    if table.origin is not None:
        options = dataclasses.asdict(table.origin.options)
        options["signal_file"] = options["signal_file"] and _relative(Path(options["signal_file"]), folder)
        options["more_files"] = [_relative(Path(each), folder) for each in options["more_files"]]
        data |= {"path": _relative(table.origin.path, folder), "read": options}
        data["choices"] = [dataclasses.asdict(each) for each in table.origin.choices]
    if embed or table.origin is None:
        monitor.checkpoint("Embedding the table")
        sink, places = pa.BufferOutputStream(), table.source_rows(np.arange(table.rows))
        arrays = [*(column.data for column in table.columns), places]
        parquet.write_table(pa.table(arrays, [str(n) for n in range(len(arrays))]), sink, compression="zstd")
        packed = sink.getvalue()
        data["embedded"] = {
            "columns": [
                {
                    "name": c.name,
                    "proposed": c.proposed,
                    "if_mixed": c.proposed_if_mixed,
                    "remark": c.remark,
                    "code": c.blank_code,
                    "storage": asdict(c.storage),
                    "unit": c.unit,
                }
                for c in table.columns
            ],
            "copied_from": [_relative(each, folder) for each in table.files],
            "zoned": [c.name for c in table.columns if c.is_zoned],
            "truth_words": {c.name: c.truth_words for c in table.columns if c.truth_words},
            "notices": list(table.notices),
            "has_repeats": table.has_repeats,
            "where": table.where,
            "computed": dict(table.computed),
            "parquet": [
                base64.b64encode(packed[n : n + _PIECE_BYTES]).decode()
                for n in range(0, len(packed), _PIECE_BYTES)
            ],
        }
    return data


def _embedded_arrays(name: str, pieces: Iterable[str], monitor: Monitor) -> list[pa.ChunkedArray]:
    """The columns of an embedded table, read within the same limits as any file."""
    request, packed = Request(ReadOptions(), monitor), pa.py_buffer(b"".join(map(base64.b64decode, pieces)))
    try:
        return list(collect(parquet_chunks(packed, request), request, f"Unpacking {name}").columns.values())
    except InputError as error:
        raise InputError(
            f"Cannot open the embedded table {name}: {str(error).partition('. Read ')[0].rstrip('.')}."
        ) from error


def _embedded_table(saved: Mapping[str, Any], folder: Path, monitor: Monitor) -> Table:
    name, data, read = str(saved["name"]), saved["embedded"], saved.get("read", {})
    *arrays, places = _embedded_arrays(name, data["parquet"], monitor)
    sources = data.get("copied_from") or [saved["path"], read.get("signal_file"), *read.get("more_files", ())]
    words = {
        key: tuple(tuple(map(str, each)) for each in pair)
        for key, pair in data.get("truth_words", {}).items()
    }
    columns = tuple(
        Column(
            str(c["name"]),
            array,
            Role(c["proposed"]),
            count_missing(array),
            str(c["remark"]),
            Role(c["proposed"]),
            Role(c.get("if_mixed", c["proposed"])),
            is_account=c["proposed"] == Role.ACCOUNT,
            storage=Storage.from_saved(c["storage"]) if "storage" in c else Storage(),
            unit=str(c.get("unit", "")),
        ).with_blank_code(c.get("code") and float(c["code"]))
        for c, array in zip(data["columns"], arrays, strict=True)
    )
    return Table(
        name,
        columns,
        tuple(map(str, data["notices"])),
        has_repeats=bool(data.get("has_repeats")),
        where=data.get("where") and str(data["where"]),
        computed={str(name): str(formula) for name, formula in data.get("computed", {}).items()},
        taken_from=places.to_numpy(),
        copied_from=tuple(folder.resolve() / each for each in sources if each),
    ).written_as(data.get("zoned", ()), words)


def load_table(
    data: Mapping[str, Any], folder: Path, located: Mapping[str, Path], monitor: Monitor
) -> tuple[Table, bool]:
    """The table, and whether it has the values that were saved. If it has not, its file is read afresh.

    `located` gives the new places of files that have moved, by their stored path or their name.
    """

    def is_saved(table: Table) -> bool:
        return bool(fingerprint(table, monitor) == data["fingerprint"])

    def find(stored: str) -> Path:
        path = (
            located.get(stored)
            or located.get(Path(stored).name)
            or Path(os.path.normpath(folder.resolve() / stored))
        )
        if not path.exists():
            raise DataMissing(stored, path)
        return path

    if "embedded" in data:
        table = _embedded_table(data, folder, monitor)
        return table, is_saved(table)
    path, options = find(data["path"]), dict(data["read"])
    options["signal_file"] = options["signal_file"] and str(find(options["signal_file"]))
    options["more_files"] = [str(find(each)) for each in options.get("more_files", ())]
    given = ReadOptions(**options)
    if "earlier" in data:
        return read_as_then(path, given, data["earlier"], is_saved, monitor)
    with suppress(InputError):  # The choices need not fit a file that has changed.
        table = read_file(path, given, monitor, [Choices.from_data(each) for each in data["choices"]])
        if is_saved(table):
            return table, True
    table = read_file(path, given, monitor)
    return table, is_saved(table)


def roles_data(table: Table) -> dict[str, Any]:
    return {
        "roles": {c.name: c.role for c in table.columns},
        "accounts": [c.name for c in table.accounts],
        "has_chosen_accounts": table.has_chosen_accounts,
        "time": name_of(table.time),
        "amount": name_of(table.amount),
        "behaviour": table.behaviour,
        "named": sorted(table.named),
        "mixed": table.mixed,
        "categories": [c.name for c in table.columns if c.is_code],
        "signal": table.signal,
        "without": list(table.without),
    }


def _with_roles(table: Table, data: Mapping[str, Any]) -> Table:
    roles = {name: Role(data["roles"].get(name, Role.IGNORED)) for name in table.names}
    signal = None if data["signal"] is None else str(data["signal"])
    codes = [name for name in data.get("categories", ()) if name in roles]
    table = table.with_categories([c.name for c in table.columns if c.is_code], False).with_categories(codes)
    return dataclasses.replace(
        table.with_accounts([name for name in data["accounts"] if name in roles]).with_roles(roles),
        has_chosen_accounts=bool(data["has_chosen_accounts"]),
        chosen_time=str(data.get("time", "")),
        chosen_amount=str(data.get("amount", "")),
        behaviour=None if data.get("behaviour") is None else bool(data["behaviour"]),
        named=frozenset(map(str, data.get("named", ()))),
        mixed=bool(data.get("mixed")),
        signal=signal,
        without=tuple(map(str, data["without"])),
    )


def with_saved_roles(table: Table, data: Mapping[str, Any]) -> Table:
    """Columns that the table has gained since are ignored."""
    # The roles say which behaviour columns there are, and those have saved roles too.
    return _with_roles(with_behaviour(_with_roles(table, data), kept=data["roles"]), data)
