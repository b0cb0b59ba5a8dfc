"""Headers, amounts, times and angles as people's files have them."""

import bz2
from datetime import datetime, time, timedelta

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from ranbox_gui import InputError, read_table
from ranbox_gui.tables.shaping import options_of, remedied

PAIRS = [(round(n * 7.3 % 11 + 1, 2), round(n * 1.7 % 3, 2)) for n in range(1, 31)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.txt", **options)

    return read


def body(separator=","):
    return "".join(f"{a}{separator}{b}\n" for a, b in PAIRS)


def one_column(cells, name="v"):
    return f"{name}\tn\n" + "".join(f"{cell}\t{n % 3}.5\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("head", "separator", "rows"),
    [
        ("energy,angle\nfailed,0.5\n", ",", 31),
        ("energy,angle\nfailed,failed\n", ",", 31),
        ("energy,angle\n<0.01,3\nbad,0.5\n", ",", 32),
        ("# energy angle\nfailed 0.5\n", " ", 31),
        ("Run 7, March\nenergy,angle\n", ",", 30),
        ("energy,angle,\n", ",", 30),
        ("energy;angle;;\n", ";", 30),
        ("energy,angle\nGeV,rad\n", ",", 30),
        ("energy,angle\n[a.u.],\n", ",", 30),
        ("#Table stars\n\nenergy\tangle\n \tmas/yr\n----\t-----\n", "\t", 30),
        ("energy\tangle\nfoo\tbar\n----\t-----\n", "\t", 30),
        ("energy  angle\n======  =====\n", "  ", 30),
        ("energy|angle\n------+-----\n", "|", 30),
        ("#   1 energy   The energy  [GeV]\n#   2 angle   Angle\n", "   ", 30),
        ("#class tools::wcsv::ntuple\n#separator 44\n#column double energy\n#column double angle\n", ",", 30),
        ("# Column 1: energy\n# Column 2: angle\n", " ", 30),
    ],
)
def test_the_names_are_found(read, head, separator, rows):
    table = read(head + body(separator))
    assert (table.names, table.rows) == (["energy", "angle"], rows)
    assert table["energy"][-30:].tolist() == [a for a, _ in PAIRS]


def test_a_word_does_not_make_a_header_and_a_gap_declares_a_vector(read):
    assert read("failed,0.5\n" + body()).rows == 31
    assert read("# 1 FLUX a\n# 3 X b\n" + "1.5 2.5 3.5\n" * 9).names == ["FLUX[0]", "FLUX[1]", "X"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([" $ -   ", " $ 1,234.50 ", "$ (2.00)", "- $"], [0, 1234.5, -2, 0]),
        (["48.50 CR", "1,085.79 DR", "3.00Dr", "$2.50 cr", "DR 4.00"], [48.5, -1085.79, -3, 2.5, -4]),
        (["R 49.50", "R1 049.50"], [49.5, 1049.5]),
        *(([cell, "2.5"], [5.25, 2.5]) for cell in ("₦5.25", "Rs. 5.25", "5.25 lei", "AED 5.25")),
        (["-₱3.50", "₱1"], [-3.5, 1]),
        *((codes, codes) for codes in (["R1", "R2"], ["R 1", "R 2"], ["RM101", "RM102"], ["3 dB", "5 dB"])),
        (["00:30:00", "6:15", "12:30 AM", "1:45:36 pm", "26:00:00"], [0.5, 6.25, 0.5, 13.76, 26]),
        (["Y", "n", "", "N"], [True, False, None, False]),
        (["Yes", "No"], [True, False]),
        (["F", "F"], ["F", "F"]),
        (["yes", "no", "maybe"], ["yes", "no", "maybe"]),
    ],
)
def test_values(read, cells, expected):
    assert read(one_column(cells)).column("v").data.to_pylist() == pytest.approx(expected)


def test_formulas_and_labels_still_take_the_words(read):
    content = one_column(["Y", "N", "N"] * 9)
    assert read(content, where="v == 'Y'").rows == read(content, where="v not in ['N']").rows == 9
    assert read(content, kinds={"v": "text"})["v"][0] == "Y"


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("RA", ["08:20:00", "23:00:36.0"], [125, 345.15]),
        ("RAJ2000", ["08 20 00.0", "01 00 00"], [125, 15]),
        ("ra_hms", ["8h20m00s", "1h00m00.0s"], [125, 15]),
        ("Dec", ["-00:11:30", "11:30:00"], [-0.191667, 11.5]),
        ("DEJ2000", ["-00 30 00", "+11 30 00"], [-0.5, 11.5]),
        ("x", ["-00°30′00″", "11d30m00s"], [-0.5, 11.5]),
    ],
)
def test_angles(read, name, cells, expected):
    table = read(one_column(cells, name))
    assert table[name].tolist() == pytest.approx(expected, abs=1e-6)
    assert "read as degrees" in table.notices[0]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-07-01 12:00:00 CEST",
        "2024-07-01 06:00 EDT",
        "Mon Jul  1 03:00:00 PDT 2024",
        "2024-07-01 11:00:00 Europe/London",
        "2024-07-01T12:00:00+02:00[Europe/Paris]",
        "1 Jul 2024 15:30 GMT+5:30",
        "20240701T100000Z",
        "2024年7月1日 19:00 JST",
    ],
)
def test_zones(read, cell):
    column = read(one_column([cell] * 3)).column("v")
    assert (column.data[0].as_py(), column.is_zoned) == (datetime(2024, 7, 1, 10), True)


