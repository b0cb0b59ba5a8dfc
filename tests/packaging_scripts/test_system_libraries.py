import importlib
from pathlib import Path

import pytest


@pytest.fixture
def system(monkeypatch):
    """A pretend Debian that lacks two libraries. `commands` records what would be run."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "packaging")
    module = importlib.import_module("system_libraries")
    monkeypatch.setattr(module, "commands", [], raising=False)
    monkeypatch.setattr(module, "_loads", lambda name: name not in ("libEGL.so.1", "libxcb-cursor.so.0"))
    monkeypatch.setattr(module, "_has_font", lambda: True)
    monkeypatch.setattr(module.shutil, "which", lambda name: name if name == "apt-get" else None)
    monkeypatch.setattr(module.subprocess, "run", lambda command, **_: module.commands.append(command))
    return module


def test_root_installs_what_is_missing(system, monkeypatch):
    monkeypatch.setattr(system.os, "geteuid", lambda: 0, raising=False)
    system.install(system.missing(display=False))
    assert system.commands[-1] == ["apt-get", "install", "-y", "--no-install-recommends", "libegl1"]


def test_others_are_given_the_command(system, monkeypatch):
    monkeypatch.setattr(system.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(SystemExit, match=r"sudo apt-get install .* libegl1 libxcb-cursor0\n"):
        system.install(system.missing(display=True))
    assert not system.commands
