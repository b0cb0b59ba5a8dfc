import contextlib
import gzip
import pickle
import sys

import awkward
import h5py
import hdf5plugin
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import uproot
import xlwt
from astropy.table import MaskedColumn
from astropy.table import Table as Astropy
from pyarrow import parquet

from ranbox_gui import InputError, read_table
from ranbox_gui.errors import Cancelled
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import limits
from ranbox_gui.tables.formats import request
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import ReadOptions

_rng = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "pt": (_rng.random(90) + 1).round(3),
        "n": _rng.integers(0, 50, 90),
        "eta": _rng.normal(size=90).round(6),
    }
)
ARRAYS = {name: FRAME[name].to_numpy() for name in FRAME}
RECORDS = np.array(FRAME.to_records(index=False))


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for line, values in enumerate([list(FRAME), *FRAME.to_numpy().tolist()]):
        for place, value in enumerate(values):
            sheet.write(line, place, value)
    book.save(path)


def write_hdf5(fill):
    def write(path):
        with h5py.File(path, "w") as file:
            fill(file)

    return write


def write_root(fill):
    def write(path):
        with uproot.recreate(path) as file:
            fill(file)

    return write


def write_arff(path):
    head = "% note\n@RELATION r\n@attribute pt REAL\n@attribute 'n' integer\n@attribute eta\tnumeric\n@data\n"
    path.write_text(head + FRAME.to_csv(index=False, header=False))


def write_packed(path):
    path.write_bytes(gzip.compress(FRAME.to_parquet()))


WRITERS = {
    "t.csv": lambda path: FRAME.to_csv(path, index=False),
    "t.csv.zip": lambda path: FRAME.to_csv(path, index=False),
    "t.csv.bz2": lambda path: FRAME.to_csv(path, index=False),
    "t.xlsx": lambda path: FRAME.to_excel(path, index=False, startrow=2, startcol=1),
    "t.xls": write_xls,
    "t.ods": lambda path: FRAME.to_excel(path, index=False),
    "t.parquet": FRAME.to_parquet,
    "t.parquet.gz": write_packed,
    "t.feather": FRAME.to_feather,
    "t.npy": lambda path: np.save(path, RECORDS.astype(RECORDS.dtype.newbyteorder(">"))),
    "columns.npz": lambda path: np.savez_compressed(path, **ARRAYS),
    "matrix.npz": lambda path: np.savez(path, X=FRAME.to_numpy(), names=np.array(list(FRAME))),
    "t.arff": write_arff,
    "t.fits": lambda path: Astropy(ARRAYS).write(path),
    "matrix.h5": write_hdf5(
        lambda f: f.create_dataset("a/b", data=FRAME.to_numpy()).attrs.create("columns", list(FRAME))
    ),
    "compound.h5": write_hdf5(lambda f: f.create_dataset("t", data=RECORDS, **hdf5plugin.Blosc())),
    "group.h5": write_hdf5(lambda f: f.create_group("g").update(ARRAYS)),
    "fixed.h5": lambda path: FRAME.to_hdf(path, key="sig", complib="blosc", complevel=5),
    "table.h5": lambda path: FRAME.to_hdf(path, key="sig", format="table", complib="blosc:zstd", complevel=5),
    "tree: 1.root": write_root(lambda f: f.mktree("dir/events", ARRAYS)),
    "ntuple.root": write_root(lambda f: f.mkrntuple("events", ARRAYS)),
}


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    made = tmp_path / request.param.replace(": ", "")
    WRITERS[request.param](made)
    return made.rename(tmp_path / request.param) if sys.platform != "win32" else made


def test_every_format_gives_the_same_table_rows_and_sample(path, monkeypatch):
    monkeypatch.setattr(request, "CHUNK_CELLS", 40)
    table = read_table(path)
    assert {name: table[name].tolist() for name in table.names} == FRAME.to_dict("list")
    assert len(table.searched) == 3
    part = read_table(path, read=["eta", "pt"], max_rows=25)
    assert (sorted(part.names), part["pt"].tolist()) == (["eta", "pt"], FRAME["pt"][:25].tolist())
    assert "Read only the first 25 rows." in part.notices
    sample = read_table(path, sample=20, sample_seed=3)
    rows = np.sort(np.argsort(np.random.default_rng(3).integers(2**63, size=90))[:20])
    assert sample["eta"].tolist() == FRAME["eta"][rows].tolist()
    assert sample.source_rows(np.arange(20)).tolist() == rows.tolist()
    with pytest.raises(InputError, match="Did you mean 'eta'"):
        read_table(path, read=["Eta"])


def test_a_truncated_file_is_refused_or_noticed(path):
    whole = path.read_bytes()
    middle = len(whole) // 2
    path.write_bytes(whole[: whole.index(b"\n", middle) + 4 if whole.isascii() else middle])
    try:
        said = read_table(path).notices[0]
    except InputError as error:
        said = str(error)
    assert "cut short" in said


def test_limits_and_cancelling(path, monkeypatch):
    monitor = Monitor(lambda progress: progress.fraction and monitor.cancel())
    with pytest.raises(Cancelled):
        read_file(path, ReadOptions(), monitor)
    monkeypatch.setattr(limits, "MOST_ROWS", 50)
    with pytest.raises(InputError, match="limit of 50 rows"):
        read_table(path)
    assert read_table(path, sample=30).rows == 30


def test_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    for name in ("t.csv.zip", "t.csv.bz2", "t.parquet.gz", "matrix.npz"):
        WRITERS[name](tmp_path / name)
        with pytest.raises(InputError, match="unpacks to more than"):
            read_table(tmp_path / name)


