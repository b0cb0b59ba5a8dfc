import base64
import json

import h5py
import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from ranbox_gui import InputError, memory, read_table, search
from ranbox_gui.analysis import saved
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import limits

GB = 10**9


@pytest.fixture
def capped(monkeypatch):
    monkeypatch.setattr(limits, "available_bytes", lambda: GB // 10)


@pytest.mark.parametrize("in_list", [False, True])
def test_strings_that_decode_to_far_more_than_their_file(tmp_path, capped, in_list):
    text = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 10**6])
    text = pa.ListArray.from_arrays(np.arange(100_001), text) if in_list else text
    parquet.write_table(pa.table({"a": text}), tmp_path / "t.parquet", compression="zstd", store_schema=False)
    with pytest.raises(InputError, match=r"need about 100\.0 GB"):
        read_table(tmp_path / "t.parquet")
    assert read_table(tmp_path / "t.parquet", max_rows=3).rows == 3


def test_strings_that_repeat_their_start(tmp_path, capped):
    text = pa.chunked_array([pa.array(["x" * 10**5] * 100)] * 30)
    options = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    parquet.write_table(pa.table({"a": text}), tmp_path / "t.parquet", **options)
    with pytest.raises(InputError, match=r"need about 0\.3 GB"):
        read_table(tmp_path / "t.parquet")


@pytest.mark.parametrize("kind", ["S1000000", [("a", "f8"), ("b", "S1000000")]], ids=["plain", "compound"])
def test_wide_strings_that_are_only_declared(tmp_path, capped, kind):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_dataset("t", (9000, 2) if isinstance(kind, str) else (9000,), kind)
    with pytest.raises(InputError, match="GB of memory"):
        read_table(tmp_path / "t.h5")


@pytest.mark.parametrize(("millions", "cause"), [(60, "limit of 50,000,000 rows"), (20, "GB of memory")])
def test_an_embedded_table_has_the_limits_of_any_other(tmp_path, capped, millions, cause):
    search(np.eye(30)[:, :2], method="ranbox", trials=1).save(tmp_path / "t.ranbox")
    data, sink = json.loads((tmp_path / "t.ranbox").read_text()), pa.BufferOutputStream()
    parquet.write_table(pa.table({"0": pa.chunked_array([pa.nulls(10**6, pa.bool_())] * millions)}), sink)
    data["tables"][0]["embedded"]["parquet"] = [base64.b64encode(sink.getvalue()).decode()]
    (tmp_path / "t.ranbox").write_text(json.dumps(data))
    with pytest.raises(InputError, match=cause):
        saved.load(tmp_path / "t.ranbox", {}, Monitor())


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/job/step",
            {
                "job/step/memory.max": "max",
                "job/memory.max": 900,
                "job/memory.current": 500,
                "job/memory.stat": "anon 9\ninactive_file 100",
            },
        ),
        ("0::/", {"memory.max": 500}),
        (
            "4:cpu:/x\n3:memory:/docker/1",
            {"memory/memory.limit_in_bytes": 700, "memory/memory.usage_in_bytes": 200},
        ),
    ],
)
def test_control_groups_limit_the_memory(tmp_path, monkeypatch, membership, files):
    for name, content in {"own": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.available_bytes() == 500
    with pytest.raises(InputError, match="GB of memory"):
        search(np.eye(30))