def test_a_zone_that_is_shared_or_unknown(read):
    assert "US Central" in read(one_column(["2024-07-01 12:00 CST"] * 3)).notices[0]
    assert read(one_column(["2024-07-01 12:00 XYZ"] * 3)).column("v").kind == "text"


@pytest.mark.parametrize(
    "form", ["%y-%m-%d", "%y/%m/%d", "%y.%m.%d", "%d/%m/%y", "%m/%d/%y", "%y-%b-%d", "%d-%b-%y"]
)
def test_years_of_two_digits(read, form):
    days = [datetime(2024, 3, 1) + timedelta(n) for n in range(30)]
    table = read(one_column(f"{day:{form}}" for day in days))
    assert table.column("v").data.to_pylist() == days
    assert form == "%m/%d/%y" or "--date-order" in table.notices[0]


def test_years_of_two_digits_that_nothing_settles(read):
    content = one_column(["13-03-29", "29-04-13", "20-05-21"])
    assert (read(content).column("v").kind, "--date-order" in read(content).notices[0]) == ("text", True)
    assert read(content, date_order="ymd").column("v").data[0].as_py() == datetime(2013, 3, 29)


@pytest.mark.parametrize(
    ("name", "first", "step"), [("v", 20240301, 1), ("Date", 45352, 1), ("time", 1709251200, 86400)]
)
def test_numbers_are_offered_as_dates(read, name, first, step):
    content = one_column(range(first, first + 25 * step, step), name)
    table = read(content)
    assert (table.column(name).kind, "set its kind to date" in table.notices[-1]) == ("integer", True)
    again = read(content, kinds=remedied(options_of(table), table.origin.remedies[0]).kinds)
    assert again.column(name).data[1].as_py() == datetime(2024, 3, 2)
    assert not read(one_column(range(45352, 45377), "salary")).notices


@pytest.mark.parametrize(("cells", "kind"), [(["", "Oslo", "Rome"], "number"), (["", "37", "52"], "date")])
def test_a_kind_that_does_not_fit_is_refused(read, cells, kind):
    with pytest.raises(InputError, match=f"cannot be read as {kind}s.*'{cells[1]}' in line 3"):
        read(one_column(cells), kinds={"v": kind})


def test_identifiers(read):
    names = ["acct_no", "cc_num", "lumiBlock", "Account #", "txnNumber", "objid", "num_cards", "order_count"]
    table = read(
        ",".join(names)
        + "\n"
        + "".join(",".join(str(n * k % 97) for k in range(2, 10)) + "\n" for n in range(30))
    )
    assert [column.role for column in table.columns] == ["identifier"] * 6 + ["search"] * 2


def test_debits_and_credits_are_searched_though_half_blank(read):
    table = read("Debit,Credit\n" + "".join(f"{a},\n,{b}\n" for a, b in PAIRS), mixed=True)
    assert len(table.searched) == 2


@pytest.mark.parametrize(
    ("codec", "words"),
    [
        ("cp932", ["日付", "スーパー", "書店"]),
        ("gb18030", ["商店", "超市", "银行"]),
        ("cp949", ["상점", "서점", "은행"]),
        ("cp1250", ["miasto", "Łódź", "Gdańsk"]),
        ("cp950", ["商店", "書局", "銀行"]),
        ("cp1252", ["“größe”", "‘café’", "Zoë"]),  # noqa: RUF001
    ],
)
def test_code_pages(read, codec, words):
    table = read(one_column(words[1:] * 9, words[0]).encode(codec))
    assert table[words[0]][:2].tolist() == words[1:]


@pytest.mark.parametrize("level", [1, 5, 9])
def test_bzip2(read, level):
    assert read(bz2.compress(b"a,b\n" + body().encode(), level)).rows == 30


def test_a_row_of_sums_needs_no_title(read):
    sums = [round(sum(each), 2) for each in zip(*PAIRS, strict=True)]
    for last in ("{},{}", "{},"):
        table = read("a,b\n" + body() + last.format(*sums))
        assert (table.rows, "holds the sums" in table.notices[-1]) == (30, True)
    assert read("a,b\n" + body() + f"{sums[0]},0.123").rows == 31


def test_times_and_durations_in_typed_files(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["clock", "took"])
    for n in range(1, 6):
        book.active.append([time(n, 30), timedelta(hours=12 * n)])
    book.create_sheet("notes")["XFD1048576"].number_format = "0.00"
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "t.xlsx")
    parquet.write_table(
        pa.table({"clock": [time(1, 30)], "took": [timedelta(hours=12)]}), tmp_path / "t.parquet"
    )
    for name in ("t.xlsx", "t.parquet"):
        assert [column.data[0].as_py() for column in read_table(tmp_path / name).columns] == [1.5, 43_200]
