import json

import numpy as np
import pytest

from ranbox_gui import read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.monitor import Monitor

ROWS = np.random.default_rng(0).random((40, 2)).round(4)


@pytest.mark.parametrize(
    ("head", "tail", "as_it_was"),
    [
        ("a,b,c,d,e\n", ",{yes},₦{n}.50,${n}.25", {"kinds": {"c": "text", "d": "text"}}),
        ("a,b,c\n", ",{n:02}:30:00", {"kinds": {"c": "text"}}),
        ("a,b,c\n", ",24-03-{n:02}", {"date_order": "dmy"}),
        ("a,b\nfailed,0.5\n", "", {"skip_lines": 1, "header": "yes"}),
        ("a,b,\n", "", {"skip_lines": 1, "header": "no"}),
    ],
)
def test_an_analysis_opens_whole_though_its_file_now_reads_better(tmp_path, head, tail, as_it_was):
    lines = (f"{a},{b}{tail.format(n=n % 23 + 1, yes='YN'[n % 2])}\n" for n, (a, b) in enumerate(ROWS))
    (tmp_path / "t.csv").write_text(head + "".join(lines), "utf-8")
    result = search(read_table(tmp_path / "t.csv", **as_it_was), method="ranbox", trials=3, toys=2)
    result.save(tmp_path / "t.ranbox")
    data = json.loads((tmp_path / "t.ranbox").read_text())
    del data["tables"][0]["text"]
    data["tables"][0]["read"] = {k: v for k, v in data["tables"][0]["read"].items() if k not in as_it_was}
    (tmp_path / "t.ranbox").write_text(json.dumps(data))
    loaded = saved.load(tmp_path / "t.ranbox", {}, Monitor())
    assert (loaded.warning, loaded.analysis.runs[0].record.toys) == ("", result.toys)
