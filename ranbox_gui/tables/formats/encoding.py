"""Finds a text file's encoding, and reads it in blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from ranbox_gui.errors import InputError
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats.request import Request
from ranbox_gui.tables.formats.source import FORMATS, Source

T = TypeVar("T")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DAMAGED_UTF8 = "UTF-8 with stray bytes replaced"
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
# Each national standard puts its frequent characters first, up to this lead byte.
_EVERYDAY = {
    "cp949": ("euc_kr", 0xC8),
    "gb18030": ("gb2312", 0xD7),
    "cp932": ("euc_jp", 0xCF),
    "cp950": ("big5", 0xC6),
}
_PARSED_GROWTH = 4
_FIRST_BLOCK_BYTES, _BLOCK_BYTES = 2**18, 2**24


def _east_asian_page(sample: bytes) -> str | None:
    """The first that gives words of its language's everyday characters. Statistics need more text than a table has."""
    for codec, (standard, last_lead) in _EVERYDAY.items():
        with suppress(UnicodeDecodeError):
            words = re.findall("[^\0-\x7f]+", sample.decode(codec))
            letters = [
                letter.encode(standard, "replace") for word in words if len(word) > 1 for letter in word
            ]
            everyday = sum(len(each) == 2 and 0xA1 <= each[0] <= last_lead for each in letters)
            if everyday > 0.85 * sum(map(len, words)):
                return codec
    return None


def _guess_code_page(sample: bytes) -> str:
    """Western text has an accent here and there, where other scripts have runs of high bytes."""
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f]", as_utf8)) > 3 * as_utf8.count("\ufffd"):
        return _DAMAGED_UTF8
    if east_asian := _east_asian_page(sample[: sample.rfind(b"\n", 0, 2**18) + 1]):
        return east_asian
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        usual = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp1252"]
        if best := from_bytes(lines[: 2**16], cp_isolation=usual).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "cp1252"


def _marked_encoding(head: bytes) -> str:
    """What the bytes show for certain. Otherwise UTF-8, until a byte contradicts it."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    for name, high_bytes, low_bytes in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) < len(low_bytes) / 20:
            return name
    if len(_CONTROL.findall(head)) > len(head) / 100:
        raise InputError(f"it is binary data of an unknown kind. {FORMATS}")
    return "utf-8"


def _checked(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError) as error:
        raise InputError(f"{name!r} is not a known encoding. Try utf-8, utf-16 or cp1252.") from error
    return codecs.lookup(name).name


def _last_break(text: bytes) -> int:
    """Just after the last line end that is not inside quotes, as far as their count can tell."""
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
                    "it has zero bytes among its text, so it is damaged, or in another --encoding."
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
    """`read(encoding)`, started over with a code page if the text turns out not to be UTF-8."""
    given, notices = request.options.encoding, list(request.notices)
    codec = _checked(given) if given else _marked_encoding(source.head(4096))
    while True:
        request.detected["encoding"] = codec
        try:
            yield from read(codec)
            return
        except UnicodeDecodeError as error:
            if given or codec != "utf-8":
                cause = f"it is not valid {codec} text. It may be cut short, or in another --encoding."
                raise InputError(cause) from error
            codec = _guess_code_page(error.object)
            notice = f"The text is read as {codec}, since it is not valid UTF-8. "
            notice += "If letters look wrong, set --encoding."
            request.notices[:] = [*notices, notice]
