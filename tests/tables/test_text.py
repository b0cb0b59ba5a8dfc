import datetime
import gzip
import zipfile

import numpy as np
import pytest

from ranbox_gui import InputError, read_table
from ranbox_gui.tables.formats import encoding


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def cells(table):
    return {column.name: column.data.to_pylist() for column in table.columns}


def random_dialect(rng):
    """A small table, and the same as some program or person might have saved it."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    rows = rng.integers(12, 60)
    delimiter = pick(",", ";", "\t", "|", " ")
    aligned = delimiter == " "
    decimal, thousands = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'"))
    currency = pick("{}", "${}", "€{}") if aligned else pick("{}", "${}", "{} €", "EUR {}", "{}%")
    date_form = pick("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%Y/%m/%d")
    date_form = date_form if aligned else pick(date_form, "%B %d, %Y", "%d %b %Y")
    date_form += pick("", "T%H:%M:%S") if aligned else pick("", " %H:%M", " %I:%M:%S %p")
    start = datetime.datetime(2023, 1, 25)
    table = {
        "größe": (rng.normal(size=rows) * 50).round(4).tolist(),
        "amount": (rng.lognormal(7, 2, rows) * rng.choice([-1, 1], rows)).round(2).tolist(),
        "count": rng.integers(-5, 900, rows).tolist(),
        "when": [
            start + datetime.timedelta(days=3 * n, minutes=317 * n * ("%M" in date_form)) for n in range(rows)
        ],
        "city": [pick("Zürich", "Oslo", "Lyon" if aligned else 'Rio, "RJ"; BR') for _ in range(rows)],
        "source_id": rng.integers(2**60, 2**62, rows).tolist(),
        "code": [f"{n:05}" for n in rng.integers(0, 9000, rows)],
    }
    for name in ("größe", "count", "when"):
        table[name][rng.integers(2, rows)] = None
    gap, quote_all = (
        pick("NA", "NaN", "?", "-", "null", "#N/A", "n/a" if aligned else ""),
        pick(False, False, True),
    )

    def spelled(name, value):
        if value is None:
            return gap
        if isinstance(value, float):
            text = f"{value:,.{4 if name == 'größe' else 2}f}".translate(
                str.maketrans({".": decimal, ",": thousands})
            )
            return currency.format(text) if name == "amount" else text
        return value.strftime(date_form) if name == "when" else str(value)

    def line(texts):
        if aligned:
            return "".join(f"{text:>26}" for text in texts)
        quoted = (
            '"' + t.replace('"', '""') + '"' if quote_all or delimiter in t or '"' in t else t for t in texts
        )
        return delimiter.join(quoted)

    names = [str(name) for name in rng.permutation(list(table))]
    lines = [line([spelled(name, table[name][n]) for name in names]) for n in range(rows)]
    for _ in range(pick(0, 0, 3)):
        lines.insert(rng.integers(1, len(lines)), pick("", delimiter * (len(names) - 1), "# checked"))
    header = pick("plain", "plain", "none", "hash" if not quote_all else "plain")
    lines[:0] = {"plain": [line(names)], "hash": ["# " + line(names)], "none": []}[header]
    lines[:0] = pick([], [], ["Quarterly export, final", ""], ["# made by a script", "# version 2"])
    ending = pick("\n", "\r\n", "\r")
    text = ending.join(lines) + pick("", ending, ending * 3)
    expected = {f"x{n}" if header == "none" else name: table[name] for n, name in enumerate(names)}
    return expected, text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"))


@pytest.mark.parametrize("first_seed", range(0, 100, 50))
def test_random_dialects_read_back(read, first_seed):
    for seed in range(first_seed, first_seed + 50):
        expected, content = random_dialect(np.random.default_rng(seed))
        assert cells(read(content)) == expected, seed


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a,b,\n1,2,\n3,4,\n", {"a": [1, 3], "b": [2, 4]}),
        ("a,b\n1,2,\n3,4,\n", {"a": [1, 3], "b": [2, 4]}),
        ('"a","b"\n"r1",1,2\n"r2",3,4\n', {"index": ["r1", "r2"], "a": [1, 3], "b": [2, 4]}),
        ("a,a,\n1,2,3\n4,5,6\n", {"a": [1, 4], "a (2)": [2, 5], "column 3": [3, 6]}),
        ("0,1\n0.5,0.25\n1.5,2.5\n", {"0": [0.5, 1.5], "1": [0.25, 2.5]}),
        ("land,2019,2020\nPeru,5,3\nChad,7,1\n", {"land": ["Peru", "Chad"], "2019": [5, 7], "2020": [3, 1]}),
        ("1,2\n3,4\n5,6\n", {"x0": [1, 3, 5], "x1": [2, 4, 6]}),
        ("x\n1,5\n2,25\n", {"x": [1.5, 2.25]}),
        ("1,5;2,5\n3,5;4,25\n", {"x0": [1.5, 3.5], "x1": [2.5, 4.25]}),
        ("sep=;\na;b\n1;2\n3;4\n", {"a": [1, 3], "b": [2, 4]}),
        ("Sales,,\n,,\na,b,c\n1,2,3\n4,5,6\nTotal,7,9\n", {"a": [1, 4], "b": [2, 5], "c": [3, 6]}),
        ('a, b\n1, "x, y"\n2, "line\nbreak"\n', {"a": [1, 2], "b": ["x, y", "line\nbreak"]}),
        ("a,b\n1,2\na,b\n3,4\n", {"a": [1, 3], "b": [2, 4]}),
        ("a,b,c\n(kg),,m\n1,x,2\n3,y,\uff14\n", {"a": [1, 3], "b": ["x", "y"], "c": [2, 4]}),
        ("#,b\n1,2\n2,4\n", {"#": [1, 2], "b": [2, 4]}),
        ("tag,b\n#red,2\n#blue,4\n", {"tag": ["#red", "#blue"], "b": [2, 4]}),
        (
            "city       n\nNew York   1\nRome       2\nSan Luis   3\n",
            {"city": ["New York", "Rome", "San Luis"], "n": [1, 2, 3]},
        ),
        ("a;b\n(1.5);1D3\n−2;+4e-1\n3.25-;inf\n", {"a": [-1.5, -2, -3.25], "b": [1000, 0.4, np.inf]}),
        ("land,n\nNA,NA\nDE,2\n", {"land": ["NA", "DE"], "n": [None, 2]}),
        ("a,b\nTRUE,1.5\nfalse,2\nNA,NA\n", {"a": [True, False, None], "b": [1.5, 2, None]}),
        (
            "a,b\n18446744073709551615,123456789012345678901\n1,2\n",
            {"a": [2**64 - 1, 1], "b": ["123456789012345678901", "2"]},
        ),
        ('a,b\n"1,234",0.5\n"2,500",0.25\n', {"a": [1234, 2500], "b": [0.5, 0.25]}),
        (
            "t,n\n2024-01-31T23:00:00-02:30,1\n2024-02-01T00:00Z,2\n",
            {"t": [datetime.datetime(2024, 2, 1, 1, 30), datetime.datetime(2024, 2, 1)], "n": [1, 2]},
        ),
    ],
)
def test_awkward_layouts(read, content, expected):
    assert cells(read(content)) == expected


def test_other_scripts(read):
    text = "город,сумма\nМосква,1\nНовосибирск,2\nЕкатеринбург,3\n"  # noqa: RUF001
    table = read(text.encode("cp1251"))
    assert table.names == ["город", "сумма"]
    assert "cp1251" in table.notices[0]
    damaged = read(text.encode() + b"\xff,4\n", encoding="utf-8-replace")
    assert damaged["город"].tolist()[-2:] == ["Екатеринбург", "\ufffd"]
    assert read("miasto,n\nŁódź,1\nKraków,2\n".encode("cp1250"), encoding="cp1250")["miasto"][0] == "Łódź"


@pytest.mark.parametrize(
    ("content", "option", "readings"),
    [
        ("a;b\n1,234;1\n5,678;2\n", "decimal", {"point": 1234, "comma": 1.234}),
        ("a;b\n1.234;1\n5.678;2\n", "decimal", {"point": 1.234, "comma": 1234}),
        (
            "a,b\n01/02/2024,1\n03/04/2024,2\n",
            "date_order",
            {"dmy": datetime.datetime(2024, 2, 1), "mdy": datetime.datetime(2024, 1, 2)},
        ),
    ],
)
def test_ambiguity_is_never_guessed(read, content, option, readings):
    table = read(content)
    assert table.column("a").kind == "text"
    assert f"--{option.replace('_', '-')}" in table.notices[0]
    assert table["a"][0] in table.notices[0]
    for choice, value in readings.items():
        assert cells(read(content, **{option: choice}))["a"][0] == value


def test_bad_cells_are_named_by_line_in_any_block(read, monkeypatch):
    monkeypatch.setattr(encoding, "_FIRST_BLOCK_BYTES", 1001)
    monkeypatch.setattr(encoding, "_BLOCK_BYTES", 1001)
    lines = ["Title", "a,b,c", *(f"{n}.5,{n},x" for n in range(2000))]
    lines[700:700] = ["", '7.5,7,"two\r\nlines"']
    lines[1500], lines[1800] = "oops,1,x", "1..2,1,café"
    table = read("\r\n".join(lines).encode("cp1252"))
    assert (table.rows, table.column("a").kind, table.column("a").missing) == (2001, "number", 2)
    assert "line 1502 ('oops') and line 1802 ('1..2')" in table.notices[-1]
    assert {"two\nlines", "café"} < set(table["c"])


def test_many_bad_cells_leave_text_until_asked(read):
    content = "a,b\n" + "1.5,1\n2.5,1\nlow,2\n" * 10
    assert "10 of its cells are not numbers" in read(content).notices[0]
    assert read(content, kinds={"a": "number"}).column("a").missing == 10
    assert read(content, missing="low").column("a").missing == 10


def test_lines_of_the_wrong_length(read):
    rows = "1,2,3\n" * 30
    with pytest.raises(InputError, match="line 32 has 4 cells where the table has 3"):
        read(f"a,b,c\n{rows}1,2,3,4\n{rows}")
    skipped = read(f"a,b,c\n{rows}1,2,3,4\n{rows}", skip_bad_lines=True)
    assert (skipped.rows, skipped.notices[0]) == (60, "Left out 1 line with the wrong number of cells: 32.")
    padded = read(f"a,b,c\n{rows}1,2\n{rows}")
    assert (padded.rows, padded.column("c").missing) == (61, 1)
    assert "32" in padded.notices[0]
    cut = read(f" 10 20\n{rows.replace(',', '  ')}1  2")
    assert (cut.rows, len(cut.notices)) == (30, 3)


def test_each_guess_can_be_overridden(read):
    assert cells(read("1,2\n3,4\n5,6\n", header="yes")) == {"1": [3, 5], "2": [4, 6]}
    assert cells(read("a,b\n3,4\n", header="no", kinds={"x0": "text", "x1": "text"})) == {
        "x0": ["a", "3"],
        "x1": ["b", "4"],
    }
    assert cells(read("9,9\na,b\n3,4\n", skip_lines=1)) == {"a": [3], "b": [4]}
    assert cells(read("a;b\n1;2\n", delimiter="comma")) == {"a;b": ["1;2"]}
    assert cells(read("a,b\n01,2\n02,3\n", kinds={"a": "number", "b": "text"})) == {
        "a": [1, 2],
        "b": ["2", "3"],
    }


def test_compressed_text(read, tmp_path):
    assert cells(read(gzip.compress(b"a;b\n1;2\n3;4\n"))) == {"a": [1, 3], "b": [2, 4]}
    with zipfile.ZipFile(tmp_path / "two.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("small.csv", "c,d\n5,6\n")
        archive.writestr("data/large.csv", "a,b\n1,2\n3,4\n")
    assert read_table(tmp_path / "two.zip").notices == (
        "Read 'data/large.csv'. The file also holds 'small.csv' (--part).",
    )
    assert cells(read_table(tmp_path / "two.zip", part="small.csv")) == {"c": [5], "d": [6]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"a,b\n", "no rows"),
        (b'a,b\n1,2\n3,4\n5,"six', "line 4 is never closed"),
        (gzip.compress(b"a,b\n" + b"1,2\n" * 9999)[:-20], "cut short"),
        (np.random.default_rng(0).bytes(5000), "unknown kind"),
        (b"%PDF-1.4 ...", "PDF"),
        (b'{"a": 1}', "no list of records"),
        (b"<?xml version='1.0'?><a/>", "XML of a kind"),
        (b"a,b\n" + b"1,2\n" * 9999 + bytes(100), "zero bytes"),
        (gzip.compress(b"1," * 20_000_000, 1), "line longer than the limit"),
        (b"1," * 25_000 + b"1\n", "limit is 20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_text_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"Cannot read table.csv: .*{cause}"):
        read(content)
