"""An analysis opens on the table that it searched, however the reader has changed since.

The analyses in fixtures/readings were written by the releases of formats 1 and 2, from the simulated files beside them.
"""

import shutil
from pathlib import Path

import openpyxl
import pytest

from ranbox_gui import read_table
from ranbox_gui.analysis import saved
from ranbox_gui.analysis.contents import Analysis
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables import read
from ranbox_gui.tables.cells import convert
from ranbox_gui.tables.formats import delimited, header

READINGS = Path(__file__).parents[1] / "fixtures" / "readings"
LEDGER = "Ledger\nday;amount;code;doubt\n;EUR;;\n" + "".join(
    f"{n + 10}/02/2024;1.{n:03},5;{['007', ' 012', 'NA'][n % 3]};€x\n" for n in range(12)
)


@pytest.fixture
def readings(monkeypatch):
    """The names of the files that have been read, one for each time."""
    names, real = [], read._read_columns
    monkeypatch.setattr(read, "_read_columns", lambda path, r: names.append(path.name) or real(path, r))
    return names


def contents(table):
    return {column.name: column.data.to_pylist() for column in table.columns}


def saved_and_opened(table, folder, meanwhile=lambda: None):
    saved.save(Analysis(table), folder / "t.ranbox", False, Monitor())
    meanwhile()
    return saved.load(folder / "t.ranbox", {}, Monitor())


@pytest.mark.parametrize(
    ("name", "rows", "kinds"),
    [
        ("spellings-1", 24, {"c": "text", "d": "text", "e": "number", "f": "text"}),
        ("short-years-1", 24, {"c": "date"}),
        ("bad-first-row-1", 24, {"failed": "number"}),
        ("trailing-comma-1", 24, {"x0": "number"}),
        ("code-page-1", 24, {"d³ugoœæ": "number"}),
        ("code-page-2", 24, {"d³ugoœæ": "number"}),
        ("report-2", 29, {"x0": "text"}),
        ("pages-2", 28, {"index": "text"}),
        ("two-tables-2", 26, {"a": "number"}),
    ],
)
def test_an_old_analysis_opens_whole_and_is_then_saved_with_its_reading(
    tmp_path, readings, name, rows, kinds
):
    folder = shutil.copytree(READINGS, tmp_path / "readings")
    loaded = saved.load(folder / f"{name}.ranbox", {}, Monitor())
    table = loaded.analysis.table
    assert (loaded.warning, table.rows) == ("", rows)
    assert {each: table.column(each).kind for each in kinds} == kinds
    again = saved_and_opened(table, folder, readings.clear)
    assert (again.warning, contents(again.analysis.table), len(readings)) == ("", contents(table), 1)


def test_a_changed_file_of_an_old_analysis_is_read_as_today(tmp_path):
    folder = shutil.copytree(READINGS, tmp_path / "readings")
    with (folder / "spellings.csv").open("a", encoding="utf-8") as file:
        file.write("0.5,0.5,Y,₦1.50,$1.25,01:30:00\n")
    loaded = saved.load(folder / "spellings-1.ranbox", {}, Monitor())
    assert "changed" in loaded.warning
    assert contents(loaded.analysis.table) == contents(read_table(folder / "spellings.csv"))


def test_unchanged_files_are_read_once_and_without_a_guess(tmp_path, readings, monkeypatch):
    (tmp_path / "a.csv").write_bytes(LEDGER.encode("cp1252"))
    (tmp_path / "b.csv").write_text(
        "day,amount,code,doubt\n02/13/2024,$2.50,012,y\n02/14/2024,$3,007,z\n", "utf-8"
    )
    table = read_table([tmp_path / "a.csv", tmp_path / "b.csv"])

    def guess_otherwise():
        readings.clear()
        monkeypatch.delattr(delimited, "guess_delimiter")
        monkeypatch.delattr(header, "_find_heading")
        monkeypatch.setattr(convert.NumberCells, "has_leading_zeros", False)
        monkeypatch.setattr(convert.NumberCells, "decimal", "point")

    loaded = saved_and_opened(table, tmp_path, guess_otherwise)
    opened = loaded.analysis.table
    assert (loaded.warning, readings) == ("", ["a.csv", "b.csv"])
    assert (contents(opened), opened.notices) == (contents(table), table.notices)
    assert (opened.origin.options, opened.origin.detected) == (table.origin.options, table.origin.detected)
    assert (opened.origin.options.delimiter, opened.origin.options.encoding) == ("auto", None)


@pytest.mark.parametrize(
    "changed", [LEDGER.removeprefix("Ledger\n"), LEDGER.replace(";", "\t") + "25/02/2024\t7,5\t007\tx\n"]
)
def test_a_file_laid_out_anew_is_read_afresh(tmp_path, changed):
    path = tmp_path / "a.csv"
    path.write_text(LEDGER, "utf-8")
    table = read_table(path)
    loaded = saved_and_opened(table, tmp_path, lambda: path.write_text(changed, "utf-8"))
    assert contents(loaded.analysis.table) == contents(read_table(path))
    assert bool(loaded.warning) == (loaded.analysis.table.rows != table.rows)


def test_the_same_sheet_is_read_after_another_is_put_first(tmp_path):
    book = openpyxl.Workbook()

    def add_sheet(name, factor):
        sheet = book.create_sheet(name, 0)
        for row in [["a", "b"], *([n * factor, n % 3] for n in range(9))]:
            sheet.append(row)
        book.save(tmp_path / "t.xlsx")

    add_sheet("May", 1.5)
    loaded = saved_and_opened(read_table(tmp_path / "t.xlsx"), tmp_path, lambda: add_sheet("June", 2.5))
    assert (loaded.warning, loaded.analysis.table["a"][1]) == ("", 1.5)
