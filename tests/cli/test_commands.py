import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import ranbox_gui
from tests.samples import passes


@pytest.fixture
def csv(ranbox, tmp_path):
    path = tmp_path / "made.csv"
    status, out, notices = ranbox("generate", path, "--rows", 900, "--columns", 8, "--signal-rows", 60)
    assert (status, out) == (0, "")
    assert "900 simulated rows" in notices
    return path


def test_search_json(ranbox, csv):
    status, out, _ = ranbox(
        "search", csv, "--method", "ranbox", "--trials", 80, "--dims", 4, "--label", "signal", "--json"
    )
    found, frame = json.loads(out), pd.read_csv(csv)
    assert (status, found["rows"], found["subspaces"]) == (0, 900, 80)
    assert found["seconds"] > 0
    assert 0 < len(found["findings"]) < len(found["boxes"])
    for box in found["boxes"] + found["findings"]:
        rows = frame
        for cut in box["cuts"]:
            rows = rows[passes(rows[cut["column"]], cut["low"], cut["high"])]
        assert (box["n_in"], box["n_signal"]) == (len(rows), rows["signal"].sum())
        assert box["score"] == pytest.approx(box["n_in"] / (box["n_expected"] + 1))
        assert box["p_global"] is box["p_holdout"] is None
    from_python = ranbox_gui.search(ranbox_gui.read_table(csv), method="ranbox", trials=80, dims=4)
    assert [box["score"] for box in found["boxes"]] == [box.score for box in from_python.boxes]


def test_search_text_and_notices(ranbox, csv):
    status, out, notices = ranbox(
        "search", csv, "--preset", "synthetic", "--trials", 30, "--dims", 3, "--cvr", 2, "--pca", 4
    )
    assert status == 0
    assert "Searched 30 subspaces of 900 rows" in out
    assert "Z_PL = " in out
    assert "PC" in out
    assert "signific" not in out.lower()
    assert "CVR removed" in notices
    assert "PCA kept 4 components of 6" in notices


def test_inspect(ranbox, csv):
    found = json.loads(ranbox("inspect", csv, "--columns", "x0, x3", "--json")[1])
    assert found["rows"] == 900
    assert found["columns"][-1] == {"name": "signal", "kind": "integer", "role": "label", "missing": 0}
    assert [c["name"] for c in found["columns"] if c["role"] == "search"] == ["x0", "x3"]
    assert "900 rows, 9 columns" in ranbox("inspect", csv)[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("search {csv} --dims 9", "Lower the columns per box"),
        ("search {csv} --dims x", "--dims"),
        ("search {csv} --label nope", "no column 'nope'"),
        ("search {csv} --label x0", "too many for a label"),
        ("search {csv} --signal 7", "No row has '7'"),
        ("search {csv}.gone", "No such file"),
        ("generate {csv} --rows 30", "50 signal rows do not fit"),
        ("generate {csv} --example noise --sigma 0.1", "takes no --sigma"),
        ("generate {csv}/inside.csv", "Cannot write"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_is_one_line_and_status_2(ranbox, csv, arguments, cause):
    before = csv.read_bytes()
    status, out, notices = ranbox(*(word.format(csv=csv) for word in arguments.split()))
    assert (status, out, notices.count("\n")) == (2, "", 1)
    assert cause in notices
    assert csv.read_bytes() == before


def test_the_command_never_imports_qt(csv):
    code = (
        "import sys; from ranbox_gui.cli.main import main;"
        f"assert main(['search', {str(csv)!r}, '--trials', '5']) == 0;"
        "assert not {'PySide6', 'pyqtgraph'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_it_starts_where_no_cache_folder_can_be_written(csv):
    code = "import ranbox_gui.kernels.climb; from ranbox_gui.kernels.cache import *; assert cache_folder() is None"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(csv / "beneath a file")}
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0
