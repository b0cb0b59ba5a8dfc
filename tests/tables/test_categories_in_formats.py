"""One table with categories and blanks, in each way that people save it."""

import json
import sqlite3
from contextlib import closing

import awkward
import h5py
import numpy as np
import pandas as pd
import pytest
import uproot
from astropy.io import fits
from astropy.table import Table as Astropy
from astropy.time import Time

from ranbox_gui import InputError, read_table
from ranbox_gui.tables.formats import json_records

_rng = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "amount": pd.Series(_rng.random(40).round(4) * 64).mask(np.arange(40) % 7 == 0),
        "items": pd.Series(_rng.integers(0, 9, 40), dtype="Int64").mask(np.arange(40) % 9 == 2),
        "shop": pd.Series(_rng.choice(["web", "a & b", "corner, <x>"], 40)).mask(np.arange(40) % 11 == 3),
    }
)
EXPECTED = FRAME.astype(object).where(FRAME.notna(), None).to_dict("list")
FLOATS = FRAME.astype({"items": float})


def values(table):
    return {c.name: [None if v != v else v for v in c.data.to_pylist()] for c in table.columns}


def astropy_writer(**options):
    return lambda path: Astropy.from_pandas(FRAME).write(path, **options)


def write_sqlite(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        FRAME.to_sql('my "rows"', database, index=False)


def write_excel_xml(path):
    def cells(row):
        return "".join(
            f'<Cell ss:Index="{n}"><Data ss:Type="{"String" if isinstance(v, str) else "Number"}">'
            f"{str(v).replace('&', '&amp;').replace('<', '&lt;')}</Data></Cell>"
            for n, v in enumerate(row, 1)
            if v is not None
        )

    rows = "".join(f"<Row>{cells(row)}</Row>" for row in [EXPECTED, *zip(*EXPECTED.values(), strict=True)])
    path.write_text(
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="a"><Table>{rows}</Table></Worksheet></Workbook>'
    )


WRITERS = {
    "t.csv": lambda path: FRAME.to_csv(path, index=False),
    "t.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "t.parquet": lambda path: FRAME.astype({"shop": "category"}).to_parquet(path),
    "t.feather": lambda path: FRAME.astype({"shop": "category"}).to_feather(path),
    "t.h5": lambda path: FLOATS.astype({"shop": object}).to_hdf(path, key="t", format="table"),
    "t.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "t.jsonl.gz": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "records.json": lambda path: FRAME.to_json(path, orient="records", indent=1),
    "columns.json": FRAME.to_json,
    "split.json": lambda path: FRAME.to_json(path, orient="split"),
    "table.json": lambda path: FRAME.to_json(path, orient="table", index=False),
    "lists.json": lambda path: path.write_text(json.dumps(EXPECTED)),
    "what #1.db": write_sqlite,
    "page.xls": lambda path: path.write_text(
        f"<html><table><tr><td>Bank</table>{FRAME.to_html(index=False)}", "utf-16"
    ),
    "xml.xls": write_excel_xml,
    "t.ecsv": astropy_writer(),
    "masks.ecsv": astropy_writer(serialize_method="data_mask"),
    "t.vot": astropy_writer(format="votable"),
    "binary.vot": astropy_writer(format="votable", tabledata_format="binary2"),
    "t.tbl": astropy_writer(format="ascii.ipac"),
    "t.fits": astropy_writer(),
    "astropy.parquet": astropy_writer(),
}


@pytest.mark.parametrize("name", WRITERS)
def test_it_reads_the_same(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    before = path.read_bytes()
    found = values(read_table(path, mixed=True))
    assert list(found) == list(EXPECTED)
    for key, expected in EXPECTED.items():
        assert found[key] == pytest.approx(expected), key
    assert ([*tmp_path.iterdir()], path.read_bytes()) == ([path], before)


def test_json_records_may_nest_and_differ(tmp_path, monkeypatch):
    monkeypatch.setattr(json_records, "BATCH_ROWS", 2)
    records = [
        {"a": 1, "id": None},
        {"a": 2},
        {"a": "x", "id": 2**60 + 1, "card": {"age": 3}},
        {"card": None},
    ]
    path = tmp_path / "t.jsonl"
    path.write_text("\n".join(map(json.dumps, records)) + '\n{"a": ')
    with pytest.raises(InputError, match="line 5 is not a JSON record"):
        read_table(path)
    assert values(read_table(path, skip_bad_lines=True)) == {
        "a": [1, 2, None, None],
        "id": [None, None, 2**60 + 1, None],
        "card.age": [None, None, 3, None],
    }


def test_sqlite_views_and_loose_types(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t.db")) as database:
        database.executescript(
            "CREATE TABLE t(a, b); INSERT INTO t VALUES (1.5, '2024-01-31'), ('', NULL), (2, '2024-02-01');"
            "CREATE VIEW few AS SELECT a FROM t LIMIT 1"
        )
    table = read_table(tmp_path / "t.db")
    assert (values(table)["a"], table.column("b").kind) == ([1.5, None, 2], "date")
    assert values(read_table(tmp_path / "t.db", part="few")) == {"a": [1.5]}


def test_a_votable_never_leads_to_another_file(tmp_path):
    stream = f'<DATA><BINARY><STREAM href="{(tmp_path / "other").as_uri()}"/></BINARY></DATA>'
    (tmp_path / "t.vot").write_text(f"<VOTABLE><RESOURCE><TABLE>{stream}</TABLE></RESOURCE></VOTABLE>")
    with pytest.raises(InputError, match="refers to data in another file"):
        read_table(tmp_path / "t.vot")


def test_ecsv_with_times(tmp_path):
    Astropy({"t": Time(["2024-01-31T12:00:00"] * 2), "x": [1.5, 2.5]}).write(tmp_path / "t.ecsv")
    assert read_table(tmp_path / "t.ecsv")["t"][0] == np.datetime64("2024-01-31T12:00")


def test_fits_nulls_in_scaled_and_ascii_columns_and_ldac(tmp_path):
    scaled = fits.BinTableHDU.from_columns(
        [fits.Column("a", "I", null=-99, array=[2, -99, 4])], name="LDAC_OBJECTS"
    )
    scaled.header.update(TSCAL1=0.5, TZERO1=10.0)
    head = fits.BinTableHDU.from_columns(
        [fits.Column("Field Header Card", "80A", array=["END"])], name="LDAC_IMHEAD"
    )
    columns = [fits.Column("a", "I5", array=[2, -99]), fits.Column("b", "F6.1", array=[-9.9, 1.5])]
    text = fits.TableHDU.from_columns(columns, name="TEXT")
    text.header.update(TNULL1="-99", TNULL2="-9.9")
    fits.HDUList([fits.PrimaryHDU(), head, scaled, text]).writeto(tmp_path / "t.fits")
    assert values(read_table(tmp_path / "t.fits")) == {"a": [11, None, 12]}
    assert values(read_table(tmp_path / "t.fits", part="TEXT")) == {"a": [2, None], "b": [None, 1.5]}


@pytest.mark.parametrize("layout", ["fixed", "table"])
def test_pandas_frames_with_several_levels(tmp_path, layout):
    frame = pd.DataFrame({"shop": list("aab"), "n": [1, 2, 1], "x": [0.5, 1.5, 2.5], "y": [3, 4, 5]})
    frame.astype({"shop": object}).set_index(["shop", "n"]).to_hdf(
        tmp_path / "rows.h5", key="t", format=layout
    )
    assert values(read_table(tmp_path / "rows.h5")) == frame.to_dict("list")
    wide = frame[["x", "y"]].set_axis(pd.MultiIndex.from_tuples([("jet", "x"), ("jet", "y")]), axis=1)
    wide.to_hdf(tmp_path / "columns.h5", key="t", format=layout)
    assert values(read_table(tmp_path / "columns.h5")) == {"jet.x": [0.5, 1.5, 2.5], "jet.y": [3, 4, 5]}


def test_a_virtual_dataset_is_not_followed(tmp_path):
    layout = h5py.VirtualLayout((9, 2), float)
    layout[:] = h5py.VirtualSource(tmp_path / "absent.h5", "t", (9, 2))
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_virtual_dataset("far", layout)
    with pytest.raises(InputError, match="can lead to other files: far"):
        read_table(tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5", "a") as file:
        file["near"] = np.eye(2)
    assert (read_table(tmp_path / "t.h5").rows, "far" in read_table(tmp_path / "t.h5").notices[0]) == (
        2,
        True,
    )


def test_a_sound_file_is_not_called_damaged(tmp_path):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_group("t").attrs["pandas_type"] = "frame"
    with pytest.raises(InputError, match="cannot follow how it is written"):
        read_table(tmp_path / "t.h5")


def test_a_tree_with_a_float_for_its_count_and_a_branch_that_fails(tmp_path, monkeypatch):
    with uproot.recreate(tmp_path / "t.root") as file:
        file.mktree("t", {"x": np.arange(3.0), "bits": awkward.Array([[1], [], [2]])})
    read = uproot.TBranch.array
    monkeypatch.setattr(uproot.TTree, "num_entries", 3.0)
    monkeypatch.setattr(
        uproot.TBranch, "array", lambda b, **k: int("?") if b.name == "bits" else read(b, **k)
    )
    table = read_table(tmp_path / "t.root")
    assert (table["x"].tolist(), table.notices[0]) == (
        [0, 1, 2],
        "Not read, because they hold C++ objects: bits.",
    )