def test_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("data")
    for row in (
        ["Report"],
        [],
        ["when", "x", "code", "y"],
        [pd.Timestamp("2024-02-01"), 1.234, "007", "1,5"],
    ):
        sheet.append(row)
    sheet.append([pd.Timestamp("2024-03-01 12:30"), "oops", "010", "2,5"])
    sheet.append([None, 2.345, "011", "n/a"])
    book.create_sheet("other").append([1, 2])
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert table.origin.parts == ("data", "Sheet", "other")
    assert table["when"][1] == np.datetime64("2024-03-01T12:30")
    assert [table.column(name).data.to_pylist() for name in ("x", "code", "y")] == [
        [1.234, None, 2.345],
        ["007", "010", "011"],
        [1.5, 2.5, None],
    ]
    assert "row 5 ('oops')" in " ".join(table.notices)
    assert read_table(tmp_path / "t.xlsx", part="other")["x1"].tolist() == [2]
    sheet["XFD1048576"] = 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="XFD1048576"):
        read_table(tmp_path / "t.xlsx")


@pytest.mark.parametrize("kind", ["tree", "rntuple", "parquet"])
def test_jagged_columns(tmp_path, kind):
    columns = {"Jet_pt": awkward.Array([[5.0, 3.0, 1.0], [], [7.0]]), "met": np.array([1.0, 2.0, 3.0])}
    path = tmp_path / "jagged"
    if kind == "parquet":
        parquet.write_table(pa.table({name: values.tolist() for name, values in columns.items()}), path)
    else:
        write_root(lambda file: getattr(file, f"mk{kind}")("events", columns))(path)
    table = read_table(path, compute={"sum": "Jet_pt[0] + len(Jet_pt)"})
    found = [table.column(name).data.to_pylist() for name in ("len(Jet_pt)", "Jet_pt[0]", "Jet_pt[1]", "sum")]
    assert found == [[3, 0, 1], [5, None, 7], [3, None, None], [8, None, 8]]
    assert read_table(path, elements=3, read=["Jet_pt[2]"]).names == ["Jet_pt[2]"]


def test_a_tntuple_is_a_tree(tmp_path, monkeypatch):
    # uproot cannot write the subclass, so a tree is listed under its name.
    WRITERS["tree: 1.root"](tmp_path / "t.root")
    monkeypatch.setattr(
        uproot.ReadOnlyDirectory, "classnames", lambda *_, **__: {"dir/events": "TNtuple", "h": "TH1F"}
    )
    assert read_table(tmp_path / "t.root").origin.parts == ("dir/events",)


@pytest.mark.parametrize("layout", ["fixed", "table"])
def test_pandas_frames_are_read_without_unpickling(tmp_path, layout, monkeypatch):
    frame = FRAME[:3].assign(
        when=pd.to_datetime(["2024-01-31", None, "2024-03-01"]), ok=[True, False, True], word=list("abé")
    )
    frame = frame.set_axis(pd.Index([2**60 + 1, 5, 7], name="source_id"))
    if layout == "table":
        frame["sort"] = pd.Categorical(["x", None, "y"])
    frame.to_hdf(tmp_path / "t.h5", key="frame", format=layout)
    with monkeypatch.context() as patch:
        for name in ("load", "loads", "Unpickler"):
            patch.delattr(pickle, name)
        table = read_table(tmp_path / "t.h5")
    expected = pa.Table.from_pandas(frame.reset_index()).to_pydict()
    if layout == "fixed":
        del expected["word"]
        assert "Not read: word" in table.notices[0]
    assert [(c.name, c.data.to_pylist()) for c in table.columns] == list(expected.items())
    assert table.column("ok").kind == "boolean"


def test_pickled_arrays_are_refused(tmp_path):
    np.save(tmp_path / "t.npy", np.array([[{}, 1]], object))
    with pytest.raises(InputError, match="Python objects"):
        read_table(tmp_path / "t.npy")
    np.savez(tmp_path / "t.npz", X=np.eye(3), extra=np.array([{}], object))
    assert "Not read: extra" in read_table(tmp_path / "t.npz").notices[0]


def test_choosing_a_dataset(tmp_path):
    write_hdf5(lambda f: f.update({"small": np.eye(2), "run/large": np.eye(5)}))(tmp_path / "t.h5")
    assert read_table(tmp_path / "t.h5").rows == 5
    assert read_table(tmp_path / "t.h5", part="/small").rows == 2
    with pytest.raises(InputError, match="Did you mean 'small'"):
        read_table(tmp_path / "t.h5", part="smal")


def test_sparse_arff_with_dates(tmp_path):
    head = "@relation r\n@attribute a numeric\n@attribute d date 'yyyy-MM-dd'\n"
    head += "@attribute class {no,yes}\n@data\n"
    (tmp_path / "t.arff").write_text(head + "{0 1.5, 1 2024-01-31, 2 yes}\n{1 ?}\n")
    table = read_table(tmp_path / "t.arff")
    assert (table["a"].tolist(), table["class"].tolist(), table.column("d").kind) == (
        [1.5, 0],
        [True, False],
        "date",
    )


def test_fits_nulls(tmp_path):
    columns = {"id": MaskedColumn([2**60 + 1, 0], mask=[False, True]), "name": ["a", "bc"], "v": np.eye(2)}
    Astropy(columns).write(tmp_path / "t.fits")
    table = read_table(tmp_path / "t.fits")
    assert [c.data.to_pylist() for c in table.columns] == [[2**60 + 1, None], ["a", "bc"], [1, 0], [0, 1]]


def test_damage_gives_a_message_or_a_table(path):
    whole, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    for start in (0, 8, *rng.integers(0, len(whole), 4)):
        path.write_bytes(whole[:start] + bytes(40) + whole[start + 40 :])
        refused += 1
        with contextlib.suppress(InputError):
            read_table(path)
            refused -= 1
    assert refused
