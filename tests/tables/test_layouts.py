"""Reports made for the eye: subtotals, merged cells, pages, blocks and several tables in a file."""

import numpy as np
import openpyxl
import pytest

from ranbox_gui import InputError, read_table

AMOUNTS = np.random.default_rng(0).lognormal(4, 1, (4, 5)).round(2)
BRANCHES = ["North", "South", "East", "West"]


def text_file(folder, lines):
    (folder / "t.txt").write_text("\n".join(lines) + "\n", "utf-8")
    return folder / "t.txt"


def workbook(folder, rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize("title", ["{} Total", "Zwischensumme", "*", ""])
@pytest.mark.parametrize("is_above", [False, True])
@pytest.mark.parametrize("is_sheet", [False, True])
def test_subtotals_are_left_out_and_named(tmp_path, title, is_above, is_sheet):
    rows = [["day", "amount", "rate"]]
    for branch, amounts in zip(BRANCHES, AMOUNTS, strict=True):
        group = [[f"2025-03-1{n}", amount, 0.5] for n, amount in enumerate(amounts)]
        group.insert(0 if is_above else 5, [title.format(branch), amounts.sum().round(2), 0.5])
        rows += group
    rows.append(["Grand Total", AMOUNTS.sum().round(2), 0.5])
    path = (
        workbook(tmp_path, rows) if is_sheet else text_file(tmp_path, [",".join(map(str, r)) for r in rows])
    )
    table = read_table(path)
    assert table["amount"].tolist() == AMOUNTS.ravel().tolist()
    assert table.column("day").kind == "date"
    assert f"subtotals: {'2, 8, 14 and 20' if is_above else '7, 13, 19 and 25'}." in " ".join(table.notices)


def test_subtotals_of_subtotals_go_and_a_company_called_total_stays(tmp_path):
    lines = ["vendor,amount"]
    for n, amounts in enumerate(AMOUNTS):
        lines += [f"{'Total Oil' if (n, k) == (2, 1) else 'Acme'},{a}" for k, a in enumerate(amounts)]
        lines.append(f"Subtotal,{amounts.sum():.2f}")
        if n % 2:
            lines.append(f"Region total,{AMOUNTS[n - 1 : n + 1].sum():.2f}")
    assert read_table(text_file(tmp_path, lines))["amount"].tolist() == AMOUNTS.ravel().tolist()
    lines = [f"{['Total Oil', 'Acme', ''][n % 3]},{a}" for n, a in enumerate(AMOUNTS.ravel())]
    assert read_table(text_file(tmp_path, ["vendor,amount", *lines])).rows == 20


def test_a_cell_merged_down_stands_in_each_of_its_rows(tmp_path):
    rows = [[], [None, "Sales by branch"], [None, "branch", "amount", "note"]]
    rows += [[None, b, a, "x"] for b, amounts in zip(BRANCHES, AMOUNTS, strict=True) for a in amounts]
    rows[-1][1] = None
    table = read_table(workbook(tmp_path, rows, ["B2:D2", "B4:B8", "B9:B13", "B14:B18", "B19:B22"]))
    assert table.names == ["branch", "amount", "note"]
    assert table.column("branch").data.to_pylist() == [*np.repeat(BRANCHES, 5)[:-1], None]


@pytest.mark.parametrize(
    ("heading", "merges", "names"),
    [
        (
            [["id", 2024, None, 2025], [None, "n", "sum", "n", "sum"]],
            ["A1:A2", "B1:C1", "D1:E1"],
            ["id", "2024 n", "2024 sum", "2025 n", "2025 sum"],
        ),
        (
            [["Report"], [None, "In", None, "Out"], ["id", 2024, 2025, 2024, 2025]],
            ["A1:E1", "B2:C2", "D2:E2"],
            ["id", "In 2024", "In 2025", "Out 2024", "Out 2025"],
        ),
        (
            [["id", "EU"], [None, "In", None, "Out"], [None, "a", "b", "a", "b"]],
            ["A1:A3", "B1:E1", "B2:C2", "D2:E2"],
            ["id", "EU In a", "EU In b", "EU Out a", "EU Out b"],
        ),
        ([["id", "range", None, "c", "d"]], ["B1:C1"], ["id", "range", "column 3", "c", "d"]),
    ],
)
def test_tiers_of_merged_names_are_joined(tmp_path, heading, merges, names):
    rows = [[f"B{n}", *amounts] for n, amounts in enumerate(AMOUNTS.T)]
    table = read_table(workbook(tmp_path, heading + rows, merges))
    assert (table.names, table[names[1]].tolist()) == (names, AMOUNTS[0].tolist())


@pytest.mark.parametrize("row", ["|{:<8}|{:>8}|", "{:<8} {:>8}", "{};{}"])
def test_the_heading_of_each_page_is_no_data(tmp_path, row):
    lines = []
    for page, amounts in enumerate(AMOUNTS, 9):
        lines += [
            f"\f03.08.2025   Line items   Page {page}",
            "-" * 19,
            row.format("Document", "Amount"),
            "-" * 19,
        ]
        lines += [*(row.format(5100 + n, amount) for n, amount in enumerate(amounts)), "-" * 19, ""]
    table = read_table(text_file(tmp_path, lines))
    assert (table.names, table["Amount"].tolist()) == (["Document", "Amount"], AMOUNTS.ravel().tolist())


def test_blocks_with_the_same_columns_are_one_table_and_others_are_refused(tmp_path):
    lines = ["#: name: Simulated", *(f"#: keyword k{n}: v" for n in range(8))]
    for rate in AMOUNTS[0]:
        lines += ["#: SQRT(S),,13000", "E,RATE,error", f"13000,{rate},1.5", ""]
    table = read_table(text_file(tmp_path, lines))
    assert (table.names, table["RATE"].tolist()) == (["E", "RATE", "error"], AMOUNTS[0].tolist())
    with pytest.raises(InputError, match="line 31 starts a block with other columns"):
        read_table(text_file(tmp_path, [*lines, "#: RE,,P P", "E,MASS,error", "13000,125.1,0.2"]))


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("comments", [2, 400])
def test_each_table_of_a_vizier_download_is_a_part(tmp_path, separator, comments):
    lines = ["#", *(f"#INFO\tquery={n}; simulated" for n in range(comments)), "", "#Table\tempty:"]
    for name, columns in (("main", ["RA", "DE", "Plx"]), ("scans", ["t", "angle"])):
        lines += [
            "",
            "#RESOURCE=1",
            f"#Table\t{name}:",
            *[f"#Column\t{c}\t(F8.3)" for c in columns] * comments,
        ]
        rows = [columns, ["deg"] * len(columns), ["------"] * len(columns)]
        rows += [[f"{a:8.3f}" for a in amounts[: len(columns)]] for amounts in AMOUNTS.T]
        lines += map(separator.join, rows)
    path = text_file(tmp_path, lines)
    first, second = read_table(path), read_table(path, part="scans")
    assert (first.origin.parts, first.names, second.names) == (
        ("main", "scans"),
        ["RA", "DE", "Plx"],
        ["t", "angle"],
    )
    assert first["DE"].tolist() == second["angle"].tolist() == AMOUNTS[1].tolist()


def test_a_sample_says_that_it_may_hold_subtotals(tmp_path):
    groups = ([*(f"Acme,{a}" for a in amounts), f"Subtotal,{amounts.sum():.2f}"] for amounts in AMOUNTS)
    path = text_file(tmp_path, ["vendor,amount", *(line for group in groups for line in group)])
    assert "Subtotals are left out only if" in " ".join(read_table(path, sample=20).notices)
    assert read_table(path, sample=100).rows == 20
