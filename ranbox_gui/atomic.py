"""Writes a file whole or not at all."""

import io
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ranbox_gui.errors import InputError
from ranbox_gui.phrases import listed


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """A new empty file, and the one that it is to replace."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.stem[:40]}.{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device, not a file.")
        draft.touch(exist_ok=False)
        yield draft, target
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` only if the block succeeds."""
    with _draft_beside(path) as (draft, target):
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def buffered(path: Path) -> Iterator[io.BytesIO]:
    """As `replacing`, for a library that cannot report a full disk: it writes to memory."""
    with replacing(path) as draft:
        buffer = io.BytesIO()
        yield buffer
        draft.write_bytes(buffer.getvalue())


def check_suffix(path: Path, allowed: Collection[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path.name} should end in {listed(allowed).replace(' and ', ' or ')}.")
    return path.suffix.lower()


def _are_one_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def refuse_overwriting(outputs: Iterable[Path], inputs: Collection[Path]) -> None:
    """Refuses an output that is an input, by whichever path or link. Nor may two outputs be one file."""
    earlier: list[Path] = []
    for path in outputs:
        if any(_are_one_file(path, each) for each in inputs):
            raise InputError(f"{path.name} is the data itself. Choose another name.")
        if any(_are_one_file(path, each) for each in earlier):
            raise InputError(f"{path.name} is named for two outputs. Choose another name for one.")
        earlier.append(path)


def check_writable(path: Path) -> None:
    """Fails if `path` cannot be written. Call it before long work whose outcome is to go there."""
    with _draft_beside(path):
        pass
