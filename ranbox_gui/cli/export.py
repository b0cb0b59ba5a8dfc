"""Write rows, figures, a report or code from a saved analysis."""

import argparse
import io
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ranbox_gui.atomic import check_suffix, refuse_overwriting
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.display.ordering import FOUND, ORDERS, check_order
from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import not_used

if TYPE_CHECKING:
    from ranbox_gui.analysis.contents import Analysis, Run
    from ranbox_gui.cuts.box import Box
    from ranbox_gui.searches.result import Result
    from ranbox_gui.tables.table import Table

T = TypeVar("T")
ALL = "all"
_OUTPUTS = {
    "rows": "the box's rows: .csv, .xlsx, .parquet, .root, .fits, .vot or .ecsv",
    "review": "the rows without a yes or a no, the most promising first, with their scores, in the same formats",
    "marks": "the marked rows, with their marks and notes, in the same formats",
    "boxes": "the table of boxes, in the same formats",
    "figure": "the box's histograms: .png, .svg or .pdf",
    "spectrum": "for a peak: its spectrum, pulls and local p-value, in the same formats",
    "significance": "the pseudo-experiments beside the data's score, in the same formats",
    "explore": "the plot that the window's Explore tab showed, with the box's rows, in the same formats",
    "report": "a PDF report of the run",
    "case": "the box's name, note, rule, accounts, money and rows: .xlsx or .pdf",
}
_OF_THE_TABLE = {"review", "marks", "explore"}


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
    parser.add_argument("--pairs", action="store_true", help="with --figure: the triangle of pairs instead")
    parser.add_argument("--copula", action="store_true", help="with --figure: axes of ranks")
    parser.add_argument("--title", metavar="TEXT", help="with any figure: its title")
    parser.add_argument(
        "--size",
        type=float,
        nargs=2,
        metavar="CM",
        help="with any figure: its width and height",
    )
    parser.add_argument(
        "--layers",
        type=lambda text: [each.strip() for each in text.split(",")],
        metavar="A,B",
        help="with --figure: what it draws, such as points,samples,band,cut,caption",
    )
    parser.add_argument(
        "--strip", choices=["none", "ratio", "pull"], help="with --figure: under each histogram"
    )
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
    of_box = parsed.rows or parsed.figure or parsed.spectrum or parsed.report or parsed.case or parsed.apply
    return bool(of_box or parsed.code not in (None, "command"))


def _idle_flags(parsed: argparse.Namespace) -> list[str]:
    has_use = {
        "all_rows": parsed.rows,
        "pairs": parsed.figure,
        "copula": parsed.figure,
        "title": parsed.figure or parsed.spectrum or parsed.significance or parsed.explore,
        "size": parsed.figure or parsed.spectrum or parsed.significance or parsed.explore,
        "layers": parsed.figure,
        "strip": parsed.figure,
        "box": _uses_box(parsed) or parsed.explore or parsed.box == 1,
        "order": parsed.boxes or (parsed.box == ALL and parsed.apply) or parsed.order == FOUND,
    }
    return [name for name, is_used in has_use.items() if getattr(parsed, name) and not is_used]


def _write_figure(
    parsed: argparse.Namespace,
    run: "Run",
    result: "Result",
    box: "Box",
    view: Mapping[str, Any],
    monitor: Monitor,
) -> None:
    """The figure is as the window would preview it, but for what the flags change."""
    from ranbox_gui.display import figure_choices as styles
    from ranbox_gui.export import figures

    kind = styles.PAIRS if parsed.pairs else styles.HISTOGRAMS
    choices = styles.FigureStyles(view.get("figures")).applied(
        styles.as_viewed(view, kind), kind, styles.subject_of(box)
    )
    if parsed.copula:
        choices = replace(choices, binning=replace(choices.binning, scale="copula"))
    given = {name: getattr(parsed, name) for name in ("title", "size", "layers", "strip")}
    figures.save_figure(
        lambda: figures.customised_figure(result, box, run.mark(box).name, choices, given, monitor),
        parsed.figure,
    )


def _write_spectrum(
    parsed: argparse.Namespace,
    run: "Run",
    result: "Result",
    box: "Box",
    view: Mapping[str, Any],
    monitor: Monitor,
) -> None:
    from ranbox_gui.display import figure_choices as styles
    from ranbox_gui.display.peak_plot import SPECTRUM
    from ranbox_gui.export import figures
    from ranbox_gui.export.peak_figure import peak_figure

    choices = styles.FigureStyles(view.get("figures")).applied(
        styles.FigureChoices(), SPECTRUM, styles.subject_of(box)
    )
    choices = styles.with_given(choices, (), (), {"title": parsed.title, "size": parsed.size})
    figures.save_figure(
        lambda: peak_figure(result, box, run.mark(box).name, choices, monitor), parsed.spectrum
    )


def _write_significance(
    parsed: argparse.Namespace, result: "Result", number: int, view: Mapping[str, Any]
) -> None:
    from ranbox_gui.display import figure_choices as styles
    from ranbox_gui.export import figures

    kept = styles.FigureStyles(view.get("figures"))
    choices = kept.applied(styles.FigureChoices(), styles.SIGNIFICANCE, styles.subject_of_run(number))
    choices = styles.with_given(choices, (), (), {"title": parsed.title, "size": parsed.size})
    figures.save_figure(lambda: figures.significance_figure(result, choices), parsed.significance)


