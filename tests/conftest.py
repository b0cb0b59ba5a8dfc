import os

import pytest

from ranbox_gui.cli.main import main

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture
def ranbox(capsys):
    """Runs the command, and returns its status, output and notices."""

    def run(*arguments):
        status = main([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return run
