"""Recognises a file by its content, and looks inside gzip, bzip2, xz and zip."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import limits

_HDF5 = b"\x89HDF\r\n\x1a\n"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.open,
}
_SIGNATURES = {
    b"PAR1\x15": "columnar",
    b"ARROW1": "columnar",
    b"FEA1": "columnar",
    b"root\0": "root",
    b"\x93NUMPY": "numpy_files",
    b"SIMPLE  =": "fits",
    b"\xd0\xcf\x11\xe0": "spreadsheet",
    b"SQLite format 3\0": "sqlite",
    _HDF5: "hdf5",
}
ASTRO_TEXT = {
    "ascii.ecsv": r"# %ECSV",
    "votable": r"(?s:\s*<(?=VOTABLE|.*<(\w+:)?VOTABLE\b))",
    "ascii.ipac": r"(\\[^\n]*\n|\s*\n)*+(\|[^\n]*\|[ \r]*\n){1,4}+[^|\n]*\w[^|\n]*(\n|$)",
    "ascii.mrt": r"Title:(?s:.*)\nByte-by-byte Description",
}
"""How each begins, by astropy's name for it."""
STATISTICAL = {
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "sav": rb"\$FL[23]@\(#\)",
    "por": rb"(?s:.{40})ASCII SPSS PORT FILE",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
}
"""How each begins, by pyreadstat's name for it."""
_EVENT_RECORDS = {
    r"(?s:\s*(<[?!].*?)?<LesHouchesEvents\b)": (
        "a Les Houches event file (LHE), which lists particles and is not a table. Convert it to Parquet with "
        "pylhe, or to ROOT with ExRootLHEFConverter."
    ),
    r"\s*HepMC::": (
        "a HepMC event file, which lists particles and is not a table. Make a table of it with pyhepmc, or a "
        "ROOT file with Delphes."
    ),
}
_NOT_TABLES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard, and must be unpacked first",
    b"\x80\x04\x95": "a pickle, which could run code when opened",
    b"\x80\x05\x95": "a pickle, which could run code when opened",
    b"version https://git-lfs": "a Git LFS pointer to the real file",
}
_TEXT_FORMATS = {
    "astro_text": "|".join(ASTRO_TEXT.values()),
    "json_records": r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[',
    "markup": r"(?is:\s*<(?=html|table|.*<(table|html|(ss:)?workbook)\b))",
    "arff": r"(?i:(\s|%[^\r\n]*+)*+@relation\b)",
}
_BINARY_SUFFIXES = (".parquet", ".feather", ".root", ".h5", ".hdf5", ".npy", ".npz", ".xlsx", ".ods", ".fits")
FORMATS = (
    "RanBox reads delimited text, xlsx, xls, ods, HTML, JSON, SQLite, Parquet, Feather, npy, npz, ARFF, FITS, "
    "ECSV, VOTable, IPAC, HDF5, ROOT, Stata, SPSS and SAS."
)


@dataclass(frozen=True)
class Source:
    path: Path
    member: str | None = None
    """The file's name within a zip archive."""

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], Callable[[], float]]]:
        """The unpacked bytes, and a function that tells how far reading has come."""
        with ExitStack() as stack:
            raw: IO[bytes] = stack.enter_context(self.path.open("rb"))
            size = self.path.stat().st_size
            if self.member is not None:
                archive = stack.enter_context(zipfile.ZipFile(raw))
                size = archive.getinfo(self.member).file_size
                limits.check_unpacked(size)
                raw = stack.enter_context(archive.open(self.member))
            start = raw.read(8)
            raw.seek(0)
            unpack = next((each for magic, each in _COMPRESSED.items() if start.startswith(magic)), None)
            yield stack.enter_context(unpack(raw)) if unpack else raw, lambda: raw.tell() / max(size, 1)

    def head(self, size: int) -> bytes:
        with self.open() as (stream, _):
            return stream.read(size)

    @contextmanager
    def as_plain_file(self, monitor: Monitor) -> Iterator["Source"]:
        """For libraries that need a real file: unpacks to a temporary one if need be."""
        with self.path.open("rb") as file:
            is_plain = self.member is None and not file.read(8).startswith(tuple(_COMPRESSED))
        if is_plain:
            yield self
            return
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            unpacked = Path(folder) / "unpacked"
            with self.open() as (stream, done), unpacked.open("wb") as file:
                while block := stream.read(2**22):
                    monitor.checkpoint("Unpacking", done())
                    file.write(block)
                    limits.check_unpacked(file.tell())
            yield Source(unpacked)


def archive_members(source: Source) -> list[str]:
    with source.open() as (stream, _), zipfile.ZipFile(stream) as archive:
        files = [each for each in archive.infolist() if each.file_size and "__MACOSX" not in each.filename]
    # The largest comes first, since it is more likely the data than a README is.
    return [each.filename for each in sorted(files, key=lambda each: -each.file_size)]


def head_text(source: Source) -> str:
    """The start of the file as text, decoded well enough to tell formats apart."""
    head = source.head(2**16)
    return head.decode("utf-16" if head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")


def format_of(source: Source) -> str:
    """The name of the module that reads it, or "archive"."""
    head = source.head(2**16)
    if not head.strip():
        raise InputError("it is empty.")
    if head.startswith(b"PK\x03\x04") or head.startswith(b"PK\x05\x06"):
        members = archive_members(source)
        if any(name.startswith("xl/workbook.") or name == "content.xml" for name in members):
            return "spreadsheet"
        if not members or "[Content_Types].xml" in members:
            raise InputError(f"it is a zip archive with no table in it. {FORMATS}")
        return "numpy_files" if all(name.endswith(".npy") for name in members) else "archive"
    for signature, name in _SIGNATURES.items():
        if head.startswith(signature):
            return name
    if any(head[offset:].startswith(_HDF5) for offset in (512, 1024, 2048, 4096)):
        return "hdf5"
    if any(re.match(start, head) for start in STATISTICAL.values()):
        return "statistical"
    for signature, what in _NOT_TABLES.items():
        if head.startswith(signature):
            raise InputError(f"it is {what}. {FORMATS}")
    text = head_text(source)
    for start, what in _EVENT_RECORDS.items():
        if re.match(start, text):
            raise InputError(f"it is {what}")
    for name, start in _TEXT_FORMATS.items():
        if re.match(start, text):
            return name
    if re.match(r"(?i)\s*<(\?xml|!doctype)", text):
        raise InputError(f"it is XML of a kind that RanBox does not know. {FORMATS}")
    suffix = Path(source.member or source.path).suffix.lower()
    if suffix in _BINARY_SUFFIXES:
        raise InputError(f"it does not start as a {suffix} file does, so it is damaged or wrongly named.")
    return "delimited"
