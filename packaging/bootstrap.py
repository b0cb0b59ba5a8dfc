"""Makes an environment from pinned versions in .venv, then opens the window, tests or builds.

python3 packaging/bootstrap.py app [FILE | --self-test]
python3 packaging/bootstrap.py test [PYTEST ARGUMENTS]
python3 packaging/bootstrap.py lowest [PYTEST ARGUMENTS]
python3 packaging/bootstrap.py build
python3 packaging/bootstrap.py libraries
"""

import hashlib
import importlib.util
import os
import runpy
import subprocess
import sys
from pathlib import Path

# Python 3.6, which is python3 on RHEL 8, must be able to parse this file and get this far.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"RanBox needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
        "Install a newer one and run this with it, for example as python3.11."
    )

import machines

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
IN_PARALLEL = ["--numprocesses=2", "--dist=worksteal"]
# Packages are installed without bytecode, and each process that a test starts would compile them again.
HEADLESS = os.environ | {"QT_QPA_PLATFORM": "offscreen", "PYTHONDONTWRITEBYTECODE": ""}
CHECKS = (
    ["-m", "ruff", "check"],
    ["-m", "ruff", "format", "--check"],
    ["-m", "mypy"],
    ["packaging/check_platforms.py"],
    ["-c", "from importlinter.cli import lint_imports_command as main; main()"],
)


def pins_for_this_machine() -> str:
    try:
        return machines.constraints(CONSTRAINTS.read_text(), machines.this_machine())
    except machines.Unsupported as reason:
        sys.exit(str(reason))


def prepare_system(display: bool) -> None:
    # Importing it would import the package, whose dependencies are not installed yet.
    system = runpy.run_path(str(ROOT / "ranbox_gui" / "window" / "system_libraries.py"))
    lacking = system["missing"](display)
    if importlib.util.find_spec("ensurepip") is None:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        lacking["ensurepip"] = (f"python{version}-venv", "python3-pip", "python-pip")
    system["install"](lacking)


def prepare_environment(extras: str, pins: str) -> None:
    """Does nothing if the last set-up used the same Python, folder and pins."""
    recipe = f"{sys.version} {ROOT} {pins}".encode() + (ROOT / "pyproject.toml").read_bytes()
    made = ENVIRONMENT / f"made-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if not made.exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", ENVIRONMENT], check=True)
        made.touch()
    installed = ENVIRONMENT / f"installed-{extras}"
    if not installed.exists():
        print("Installing the pinned packages into .venv. This happens once.", flush=True)
        target = f".[{extras}]" if extras else "."
        constraints = Path(ENVIRONMENT.name, CONSTRAINTS.name)
        (ROOT / constraints).write_text(pins)
        subprocess.run(
            [PYTHON, "-m", "pip", "install", "--no-compile", "-c", constraints, "-e", target],
            cwd=ROOT,
            check=True,
        )
        if not extras:
            # Without this, a first start would make the bytecode in five processes at once, while the kernels compile.
            options = "-qq", "-j0", "-x", r"[/\\]tests[/\\]"
            subprocess.run(
                [PYTHON, "-m", "compileall", *options, ENVIRONMENT.name, "ranbox_gui"], cwd=ROOT, check=False
            )
        installed.touch()


def test_lowest(arguments: list[str]) -> int:
    """Runs the tests in an environment of their own, with the oldest dependencies that pyproject.toml allows."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    pins, folder = [each.split(",")[0].replace(">=", "==") for each in wanted], ROOT / ".venv-lowest"
    python = folder / PYTHON.relative_to(ENVIRONMENT)
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run(
        [python, "-m", "pip", "install", "--no-compile", *pins, "-e", ".[test]"], cwd=ROOT, check=True
    )
    tests = [str(python), "-m", "pytest", *(arguments or IN_PARALLEL)]
    return subprocess.run(tests, cwd=ROOT, env=HEADLESS, check=False).returncode


def check_while_compiling() -> None:
    """On a new machine the self-test is a first start. It fills the kernels' cache once, for all test workers."""
    with subprocess.Popen(
        [PYTHON, "-m", "ranbox_gui.window", "--self-test"], cwd=ROOT, env=HEADLESS
    ) as started:
        for check in CHECKS:
            subprocess.run([PYTHON, *check], cwd=ROOT, env=HEADLESS, check=True)
    if started.returncode:
        raise subprocess.CalledProcessError(started.returncode, started.args)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in ("app", "test", "lowest", "build", "libraries"):
        print(__doc__, file=sys.stderr)
        return 2
    command, rest = arguments[0], arguments[1:]
    pins = pins_for_this_machine()
    if sys.platform == "linux":
        prepare_system(display=command in ("app", "build"))
    if command == "libraries":
        return 0
    if command == "lowest":
        return test_lowest(rest)
    if command == "app":
        prepare_environment("", pins)
        return subprocess.run([PYTHON, "-m", "ranbox_gui.window", *rest], check=False).returncode
    if command == "build":
        prepare_environment("standalone", pins)
        return subprocess.run([PYTHON, ROOT / "packaging" / "build_standalone.py"], check=False).returncode
    prepare_environment("test", pins)
    if not rest:
        check_while_compiling()
    subprocess.run([PYTHON, "-m", "pytest", *(rest or IN_PARALLEL)], cwd=ROOT, env=HEADLESS, check=True)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError as failure:
        sys.exit(f"This step failed, for the reason above: {' '.join(map(str, failure.cmd))}")
    except KeyboardInterrupt:
        sys.exit(130)
