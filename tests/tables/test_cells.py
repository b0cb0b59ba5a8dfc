"""Currencies, limits, NA, SAS dates and cells quoted for Excel."""

from datetime import datetime
from pathlib import Path

import pytest

from ranbox_gui import read_table
from ranbox_gui.analysis import saved
from ranbox_gui.monitor import Monitor


@pytest.fixture
def read(tmp_path):
    def read(cells, **options):
        lines = "".join(f"{cell},{n * 7 % 11}.5\n" for n, cell in enumerate(cells))
        (tmp_path / "t.csv").write_text(f"v,n\n{lines}", "utf-8")
        table = read_table(tmp_path / "t.csv", **options)
        return table.column("v").data.to_pylist(), " ".join(table.notices)

    return read


@pytest.mark.parametrize(
    "cells",
    [["$1.50", "¥200", "€3.50"], ["1 USD", "2 CAD", "$3"], ["US$1", "A$2", "3"], ["5%", "$2", "$3"]],
)
def test_mixed_currencies_stay_text(read, cells):
    values, notices = read(cells)
    assert values == cells
    assert "read as text, because it mixes" in notices
    assert "are not converted" in read(cells, kinds={"v": "number"})[1]


@pytest.mark.parametrize(
    "cells", [["$1", "2 USD", "(US$3)"], ["€1", "EUR 2", "-3"], ["1 kr.", "2 DKK", "3 kr DR"]]
)
def test_one_currency_may_be_spelled_in_several_ways(read, cells):
    assert read(cells)[0] == [1, 2, -3]


def test_a_limit_is_taken_for_the_value(read):
    values, notices = read(["130", ">1000", "< 0.5", "956", "≥1200", "<=-2"])
    assert values == [130, 1000, 0.5, 956, 1200, -2]
    assert "a limit in 4 cells ('>1000'," in notices


@pytest.mark.parametrize("cells", [["1", "2", "3", ">3"], ["<5", ">5", "<5"], [">7", ">8", "Norm"]])
def test_limits_that_name_classes_stay_text(read, cells):
    assert read(cells)[0] == cells


@pytest.mark.parametrize(
    ("others", "options", "expected", "notice"),
    [
        (["EMEA", "APAC", "LATAM"], {}, "NA", "NA is a value"),
        (["EMEA", "APAC"], {"missing": ["NA"]}, None, ""),
        (["male", "female"], {}, None, "NA is read as missing"),
        (["M", "F"], {}, None, "NA is read as missing"),
        (["Europe", "Asia"], {"kinds": {"v": "text"}}, "NA", ""),
    ],
)
def test_na_among_words(read, others, options, expected, notice):
    values, notices = read([*others, "NA"], **options)
    assert values == [*others, expected]
    assert notice in notices


def test_sas_dates(read):
    cells = ["05JAN2025", "5feb2025 10:11", "05MAR2025:10:11:12.5", "07APR25", "07MAY99:01:02:03"]
    assert read(cells)[0] == [
        datetime(2025, 1, 5),
        datetime(2025, 2, 5, 10, 11),
        datetime(2025, 3, 5, 10, 11, 12, 500_000),
        datetime(2025, 4, 7),
        datetime(1999, 5, 7, 1, 2, 3),
    ]
    assert read(["12ABC34", "13ABD35"])[0] == ["12ABC34", "13ABD35"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (['="1,234.5"', '"=""2.5"""', '=""', "3"], [1234.5, 2.5, None, 3]),
        (['="007"', '="012"'], ["007", "012"]),
        (['="2025-03-01"', '="2025-03-02"'], [datetime(2025, 3, 1), datetime(2025, 3, 2)]),
        (['"a,="",b"', 'x="1"', '="say ""hi"""'], ['a,=",b', 'x="1"', 'say "hi"']),
    ],
)
def test_cells_quoted_for_excel(read, cells, expected):
    assert read(cells)[0] == expected


def test_an_analysis_of_format_2_keeps_its_reading_of_cells():
    loaded = saved.load(Path(__file__).parents[1] / "fixtures" / "format-2-cells.ranbox", {}, Monitor())
    table = loaded.analysis.table
    assert loaded.warning == ""
    first = [table.column(name).data[0].as_py() for name in ("amount", "region", "dose", "day", '="fee"')]
    assert first == [100, None, None, "01JAN2025", '="0.5"']
