import datetime
import json
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import uproot
from pyarrow import parquet

from ranbox_gui import InputError, read_table
from ranbox_gui.analysis import saved, saved_tables
from ranbox_gui.atomic import refuse_overwriting
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.formats import request, root
from ranbox_gui.tables.formats.sqlite import file_uri

FIXTURES = Path(__file__).parent.parent / "fixtures"
WIDE = pd.DataFrame(np.random.default_rng(0).random((3, 5)).round(4), columns=list("abcde"))
DAYS = [datetime.datetime(2024, 3, day) for day in range(1, 6)]


def values(table):
    return {column.name: column.data.to_pylist() for column in table.columns}


def written(tmp_path, text, **options):
    (tmp_path / "t").write_text(text, "utf-8")
    return read_table(tmp_path / "t", **options)


def test_spark_times_outside_the_range_of_nanoseconds(tmp_path):
    times = [datetime.datetime(9999, 12, 31), datetime.datetime(1, 1, 1), DAYS[0]]
    parquet.write_table(pa.table({"t": times}), tmp_path / "t", use_deprecated_int96_timestamps=True)
    assert values(read_table(tmp_path / "t")) == {"t": times}


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_a_wide_frame_in_json_is_not_transposed(tmp_path, orient):
    found = values(written(tmp_path, WIDE.to_json(orient=orient)))
    found.pop("index", None)
    assert found == WIDE.to_dict("list")


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("orient", ["columns", "index", "split"])
@pytest.mark.parametrize("dates", ["epoch", "iso"])
@pytest.mark.parametrize("labels", [DAYS, list("vwxyz"), [4006381333931 + n for n in range(5)]])
def test_json_keeps_the_index(tmp_path, orient, dates, labels):
    frame = pd.DataFrame({"x": np.arange(5) / 4, "k": list("ppqqr")}, labels)
    table = written(tmp_path, frame.to_json(orient=orient, date_format=dates))
    assert values(table) == {"index": labels, **frame.to_dict("list")}
    assert table.origin.parts == ()


def test_json_that_reads_either_way_offers_both(tmp_path):
    text = WIDE.set_axis(list("xyz")).to_json()
    assert "outer keys as columns" in written(tmp_path, text).notices[0]
    table = written(tmp_path, text, part="outer keys as columns")
    assert values(table) == {"index": list("xyz"), **WIDE.to_dict("list")}


@pytest.mark.parametrize("key", ["metadata", "columns"])
def test_json_with_described_columns(tmp_path, key):
    document = {key: [{"name": "id", "unit": None}, {"name": "ra"}], "data": [[2**62 + 1, 0.5], [7, None]]}
    assert values(written(tmp_path, json.dumps(document))) == {"id": [2**62 + 1, 7], "ra": [0.5, None]}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("10<sup>3</sup>", 1000),
        ("−1.5 × 10<sup>−2</sup>", -0.015),
        ("25<sup>1</sup>", "25^1"),
        ("<sup>1</sup>25", "1^25"),
        ("5.2<sub>1</sub>", "5.2_1"),
        ("H<sub>2</sub>O", "H2O"),
        ('<span style="display: none">7<span>0</span>3</span>12', 12),
        ('<span class="sortkey">003</span><img hidden>12', 12),
        ("<![CDATA[a < b]]>", "a < b"),
    ],
)
def test_a_cell_of_a_page_is_read_as_it_shows(tmp_path, cell, value):
    rows = "".join(f"<tr><td>{cell}<td>{n}.5" for n in range(3))
    assert values(written(tmp_path, f"<table><tr><th>a<th>b{rows}</table>"))["a"] == [value] * 3


def test_a_cell_that_spans_rows_and_columns_shifts_nothing(tmp_path):
    page = "<table><tr><th>a<th>b<th>c<tr><td>1<td>2<td>3<tr><td rowspan=2 colspan=2>4<td>5<tr><td>6</table>"
    assert values(written(tmp_path, page)) == {"a": [1, 4, 4], "b": [2, None, None], "c": [3, 5, 6]}


