"""Collects the licences of all that the standalone folder ships. ranbox.spec runs it."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).resolve().parent
_QT = "LGPL-3.0.txt", "GPL-3.0.txt"
_SUPPLIED = {"pyside6-essentials": (*_QT, "ICU.txt"), "shiboken6": _QT, "liac-arff": ("liac-arff.txt",)}
"""Texts in licences/, for the packages that are installed without theirs."""
_NOTICE = re.compile(r"(^|/)(licen[sc]es?|copying|notice|copyright)(?![^/]*\.pyc?$)|\.spdx$", re.IGNORECASE)
_PREFACE = """RanBox GUI is under the MIT licence, in RanBox.txt. It comes with the software listed below, whose
licences are in the folders beside this file.

Qt and Qt for Python (PySide6 and Shiboken6) are copyright The Qt Company Ltd. and other contributors, and are used
under the GNU Lesser General Public License, version 3. Their sources are at https://download.qt.io/official_releases/
and the notices of the code within Qt at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

Qt and the other libraries under the LGPL are separate files, which you may replace with your own builds. They are
unchanged, except that their symbols may be stripped. The source of a Python package is linked from its page on PyPI,
and that of a system package is had from its distribution, with `apt-get source NAME=VERSION`.
"""


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _python_packages(left: set[Path], folder: Path) -> list[str]:
    """Copies the notices of the packages that own any of these files, and takes their files out of the set."""
    listed = []
    for package in metadata.distributions():
        home = Path(str(package.locate_file(""))).resolve()
        files = {home / each: each for each in package.files or () if ".." not in each.parts}
        if left.isdisjoint(files):
            continue
        left.difference_update(files)
        name = re.sub(r"[-_.]+", "-", package.name).lower()
        notices = {path: str(each) for path, each in files.items() if _NOTICE.search(each.as_posix())}
        notices |= {HERE / "licences" / each: each for each in _SUPPLIED.get(name, ())}
        if not notices:
            raise SystemExit(
                f"{name} comes without its licence. Add that to packaging/licences and notices.py."
            )
        for path, within in notices.items():
            # Without the name of the .dist-info folder, paths stay short enough for Windows.
            _copy(path, folder / name / re.sub(r"^[^/]*\.dist-info/(licenses/)?", "", within))
        listed.append(f"{name} {package.version}")
    return sorted(listed)


def _dpkg(*arguments: str) -> list[str]:
    """The lines that dpkg-query prints. It fails if any one file has no package, and still answers for the others."""
    answer = subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True, check=False)
    return answer.stdout.splitlines()


def _system_packages(left: set[Path], folder: Path) -> list[str]:
    """The same for the libraries of Debian and its relatives."""
    if not left or not shutil.which("dpkg-query"):
        return []
    owners = set()
    # dpkg may know a file of /usr/lib by its name under /lib.
    for line in _dpkg("--search", *(f"*/{path.name}" for path in left)):
        owner, _, path = line.partition(": ")
        if (found := Path(path).resolve()) in left and " " not in owner:
            left.remove(found)
            owners.add(owner)
    if not owners:
        return []
    for name in {owner.partition(":")[0] for owner in owners}:
        _copy(Path("/usr/share/doc", name, "copyright"), folder / "system" / f"{name}.txt")
    # Those files refer to these for the whole texts.
    shutil.copytree("/usr/share/common-licenses", folder / "system" / "common-licenses", dirs_exist_ok=True)
    return _dpkg("--show", "--showformat=system/${Package} ${Version}\n", *sorted(owners))


def write_notices(sources: Iterable[str | None], folder: Path) -> list[Path]:
    """Takes the files that are shipped, where they came from, and returns those of which no licence is known."""
    left = {Path(each).resolve() for each in sources if each and Path(each).is_absolute()}
    library, base = Path(sysconfig.get_path("stdlib")).resolve(), Path(sys.base_prefix).resolve()
    _copy(HERE.parent / "LICENSE", folder / "RanBox.txt")
    _copy((base if sys.platform == "win32" else library) / "LICENSE.txt", folder / "Python.txt")
    listed = [f"Python {sys.version.split()[0]}", *_python_packages(left, folder)]
    ours = [HERE, HERE.parent / "ranbox_gui", HERE.parent / "build"]
    left = {
        path
        for path in left
        if not any(path.is_relative_to(each) for each in ours)
        and not (path.is_relative_to(library) and "site-packages" not in path.parts)
        and not path.name.startswith(("libpython3", "python3"))
    }
    listed += _system_packages(left, folder)
    (folder / "README.txt").write_text("\n".join([_PREFACE, *listed, ""]), encoding="utf-8")
    return sorted(left)