def _write_explored(
    parsed: argparse.Namespace,
    analysis: "Analysis",
    run: "Run | None",
    result: "Result | None",
    monitor: Monitor,
) -> None:
    from ranbox_gui.display import figure_choices as styles
    from ranbox_gui.display.explore.sources import Marked, Sources
    from ranbox_gui.display.explore.view import View
    from ranbox_gui.export import figures
    from ranbox_gui.export.explore_figure import Lettering, explore_figure

    if (view := View.from_data(analysis.view.get("explore"), analysis.table)) is None:
        raise InputError("This analysis has no plot under Explore. Choose one in the window, and save it.")
    boxes, sources, marked = run.numbered if run else (), Sources(analysis.table), Marked()
    box = _numbered(boxes, parsed.box, "box") if boxes or parsed.box != 1 else None
    if result is not None:
        sources, marked = Sources.of(result, analysis.table), Marked.of(result, box)
    kept = styles.FigureStyles(analysis.view.get("figures"))
    choices = kept.applied(styles.FigureChoices(), styles.EXPLORED, view.subject)
    lettering = Lettering.of(styles.with_given(choices, (), (), {"title": parsed.title, "size": parsed.size}))
    figures.save_figure(lambda: explore_figure(view, sources, marked, monitor, lettering), parsed.explore)


def _export_of_the_table(
    parsed: argparse.Namespace,
    analysis: "Analysis",
    run: "Run | None",
    result: "Result | None",
    monitor: Monitor,
) -> None:
    """Writes what an analysis has even before a search."""
    from ranbox_gui.export.review import marks_table, review_table
    from ranbox_gui.export.writers import write_table
    from ranbox_gui.reviewing.start import ranking_for

    if parsed.marks:
        write_table(marks_table(analysis.table, analysis.answers), parsed.marks, monitor)
    if parsed.explore:
        _write_explored(parsed, analysis, run, result, monitor)
    if parsed.review:
        table, source = (
            (result.table, replace(run, record=result)) if run and result else (analysis.table, None)
        )
        ranking = ranking_for(table, source, monitor)
        write_table(review_table(ranking, analysis.answers, result, monitor), parsed.review, monitor)


def _export_one(
    parsed: argparse.Namespace,
    run: "Run",
    result: "Result",
    other: "Table | None",
    view: Mapping[str, Any],
    monitor: Monitor,
) -> list[str]:
    """Writes what is asked of one box, and gives what is to be printed."""
    from ranbox_gui.display.figure_choices import FigureStyles
    from ranbox_gui.export import case, code, report, rows, writers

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
        _write_figure(parsed, run, result, box, view, monitor)
    if parsed.spectrum:
        _write_spectrum(parsed, run, result, box, view, monitor)
    if parsed.report:
        report.write_report(run, result, parsed.report, monitor, box, FigureStyles(view.get("figures")))
    if parsed.case:
        if other is not None:
            notify([f"The case holds the rows of {result.table.name}, and not those of {other.name}."])
        case.write_case(case.case_of(run, result, box), parsed.case, monitor)
    return printed


def _export_all(
    parsed: argparse.Namespace,
    run: "Run",
    result: "Result",
    other: "Table | None",
    view: Mapping[str, Any],
    monitor: Monitor,
) -> list[str]:
    """The same for all the kept findings. With another table, --boxes is the table of what became of them."""
    from ranbox_gui.display.figure_choices import FigureStyles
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
        report.write_report(run, result, parsed.report, monitor, None, FigureStyles(view.get("figures")))
    return printed


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.analysis import saved, saved_tables
    from ranbox_gui.export import case, command, figures, rows, writers
    from ranbox_gui.searches.run import revive
    from ranbox_gui.tables.read import read_alike

    outputs = {name: path for name in _OUTPUTS if (path := getattr(parsed, name))}
    if not (outputs or parsed.code or parsed.apply):
        raise InputError(
            "Say what to export: --rows, --review, --marks, --boxes, --figure, --spectrum, --significance, "
            "--explore, --report, --case, --code or --apply."
        )
    if parsed.box == ALL and (
        single := [name for name in ("case", "figure", "spectrum", "explore") if name in outputs]
    ):
        raise InputError(f"--{single[0]} is of one finding. Give its number as --box.")
    notify(not_used("This export", _idle_flags(parsed)))
    suffixes = dict.fromkeys(("figure", "spectrum", "significance", "explore"), figures.SUFFIXES) | {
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
        needs_a_run = set(outputs) - _OF_THE_TABLE or parsed.code or parsed.apply or parsed.run_number
        if not runs and not needs_a_run:
            _export_of_the_table(parsed, loaded.analysis, None, None, monitor)
            notify(f"Wrote {path}." for path in outputs.values())
            return 0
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
                parsed, chosen, result, other, loaded.analysis.view, monitor
            )
        _export_of_the_table(parsed, loaded.analysis, chosen, result, monitor)
        if parsed.boxes and not (parsed.box == ALL and parsed.apply):
            writers.write_table(rows.boxes_table(chosen, parsed.order), parsed.boxes, monitor)
        if parsed.significance:
            _write_significance(parsed, result, runs.index(chosen) + 1, loaded.analysis.view)
    notify(f"Wrote {path}." for path in outputs.values())
    # Last, as whoever reads the output may stop at any line. Code is UTF-8, since a code page would change its names.
    if parsed.code and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    for text in (*printed, *repeating):
        print(text)
    return 0