def votable(declared, cell, status="OK"):
    return (
        f'<VOTABLE version="1.4"><RESOURCE><TABLE><FIELD name="a" {declared}/><DATA><TABLEDATA><TR><TD>{cell}'
        f'</TD></TR></TABLEDATA></DATA></TABLE><INFO name="QUERY_STATUS" value="{status}"/></RESOURCE></VOTABLE>'
    )


@pytest.mark.parametrize(
    ("declared", "value"),
    [
        ('datatype="short"', 70000),
        ("datatype='unsignedByte'", -3),
        ('datatype="float"', 1e50),
        ('arraysize="3" datatype="char"', "Andromeda"),
        ('datatype="char"', "Andromeda"),
    ],
)
def test_a_votable_keeps_values_beyond_their_declaration(tmp_path, declared, value):
    assert values(written(tmp_path, votable(declared, value))) == {"a": [value]}


def test_a_votable_says_what_is_lost(tmp_path):
    assert "cut this result short" in written(tmp_path, votable('datatype="int"', 1, "OVERFLOW")).notices[0]
    with pytest.raises(InputError, match=f"line 1: Value '{2**63}' is out of range"):
        written(tmp_path, votable('datatype="long"', 2**63))


def test_a_custom_collation_does_not_spoil_a_database(tmp_path):
    with closing(sqlite3.connect(tmp_path / "t")) as database:
        database.create_collation("own", lambda a, b: (a > b) - (a < b))
        database.executescript(
            "CREATE TABLE keyed (k TEXT COLLATE own PRIMARY KEY) WITHOUT ROWID; INSERT INTO keyed VALUES ('a');"
            "CREATE TABLE names (k TEXT COLLATE own, x REAL); CREATE INDEX i ON names (k);"
            "INSERT INTO names VALUES ('b', 1.5), ('a', 2.5)"
        )
    assert values(read_table(tmp_path / "t")) == {"k": ["b", "a"], "x": [1.5, 2.5]}
    with pytest.raises(InputError, match="cannot give the rows of 'keyed'"):
        read_table(tmp_path / "t", part="keyed")


def test_sqlite_is_given_no_host():
    assert file_uri(PureWindowsPath(r"\\server\share\a b?.db")) == "file:////server/share/a%20b%3F.db"
    assert file_uri(PureWindowsPath(r"C:\data\a.db")) == "file:///C:/data/a.db"


def test_a_list_of_leaves_with_an_array_among_them(tmp_path, monkeypatch):
    """uproot cannot write such a branch, so the same bytes are given its interpretation."""
    with uproot.recreate(tmp_path / "t.root") as file:
        file.mktree("t", {"hit": np.dtype((">f4", (3,)))}).extend({"hit": np.arange(6.0).reshape(2, 3)})
    leaves = uproot.AsDtype(np.dtype([("e", ">f4"), ("at", ">f4", (2,))]))
    monkeypatch.setattr(root.uproot.TBranch, "interpretation", property(lambda _: leaves))
    assert values(read_table(tmp_path / "t.root")) == {
        "hit.e": [0, 3],
        "hit.at[0]": [1, 4],
        "hit.at[1]": [2, 5],
    }


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('<LesHouchesEvents version="3.0">\n<init>\n1 2\n', "LHE.*pylhe"),
        ("\nHepMC::Version 3\nE 0 1\n", "pyhepmc"),
    ],
)
def test_event_records_are_named(tmp_path, text, advice):
    with pytest.raises(InputError, match=advice):
        written(tmp_path, text)


