import ast
from pathlib import Path

import pytest


def pins_of(text):
    return [tuple(line.split("==")) for line in text.splitlines() if "==" in line]


@pytest.mark.parametrize(
    ("machine", "qt", "numba"),
    [
        (("Linux", "x86_64", (2, 34), (3, 14)), None, None),
        (("Linux", "x86_64", (2, 28), (3, 11)), "6.9.3", None),
        (("Linux", "aarch64", (2, 36), (3, 11)), "6.8.0.2", None),
        (("macOS", "arm64", (13,), (3, 12)), "6.11.3", None),
        (("macOS", "x86_64", (12,), (3, 13)), "6.9.3", "0.62.1"),
        (("macOS", "x86_64", (15,), (3, 11)), None, "0.62.1"),
        (("Windows", "amd64", (), (3, 14)), None, None),
    ],
)
def test_older_machines_get_the_versions_that_have_wheels(script, machine, qt, numba):
    machines, text = script("machines"), script("bootstrap").CONSTRAINTS.read_text()
    usual, pins = dict(pins_of(text)), pins_of(machines.constraints(text, machines.Machine(*machine)))
    assert sorted(name for name, _ in pins) == sorted(usual)
    chosen = dict(pins)
    assert chosen["pyside6-essentials"] == chosen["shiboken6"] == (qt or usual["shiboken6"])
    assert chosen["numba"] == (numba or usual["numba"])
    assert qt or numba or chosen == usual


@pytest.mark.parametrize(
    ("machine", "said"),
    [
        (("Linux", "x86_64", (2, 41), (3, 15)), "Python 3.11 to 3.14"),
        (("macOS", "x86_64", (15,), (3, 14)), "Python 3.11 to 3.13"),
        (("Linux", "x86_64", (2, 28), (3, 14)), "Python 3.11 to 3.13"),
        (("Linux", "x86_64", (2, 17), (3, 11)), "glibc 2.28 or later"),
        (("Linux", "x86_64", (), (3, 11)), "glibc 2.28 or later"),
        (("macOS", "arm64", (11,), (3, 11)), "macOS 12 or later"),
        (("Windows", "arm64", (), (3, 12)), "Windows on ARM"),
        (("Linux", "ppc64le", (2, 34), (3, 12)), "Linux on ppc64le"),
    ],
)
def test_the_set_up_refuses_a_machine_without_wheels_before_it_installs(script, monkeypatch, machine, said):
    machines, bootstrap = script("machines"), script("bootstrap")
    monkeypatch.setattr(machines, "this_machine", lambda: machines.Machine(*machine))
    monkeypatch.setattr(bootstrap, "prepare_system", lambda **_: pytest.fail("It began to install."))
    monkeypatch.setattr(bootstrap, "prepare_environment", lambda *_: pytest.fail("It began to install."))
    with pytest.raises(SystemExit, match=said):
        bootstrap.main(["app"])


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (("Linux", "x86_64", "4.18.0"), ("Linux", "x86_64", (2, 28))),
        (("Darwin", "arm64", "22.6.0"), ("macOS", "arm64", (13,))),
        (("Windows", "ARM64", "11"), ("Windows", "amd64", ())),
    ],
)
def test_a_machine_is_recognised(script, monkeypatch, said, expected):
    machines = script("machines")
    for name, answer in zip(("system", "machine", "release"), said, strict=True):
        monkeypatch.setattr(machines.platform, name, lambda answer=answer: answer)
    monkeypatch.setattr(machines.platform, "libc_ver", lambda: ("glibc", "2.28"))
    monkeypatch.setattr(machines.sysconfig, "get_platform", lambda: "win-amd64")
    found = machines.this_machine()
    assert (found.system, found.processor, found.release) == expected


def test_the_python_of_rhel_8_can_read_the_set_up_and_so_be_told_that_it_is_too_old(script):
    tree = ast.parse(Path(script("bootstrap").__file__).read_bytes(), feature_version=(3, 6))
    assert "__future__" not in [node.module for node in tree.body if isinstance(node, ast.ImportFrom)]


def test_a_call_that_windows_lacks_is_found(script, tmp_path, capfd):
    checker, unix, plain = script("check_platforms"), tmp_path / "unix.py", tmp_path / "plain.py"
    unix.write_text("import os\n\nos.geteuid()\n")
    plain.write_text("import numpy\nfrom dataclasses import dataclass\n")
    assert (checker.touches_system(unix), checker.touches_system(plain)) == (True, False)
    assert not checker.passes([unix], "win32")
    assert "geteuid" in capfd.readouterr().out
