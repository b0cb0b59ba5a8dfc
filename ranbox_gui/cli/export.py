"""Write rows, figures, a report or code from a saved analysis."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ranbox_gui.atomic import check_suffix, refuse_overwriting
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.display.ordering import FOUND, ORDERS, check_order
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import not_used

if TYPE_CHECKING:
    from ranbox_gui.analysis.contents import Run
    from ranbox_gui.searches.result import Result
    from ranbox_gui.tables.table import Table

T = TypeVar("T")
ALL = "all"
_OUTPUTS = {
    "rows": "the box's rows: .csv, .xlsx, .parquet or .root",
    "review": "for --like: the other rows, the most alike first, in the same formats",
    "boxes": "the table of boxes, in the same formats",
    "figure": "the box's histograms: .png, .svg or .pdf",
    "significance": "the pseudo-experiments beside the data's score, in the same formats",
    "report": "a PDF report of the run",
    "case": "the box's name, note, rule, accounts, money and rows: .xlsx or .pdf",
}


def _box(text: str) -> int | str:
    try:
        return ALL if text.lower() == ALL else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a finding's number nor {ALL}") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.ranbox")
    parser.add_argument(
        "--run", dest="run_number", type=int, metavar="N", help="which run, from 1. Default: the last."
    )
    parser.add_argument(
        "--box",
        type=_box,
        default=1,
        metavar="K",
        help="which finding, from 1; edited copies follow them. Or all: every finding that was not dismissed",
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
    help = "with --boxes, or --box all --apply: list the findings as found, or with the most money first"
    parser.add_argument("--order", choices=ORDERS, default=FOUND, help=help)
    parser.add_argument(
        "--locate", type=Path, metavar="FILE", action="append", default=[], help="a table that has moved"
    )


def _numbered(items: Sequence[T], number: int, noun: str) -> T:
    if not 1 <= number <= len(items):
        raise InputError(f"There is no {noun} {number}: the analysis has {len(items)}.")
    return items[number - 1]


def _uses_box(parsed: argparse.Namespace) -> bool:
    of_box = parsed.rows or parsed.figure or parsed.report or parsed.case or parsed.apply
    return bool(of_box or parsed.code not in (None, "command"))


def _idle_flags(parsed: argparse.Namespace) -> list[str]:
    has_use = {
        "all_rows": parsed.rows,
        "pairs": parsed.figure,
        "copula": parsed.figure and not parsed.pairs,
        "box": _uses_box(parsed) or parsed.box == 1,
        "order": parsed.boxes or (parsed.box == ALL and parsed.apply) or parsed.order == FOUND,
    }
    return [name for name, is_used in has_use.items() if getattr(parsed, name) and not is_used]


def _export_one(
    parsed: argparse.Namespace, run: "Run", result: "Result", other: "Table | None", monitor: Monitor
) -> list[str]:
    """Writes what is asked of one box, and gives what is to be printed."""
    from ranbox_gui.display.histogram import Binning
    from ranbox_gui.export import case, code, figures, report, rows, writers

    box, printed = _numbered(run.numbered, parsed.box, "box"), []
    inside = result.rows_in(box)
    if other is not None:
        inside, sentence = rows.apply_box(box, result, other, monitor)
        printed.append(sentence)
    if parsed.code not in (None, "command"):
        printed.append(code.cuts_as_code(box, result, parsed.code))
    if parsed.rows:
        writers.write_table(
            rows.rows_table(other or result.table, inside, parsed.all_rows), parsed.rows, monitor
        )
    if parsed.figure:
        scale = "copula" if parsed.copula or parsed.pairs else "original"
        choices = figures.FigureChoices(parsed.pairs, Binning(scale=scale))
        figures.write_figure(result, box, run.mark(box).name, parsed.figure, choices, monitor)
    if parsed.report:
        report.write_report(run, result, parsed.report, monitor, box)
    if parsed.case:
        if other is not None:
            notify([f"The case holds the rows of {result.table.name}, and not those of {other.name}."])
        case.write_case(case.case_of(run, result, box), parsed.case, monitor)
    return printed


def _export_all(
    parsed: argparse.Namespace, run: "Run", result: "Result", other: "Table | None", monitor: Monitor
) -> list[str]:
    """The same for all the kept findings. With another table, --boxes is the table of what became of them."""
    from ranbox_gui.export import backtest, code, report, rows, writers

    kept, printed = backtest.kept_findings(run), []
    if parsed.code not in (None, "command"):
        printed.append(code.rules_as_code(kept, result, parsed.code))
    if other is not None:
        tested = backtest.backtest(run, result, other, monitor).in_order(parsed.order)
        notify(tested.notices)
        # Code has standard output to itself, so that it can be run as it is.
        if printed:
            notify([repr(tested)])
        else:
            printed.append(repr(tested))
        if parsed.rows:
            writers.write_table(tested.rows_table(parsed.all_rows), parsed.rows, monitor)
        if parsed.boxes:
            writers.write_table(tested.findings_table(), parsed.boxes, monitor)
    elif parsed.rows:
        held = {number: result.rows_in(box) for number, box in kept.items()}
        writers.write_table(rows.held_rows_table(result.table, held, parsed.all_rows), parsed.rows, monitor)
    if parsed.report:
        report.write_report(run, result, parsed.report, monitor)
    return printed


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.analysis import saved, saved_tables
    from ranbox_gui.export import case, command, figures, rows, writers
    from ranbox_gui.searches.run import revive
    from ranbox_gui.tables.read import read_alike

    outputs = {name: path for name in _OUTPUTS if (path := getattr(parsed, name))}
    if not (outputs or parsed.code or parsed.apply):
        raise InputError(
            "Say what to export: --rows, --review, --boxes, --figure, --significance, --report, --case, "
            "--code or --apply."
        )
    if parsed.box == ALL and (parsed.figure or parsed.case):
        raise InputError(
            f"--{'case' if parsed.case else 'figure'} is of one finding. Give its number as --box."
        )
    notify(not_used("This export", _idle_flags(parsed)))
    suffixes = dict.fromkeys(("figure", "significance"), figures.SUFFIXES) | {
        "report": (".pdf",),
        "case": case.SUFFIXES,
    }
    for name, path in outputs.items():
        check_suffix(path, suffixes.get(name, writers.WRITERS))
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
        check_order(parsed.order, result.table)
        other, printed = None, []
        if parsed.apply:
            other = read_alike(parsed.apply, result.table, monitor)
            notify(f"{other.name}: {notice}" for notice in other.notices)
            refuse_overwriting(outputs.values(), other.files)
        repeating = [command.run_as_command(result)] if parsed.code == "command" else []
        if _uses_box(parsed):
            printed = (_export_all if parsed.box == ALL else _export_one)(
                parsed, chosen, result, other, monitor
            )
        if parsed.review:
            writers.write_table(rows.review_table(result, monitor), parsed.review, monitor)
        if parsed.boxes and not (parsed.box == ALL and parsed.apply):
            writers.write_table(rows.boxes_table(chosen, parsed.order), parsed.boxes, monitor)
        if parsed.significance:
            figures.save_figure(lambda: figures.significance_figure(result), parsed.significance)
    notify(f"Wrote {path}." for path in outputs.values())
    # Last, as whoever reads the output may stop at any line. Code is UTF-8, since a code page would change its names.
    if parsed.code and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    for text in (*printed, *repeating):
        print(text)
    return 0
