"""Type-checks for the other two of Linux, macOS and Windows, in a fraction of the time of two whole runs.

Only modules that import a part of the standard library which differs between systems are checked, and only
against the standard library. The ordinary run of mypy checks all the rest.
"""

import ast
import os
import subprocess
import sys
from functools import cache
from importlib import resources
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLATFORMS = "linux", "darwin", "win32"
_ALONE = "--no-site-packages", "--follow-imports=skip", "--ignore-missing-imports"
# With other modules unknown, mypy would miscount unpacked arguments, and call needed casts and ignores idle.
_QUIET = "--disable-error-code=call-arg", "--no-warn-unused-ignores", "--no-warn-redundant-casts"


@cache
def _differs(module: str) -> bool:
    """Whether mypy's stubs for this part of the standard library depend on the system."""
    stubs = Path(str(resources.files("mypy"))) / "typeshed" / "stdlib"
    files = [*stubs.glob(f"{module}.pyi"), *stubs.glob(f"{module}/**/*.pyi")]
    return any(b"sys.platform" in path.read_bytes() for path in files)


def touches_system(path: Path) -> bool:
    imported = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            imported += [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported.append(node.module)
    return any(_differs(name.partition(".")[0]) for name in imported)


def passes(files: list[Path], platform: str) -> bool:
    print(f"mypy for {platform}", flush=True)
    options = [f"--platform={platform}", f"--cache-dir={os.devnull}", *_ALONE, *_QUIET]
    return (
        subprocess.run([sys.executable, "-m", "mypy", *options, *files], cwd=ROOT, check=False).returncode
        == 0
    )


if __name__ == "__main__":
    sources = [*ROOT.glob("ranbox_gui/**/*.py"), *ROOT.glob("packaging/**/*.py")]
    chosen = [path.relative_to(ROOT) for path in sources if touches_system(path)]
    results = [passes(chosen, platform) for platform in PLATFORMS if platform != sys.platform]
    sys.exit(0 if all(results) else 1)
