"""Write rows, figures, a report or code from a saved analysis."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from ranbox_gui.atomic import check_suffix, refuse_overwriting
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.errors import InputError
from ranbox_gui.settings import not_used

T = TypeVar("T")
_OUTPUTS = {
    "rows": "the box's rows: .csv, .xlsx, .parquet or .root",
    "review": "for --like: the other rows, the most alike first, in the same formats",
    "boxes": "the table of boxes, in the same formats",
    "figure": "the box's histograms: .png, .svg or .pdf",
    "significance": "the pseudo-experiments beside the data's score, in the same formats",
    "report": "a PDF report of the run",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.ranbox")
    parser.add_argument(
        "--run", dest="run_number", type=int, metavar="N", help="which run, from 1. Default: the last."
    )
    parser.add_argument(
        "--box", type=int, default=1, metavar="K", help="which finding, from 1; edited copies follow them"
    )
    for name, help in _OUTPUTS.items():
        parser.add_argument(f"--{name}", type=Path, metavar="FILE", help=f"write {help}")
    parser.add_argument("--all-rows", action="store_true", help="with --rows: every row, and a column in_box")
    parser.add_argument("--pairs", action="store_true", help="with --figure: the scatterplots instead")
    parser.add_argument("--copula", action="store_true", help="with --figure: histograms of ranks")
    parser.add_argument(
        "--code", choices=["pandas", "sql", "root", "formula", "command"], help="print the cuts, or the run"
    )
    parser.add_argument(
        "--apply", type=Path, metavar="FILE", help="count the box in this table, and take --rows from it"
    )
    parser.add_argument(
        "--locate", type=Path, metavar="FILE", action="append", default=[], help="a table that has moved"
    )


def _numbered(items: Sequence[T], number: int, noun: str) -> T:
    if not 1 <= number <= len(items):
        raise InputError(f"There is no {noun} {number}: the analysis has {len(items)}.")
    return items[number - 1]


def _is_of_one_box(parsed: argparse.Namespace) -> bool:
    return bool(
        parsed.rows or parsed.figure or parsed.report or parsed.apply or parsed.code not in (None, "command")
    )


def _idle_flags(parsed: argparse.Namespace) -> list[str]:
    has_use = {
        "all_rows": parsed.rows,
        "pairs": parsed.figure,
        "copula": parsed.figure and not parsed.pairs,
        "box": _is_of_one_box(parsed) or parsed.box == 1,
    }
    return [name for name, is_used in has_use.items() if getattr(parsed, name) and not is_used]


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.analysis import saved, saved_tables
    from ranbox_gui.display.histogram import Binning
    from ranbox_gui.export import code, command, figures, report, rows, writers
    from ranbox_gui.searches.run import revive
    from ranbox_gui.tables.read import read_alike

    outputs = {name: path for name in _OUTPUTS if (path := getattr(parsed, name))}
    if not (outputs or parsed.code or parsed.apply):
        raise InputError(
            "Say what to export: --rows, --review, --boxes, --figure, --significance, --report, --code or --apply."
        )
    notify(not_used("This export", _idle_flags(parsed)))
    for name, path in outputs.items():
        check_suffix(
            path,
            {"figure": figures.SUFFIXES, "significance": figures.SUFFIXES, "report": (".pdf",)}.get(
                name, writers.WRITERS
            ),
        )
    with watching() as monitor:
        located, unused, loaded = {path.name: path for path in parsed.locate}, list(parsed.locate), None
        while loaded is None:
            try:
                loaded = saved.load(parsed.file, located, monitor)
            except saved_tables.DataMissing as missing:
                if not unused:
                    raise
                located[missing.stored] = unused.pop(0)
        read = {path.resolve() for path in loaded.analysis.files}
        inputs = [*read, *parsed.locate, parsed.file]
        refuse_overwriting(outputs.values(), inputs)
        notify(
            [
                loaded.warning,
                *(f"--locate {p} was not needed." for p in parsed.locate if p.resolve() not in read),
            ]
        )
        runs = loaded.analysis.runs
        chosen = _numbered(runs, len(runs) if parsed.run_number is None else parsed.run_number, "run")
        result = revive(chosen.record, monitor)
        table, printed = result.table, []
        if _is_of_one_box(parsed):
            box = _numbered(chosen.numbered, parsed.box, "box")
            inside = result.rows_in(box)
        if parsed.apply:
            table = read_alike(parsed.apply, table, monitor)
            notify(f"{table.name}: {notice}" for notice in table.notices)
            inside, sentence = rows.apply_box(box, result, table, monitor)
            refuse_overwriting(outputs.values(), table.files)
            printed.append(sentence)
        if parsed.code == "command":
            printed.append(command.run_as_command(result))
        elif parsed.code:
            printed.append(code.cuts_as_code(box, result, parsed.code))
        if parsed.rows:
            writers.write_table(rows.rows_table(table, inside, parsed.all_rows), parsed.rows, monitor)
        if parsed.review:
            writers.write_table(rows.review_table(result, monitor), parsed.review, monitor)
        if parsed.boxes:
            writers.write_table(rows.boxes_table(chosen), parsed.boxes, monitor)
        if parsed.figure:
            scale = "copula" if parsed.copula or parsed.pairs else "original"
            choices = figures.FigureChoices(parsed.pairs, Binning(scale=scale))
            figures.write_figure(result, box, chosen.mark(box).name, parsed.figure, choices, monitor)
        if parsed.significance:
            figures.save_figure(lambda: figures.significance_figure(result), parsed.significance)
        if parsed.report:
            report.write_report(chosen, result, parsed.report, monitor, box)
    notify(f"Wrote {path}." for path in outputs.values())
    # Last, as whoever reads the output may stop at any line. Code is UTF-8, since a code page would change its names.
    if parsed.code and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    for text in printed:
        print(text)
    return 0
