"""Which machines the pinned packages have wheels for, and the older versions that some of them need.

Environment markers cannot say this, since none of them gives the version of glibc.
"""

import platform
import sys
import sysconfig
from dataclasses import dataclass

NEWEST_PYTHON = 3, 14
"""h5py has no wheels for a later one."""
# For each system and processor: the oldest release that each Qt has wheels for, newest first. None is the pinned Qt.
_QT: dict[tuple[str, str], dict[tuple[int, ...], str | None]] = {
    ("Linux", "x86_64"): {(2, 34): None, (2, 28): "6.9.3"},
    ("Linux", "aarch64"): {(2, 39): None, (2, 31): "6.8.0.2"},
    ("macOS", "arm64"): {(14,): None, (13,): "6.11.3", (12,): "6.9.3"},
    ("macOS", "x86_64"): {(14,): None, (13,): "6.11.3", (12,): "6.9.3"},
    ("Windows", "amd64"): {(): None},
}
_QT_TO_PYTHON_3_13 = "6.8.0.2", "6.9.3"
"""These Qt releases refuse a later Python."""
_INTEL_MAC = {"llvmlite": "0.45.1", "numba": "0.62.1", "numpy": "2.3.5"}
"""The last numba with wheels for it, which ends at Python 3.13."""
_DARWIN_AHEAD = 9
"""Darwin 21 is macOS 12. The version of macOS itself is given as 10.16 to a Python built with older tools."""


class Unsupported(Exception):
    pass


@dataclass(frozen=True)
class Machine:
    system: str
    processor: str
    release: tuple[int, ...]
    """The release of glibc on Linux, where it is empty for another C library, and of macOS."""
    python: tuple[int, int]


def this_machine() -> Machine:
    system, processor = platform.system(), platform.machine()
    release: tuple[int, ...] = ()
    if system == "Windows":
        # What counts is what Python was built for, which may be emulated.
        processor = sysconfig.get_platform().removeprefix("win-")
    elif system == "Darwin":
        system, release = "macOS", (int(platform.release().split(".")[0]) - _DARWIN_AHEAD,)
    elif platform.libc_ver()[0] == "glibc":
        release = tuple(map(int, platform.libc_ver()[1].split(".")[:2]))
    if sys.maxsize < 2**32:
        processor = "32 bits"
    return Machine(system, processor, release, sys.version_info[:2])


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def older_pins(machine: Machine) -> dict[str, str]:
    """The versions that replace the usual ones. It raises `Unsupported` where no set of wheels is known."""
    kind = machine.system, machine.processor
    if kind == ("Windows", "arm64"):
        raise Unsupported(
            "RanBox needs hdf5plugin, which has no wheels for Windows on ARM. Try a Python for x64."
        )
    if kind not in _QT:
        raise Unsupported(f"RanBox's libraries have no wheels for {machine.system} on {machine.processor}.")
    fitting = [qt for oldest, qt in _QT[kind].items() if machine.release >= oldest]
    if not fitting:
        name = "glibc" if machine.system == "Linux" else machine.system
        raise Unsupported(f"RanBox needs {name} {_dotted(min(_QT[kind]))} or later on {machine.processor}.")
    is_intel_mac = kind == ("macOS", "x86_64")
    newest = (3, 13) if is_intel_mac or fitting[0] in _QT_TO_PYTHON_3_13 else NEWEST_PYTHON
    if machine.python > newest:
        raise Unsupported(
            f"RanBox's libraries have no wheels for Python {_dotted(machine.python)} on this machine. "
            f"Run this with Python 3.11 to {_dotted(newest)}."
        )
    pins = dict(_INTEL_MAC) if is_intel_mac else {}
    if fitting[0]:
        pins |= {"pyside6-essentials": fitting[0], "shiboken6": fitting[0]}
    return pins


def constraints(usual: str, machine: Machine) -> str:
    """The text of a constraints file, with this machine's versions in place of the usual ones."""
    older = older_pins(machine)
    kept = [line for line in usual.splitlines() if line.partition("==")[0] not in older]
    return "\n".join([*kept, *(f"{name}=={version}" for name, version in older.items()), ""])
