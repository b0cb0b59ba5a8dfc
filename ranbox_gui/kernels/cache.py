"""Where compiled kernels are kept. Importing this does not import numba."""

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

from ranbox_gui.version import __version__


def _processor() -> list[str | None]:
    """What numba compiles for. The machines of a cluster share a home folder, and may differ in this."""
    from llvmlite import binding

    found: list[str | None] = [binding.get_process_triple(), binding.get_host_cpu_name()]
    # Where LLVM cannot list the features, numba goes by the name alone.
    with suppress(RuntimeError):
        found.append(binding.get_host_cpu_features().flatten())
    return found + [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")]


@cache
def cache_folder() -> Path | None:
    """A writable folder for this exact code and processor, or None if there is none.

    numba misses edits to a callee in another file, so the name is a digest of all the kernels.
    """
    here = Path(__file__).parent
    compilers = [metadata.version(name) for name in ("numba", "llvmlite", "numpy")]
    digest = hashlib.sha256(f"{__version__} {sys.version} {compilers} {_processor()} {here}".encode())
    digest.update(b"".join(path.read_bytes() for path in sorted(here.glob("*.py"))))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ranbox-gui", appauthor=False)
    folder = Path(root) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def mark_compiled(part: str) -> None:
    if folder := cache_folder():
        (folder / f"{part}.compiled").touch()


def needs_compiling(part: str) -> bool:
    """True if compiling this part of the kernels now, in any process, would save later ones the wait."""
    folder = cache_folder()
    return folder is not None and not (folder / f"{part}.compiled").exists()
