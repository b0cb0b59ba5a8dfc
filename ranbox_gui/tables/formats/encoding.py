"""Finds a text file's encoding, and reads it in blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import chardet

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.formats.source import FORMATS, Source

T = TypeVar("T")
_DAMAGED_UTF8 = "utf-8-replace"
"""UTF-8 in which each stray byte becomes U+FFFD."""
# chardet knows languages, so a table's digits and repeats only mislead it. It is shown each word once.
_WORD = re.compile(rb'[^\x00-\x20,;"0-9.]+')
_SAMPLE_BYTES = 2**17
_PARSED_GROWTH = 4
_FIRST_BLOCK_BYTES, _BLOCK_BYTES = 2**18, 2**24


def _detected(sample: bytes) -> str:
    name = chardet.detect(sample, encoding_era=chardet.EncodingEra.MODERN_WEB, compat_names=False)["encoding"]
    if name is None:
        raise InputError(f"it is binary data of an unknown kind. {FORMATS}")
    return name


def _checked(name: str) -> str:
    if name == _DAMAGED_UTF8:
        return name
    try:
        "".encode(name)
    except (LookupError, ValueError) as error:
        raise InputError(f"{name!r} is not a known encoding. Try utf-8, utf-16 or cp1252.") from error
    return codecs.lookup(name).name


def _last_break(text: bytes) -> int:
    """The place just after the last line end that is not inside quotes, as far as their count can tell."""
    last = end = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, end) if b'"' in text else 0
    for _ in range(1000):
        if quotes % 2 == 0 or not end:
            break
        start = text.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - text.count(b'"', start, end), start
    return end if end and quotes % 2 == 0 else last


def line_blocks(source: Source, encoding: str, any_length: bool = False) -> Iterator[tuple[bytes, float]]:
    """Blocks whose every line ends in LF, with the fraction read. The first is small, for a quick look."""
    is_damaged = encoding == _DAMAGED_UTF8
    decoder = codecs.getincrementaldecoder("utf-8" if is_damaged else encoding)(
        "replace" if is_damaged else "strict"
    )
    rest, size, total = b"", _FIRST_BLOCK_BYTES, 0
    with source.open() as (stream, done):
        while True:
            raw = stream.read(size)
            is_first, is_last, size, total = not total, len(raw) < size, _BLOCK_BYTES, total + len(raw)
            limits.check_unpacked(total)
            if encoding != "utf-8" or not raw.isascii() or decoder.getstate()[0]:
                decoded = decoder.decode(raw, is_last)
                raw = (decoded.lstrip("\ufeff") if is_first else decoded).encode()
            text, held = rest + raw, b""
            if b"\r" in text:
                # A CR at the very end may be half of a CRLF.
                if text.endswith(b"\r") and not is_last:
                    text, held = text[:-1], b"\r"
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if b"\0" in text:
                raise InputError(
                    "it has zero bytes among its text, so it is damaged, or in another encoding (--encoding)."
                )
            if is_last:
                if text := text.rstrip(b"\x1a\n"):
                    yield text + b"\n", 1.0
                return
            end = _last_break(text)
            rest = text[end:] + held
            limits.check_memory(_PARSED_GROWTH * len(rest))
            if len(rest) > limits.MOST_LINE_BYTES and not any_length:
                raise InputError(
                    f"it has a line longer than the limit of {limits.MOST_LINE_BYTES // 2**20} MiB."
                )
            if end:
                yield text[:end], done()


def decoding(source: Source, request: Request, read: Callable[[str], Iterator[T]]) -> Iterator[T]:
    """`read(encoding)`, started over with what chardet finds if the text turns out not to be UTF-8."""
    given, notices, head = request.options.encoding, list(request.notices), source.head(4096)
    # UTF-16 without a mark would pass for UTF-8, but for its zero bytes.
    codec = _checked(given) if given else _detected(head) if b"\0" in head else "utf-8"
    while True:
        request.detected["encoding"] = codec
        if not given and not codec.startswith("utf"):
            request.notices[:] = [
                *notices,
                f"The text is read as {codec}. If letters or signs look wrong, choose another (--encoding): "
                "cp1252 is usual in Western Europe and the Americas.",
            ]
        try:
            yield from read(codec)
            return
        except UnicodeDecodeError as error:
            start = error.object.rfind(b"\n", 0, max(error.start - _SAMPLE_BYTES // 2, 0)) + 1
            words = dict.fromkeys(_WORD.findall(error.object[start : error.start + _SAMPLE_BYTES]))
            found = _detected(b" ".join(words)) if not given and codec == "utf-8" else codec
            if found == codec:
                cause = (
                    f"it is not valid {codec} text. It may be cut short, or in another encoding (--encoding)."
                )
                raise InputError(cause) from error
            codec = found
