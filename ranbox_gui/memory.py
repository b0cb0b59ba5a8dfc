"""How much more memory this process can have."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# The folder, the limit, the use, and the part of it that is cached files: in version 2 and in version 1.
_FILES = {
    "": ("", "memory.max", "memory.current", ("active_file", "inactive_file")),
    "memory": (
        "memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def _room_in_groups() -> Iterator[int]:
    """Slurm and Docker set limits through control groups, on the process's own or on any above it."""
    lines = _MEMBERSHIP.read_text().splitlines() if _MEMBERSHIP.exists() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        for mount, limit, use, caches in (_FILES[each] for each in controllers.split(",") if each in _FILES):
            own = Path(group.lstrip("/"))
            for folder in (_GROUPS / mount / each for each in (own, *own.parents)):
                # Without a limit, the file is absent or says "max".
                with suppress(OSError, ValueError):
                    room = int((folder / limit).read_text())
                    with suppress(OSError):
                        room -= int((folder / use).read_text())
                        facts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                        room += sum(int(facts.get(name, 0)) for name in caches)
                    yield room


def _room_in_limits() -> Iterator[int]:
    """The bytes left under the limits that `ulimit -v` and `ulimit -d` set."""
    process = psutil.Process()
    for name, use in (("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")):
        if hasattr(psutil, name) and (limit := process.rlimit(getattr(psutil, name))[0]) > 0:
            yield limit - getattr(process.memory_info(), use)


def available_bytes() -> int:
    return max(min([psutil.virtual_memory().available, *_room_in_groups(), *_room_in_limits()]), 0)