@pytest.mark.parametrize("kind", ["dta", "sav", "por", "xport", "sas7bdat"])
@pytest.mark.parametrize("cells", [6, 15])
def test_stata_spss_and_sas(tmp_path, monkeypatch, kind, cells):
    monkeypatch.setattr(request, "CHUNK_CELLS", cells)
    columns = {"X": [None, None, 0.5, 1.5, 2.5], "CODE": ["007", "b", None, "b", "c"], "DAY": DAYS}
    getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), str(tmp_path / "t"))
    assert values(read_table(tmp_path / "t")) == columns
    assert values(read_table(tmp_path / "t", read=["DAY"], max_rows=2)) == {"DAY": DAYS[:2]}


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_value_labels_replace_codes_only_if_all_have_one(tmp_path, kind):
    labels = {"region": {1: "north", 2: "south"}, "age": {99: "refused"}}
    frame = pd.DataFrame({"region": [1, 2, 1], "age": [30, 99, 41]})
    getattr(pyreadstat, f"write_{kind}")(frame, str(tmp_path / "t"), variable_value_labels=labels)
    assert values(read_table(tmp_path / "t")) == {"region": ["north", "south", "north"], "age": [30, 99, 41]}


def test_the_declared_missing_codes_of_spss(tmp_path):
    pyreadstat.write_sav(pd.DataFrame({"age": [30, 99]}), str(tmp_path / "t"), missing_ranges={"age": [99]})
    table = read_table(tmp_path / "t")
    assert values(table) == {"age": [30, None]}
    assert "declares as missing" in table.notices[0]


def test_an_old_stata_file_is_read_in_the_given_encoding(tmp_path):
    towns = ["Łódź".encode("cp1250").decode("latin-1")]
    pd.DataFrame({"town": towns}).to_stata(tmp_path / "t", version=114, write_index=False)
    assert values(read_table(tmp_path / "t", encoding="cp1250")) == {"town": ["Łódź"]}


SALES = {
    "x": [0.5, 1.5, 2.5],
    "zip": ["01", "02", "02"],
    "year": [2023, 2024, None],
    "town": ["a/b", "c", "c"],
}


@pytest.fixture
def sales(tmp_path):
    parquet.write_to_dataset(pa.table(SALES), tmp_path / "sales", partition_cols=["zip", "year", "town"])
    (tmp_path / "sales" / "_SUCCESS").touch()
    return tmp_path / "sales"


@pytest.mark.parametrize("pattern", ["", "*", "*/*/*/*.parquet"])
def test_partitions_are_columns(sales, pattern):
    table = read_table(sales / pattern)
    assert (table.name, values(table)) == ("sales", SALES)
    assert values(read_table(sales / pattern, read=["year"], where="year > 2023")) == {"year": [2024]}
    assert read_table(sales / pattern, max_rows=2).rows == 2
    with pytest.raises(InputError, match="the data itself"):
        refuse_overwriting([next(sales.rglob("*.parquet"))], table.files)
    data = json.loads(json.dumps(saved_tables.table_data(table, sales.parent, False, Monitor())))
    moved = sales.parent / "moved"
    moved.mkdir()
    sales.rename(moved / "sales")
    assert values(saved_tables.load_table(data, moved, {}, Monitor())[0]) == SALES


def test_the_files_of_a_folder_must_make_one_table(tmp_path):
    parquet.write_table(pa.table({"n": pa.array([1], pa.int32())}), tmp_path / "a")
    parquet.write_table(pa.table({"n": [2**40]}), tmp_path / "b")
    (tmp_path / "README").write_text("About")
    table = read_table(tmp_path)
    assert values(table) == {"n": [1, 2**40]}
    assert "README" in table.notices[0]
    parquet.write_table(pa.table({"m": [1]}), tmp_path / "c")
    with pytest.raises(InputError, match="a and c differ in the columns"):
        read_table(tmp_path)
    (tmp_path / "c.parquet").touch()
    (tmp_path / "c").unlink()
    with pytest.raises(InputError, match=r"c\.parquet is damaged"):
        read_table(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="deleted rows"):
        read_table(tmp_path)


@pytest.mark.parametrize("name", ["page", "wide", "split", "catalogue", "partitions"])
def test_analyses_of_format_2_keep_their_readings(name):
    loaded = saved.load(FIXTURES / "structured" / f"{name}.ranbox", {}, Monitor())
    table = loaded.analysis.table
    assert loaded.warning == ""
    assert values(read_table(table.origin.files)) != values(table)
