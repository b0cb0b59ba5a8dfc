import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest


def test_shipped_packages_bring_their_licences_and_unknown_files_are_named(script, tmp_path):
    stranger, folder = tmp_path / "libstranger.so", tmp_path / "licences"
    shipped = [find_spec(name).origin for name in ("PySide6", "numpy", "arff", "json", "ranbox_gui")]
    assert script("notices").write_notices([*shipped, str(stranger), None, "-"], folder) == [
        stranger.resolve()
    ]
    assert "LESSER GENERAL PUBLIC" in (folder / "pyside6-essentials" / "LGPL-3.0.txt").read_text()
    assert b"NumPy Developers" in (folder / "numpy" / "LICENSE.txt").read_bytes()
    assert "Permission is hereby granted" in (folder / "liac-arff" / "liac-arff.txt").read_text()
    expected = {"README.txt", "RanBox.txt", "Python.txt", "pyside6-essentials", "numpy", "liac-arff"}
    assert {each.name for each in folder.iterdir()} == expected
    assert "\npyside6-essentials 6." in (folder / "README.txt").read_text()


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="Only Debian's packages are looked up.")
def test_a_library_of_the_system_brings_its_licence(script, tmp_path):
    library = next(Path("/usr/lib").glob("*/libglib-2.0.so.0"))
    assert script("notices").write_notices([str(library)], tmp_path) == []
    assert b"LGPL" in next(tmp_path.glob("system/libglib2*.txt")).read_bytes()
    assert (tmp_path / "system" / "common-licenses" / "LGPL-2.1").is_file()
