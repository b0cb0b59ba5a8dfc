import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from ranbox_gui.analysis import saved
from ranbox_gui.monitor import Monitor

PAPER = ("--method", "ranbox", "--trials", 5)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    for name in ("data", "more", "signal", "reference", "other"):
        pd.DataFrame(rng.random((60, 3)), columns=list("abc")).to_csv(tmp_path / f"{name}.csv", index=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("embed", [(), ("--embed",)])
def test_no_output_replaces_an_input_by_any_path(folder, ranbox, embed):
    sources = "data.csv", "more.csv", "--signal-file", "signal.csv", "--reference", "reference.csv"
    assert ranbox("search", *sources, *PAPER, "--save", "a.ranbox", *embed)[0] == 0
    (folder / "sub").mkdir()
    os.link("data.csv", "hard.csv")
    (folder / "soft.csv").symlink_to("signal.csv")
    (folder / "self.csv").symlink_to("a.ranbox")
    (folder / "link.ranbox").symlink_to("data.csv")
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    for target in ("sub/../data", "more", "signal", "reference", "other", "hard", "soft", "self"):
        for flag in ("--rows", "--boxes"):
            status, _, said = ranbox("export", "a.ranbox", "--apply", "other.csv", flag, f"{target}.csv")
            assert (status, "is the data itself" in said) == (2, True), target
    assert "two outputs" in ranbox("export", "a.ranbox", "--rows", "x.csv", "--boxes", "./x.csv")[2]
    assert "data itself" in ranbox("search", "data.csv", *PAPER, "--save", "link.ranbox")[2]
    assert "data itself" in ranbox("power", "--inject", "a.ranbox", "--out", "reference.csv")[2]
    assert {path: path.read_bytes() for path in folder.glob("*.*")} == before


def test_files_are_written_though_nobody_reads_the_output(folder):
    for arguments in (
        ("search", "data.csv", *PAPER, "--json", "--save", "a.ranbox"),
        ("export", "a.ranbox", "--code", "sql", "--apply", "other.csv", "--rows", "rows.csv"),
    ):
        reading, writing = os.pipe()
        os.close(reading)
        command = [sys.executable, "-u", "-m", "ranbox_gui.cli", *map(str, arguments)]
        subprocess.run(command, stdout=writing, stderr=writing, check=True)
        os.close(writing)
    assert saved.load(folder / "a.ranbox", {}, Monitor()).analysis.runs
    assert (folder / "rows.csv").read_text().startswith('"a","b","c"')


def test_a_place_that_cannot_be_written_is_refused_before_the_search(folder, ranbox):
    status, out, said = ranbox("search", "data.csv", "--save", "absent/a.ranbox")
    assert (status, out, "Cannot write" in said) == (2, "", True)
