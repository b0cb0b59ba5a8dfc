"""Finds the Linux libraries that Qt lacks, and installs them or says how to. It needs nothing installed."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

_INSTALLERS = {
    "apt-get": "apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed",
}
# Each library's package under apt, dnf and pacman.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
_FOR_A_DISPLAY = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
_FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def _has_font() -> bool:
    return any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))


def missing(display: bool, fonts: bool = True) -> dict[str, tuple[str, ...]]:
    wanted = _ALWAYS | (_FOR_A_DISPLAY if display else {})
    lacking: dict[str, tuple[str, ...]] = {name: each for name, each in wanted.items() if not _loads(name)}
    return lacking if not fonts or _has_font() else lacking | {"a font": _FONT}


def _installer(lacking: dict[str, tuple[str, ...]]) -> tuple[str, list[str]]:
    """This system's package manager, if it is a known one, and its command."""
    for place, (program, command) in enumerate(_INSTALLERS.items()):
        if shutil.which(program):
            return program, [*command.split(), *sorted({each[place] for each in lacking.values()})]
    return "", []


def advice(lacking: dict[str, tuple[str, ...]]) -> str:
    (program, command), sudo = _installer(lacking), "" if _is_root() else "sudo "
    start = f"The window needs what this system lacks: {', '.join(lacking)}."
    if not program:
        return f"{start} Install that with its package manager, and try again."
    update = f"{sudo}apt-get update && " if program == "apt-get" else ""
    return f"{start} Run this, then try again:\n\n    {update}{sudo}{' '.join(command)}\n"


def install(lacking: dict[str, tuple[str, ...]]) -> None:
    """As root on apt, install. Otherwise exit with the command that would."""
    if not lacking:
        return
    program, command = _installer(lacking)
    if not program:
        print(advice(lacking), file=sys.stderr)
    elif program != "apt-get" or not _is_root():
        sys.exit(advice(lacking))
    else:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        # One unreachable source fails the update, while the packages may still be had.
        subprocess.run(["apt-get", "update"], env=quiet, check=False)
        subprocess.run(command, env=quiet, check=True)
