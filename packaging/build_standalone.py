"""Builds dist/RanBox, a folder that runs without Python."""

import shutil
from pathlib import Path

import PyInstaller.__main__

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "dist" / "RanBox"

if __name__ == "__main__":
    places = ["--distpath", str(FOLDER.parent), "--workpath", str(ROOT / "build")]
    PyInstaller.__main__.run([str(ROOT / "packaging" / "ranbox.spec"), "--noconfirm", *places])
    shutil.copy(ROOT / "ranbox_gui" / "window" / "icon.svg", FOLDER / "ranbox-gui.svg")
    for name in ("ranbox-gui.desktop", "add-to-menu.sh"):
        shutil.copy(ROOT / "resources" / name, FOLDER)
    print(f"Built {FOLDER}. Try it with: {FOLDER / 'ranbox-gui'} --self-test")
