"""Builds dist/RanBox, a folder that runs without Python."""

import shutil
import subprocess
import sys
from pathlib import Path

import PyInstaller.__main__

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "dist" / "RanBox"


def strip_libraries() -> None:
    """Symbols are a quarter of the folder. Stripping can break a library that was edited after linking."""
    stripped = FOLDER / "stripped"
    for path in FOLDER.rglob("*.so*"):
        if path.is_symlink() or path.parent.suffix == ".libs":
            continue
        steps = ["strip", "--strip-unneeded", "-o", str(stripped), str(path)], ["ldd", str(stripped)]
        if all(subprocess.run(step, check=False, capture_output=True).returncode == 0 for step in steps):
            stripped.replace(path)
    stripped.unlink(missing_ok=True)


if __name__ == "__main__":
    places = ["--distpath", str(FOLDER.parent), "--workpath", str(ROOT / "build")]
    PyInstaller.__main__.run([str(ROOT / "packaging" / "ranbox.spec"), "--noconfirm", *places])
    if sys.platform == "linux":
        if shutil.which("strip"):
            strip_libraries()
        # Here the two programs differ only in name.
        (FOLDER / "ranbox").unlink()
        (FOLDER / "ranbox").hardlink_to(FOLDER / "ranbox-gui")
    shutil.copy(ROOT / "ranbox_gui" / "window" / "icon.svg", FOLDER / "ranbox-gui.svg")
    for name in ("ranbox-gui.desktop", "add-to-menu.sh"):
        shutil.copy(ROOT / "resources" / name, FOLDER)
    print(f"Built {FOLDER}. Try it with: {FOLDER / 'ranbox-gui'} --self-test")
