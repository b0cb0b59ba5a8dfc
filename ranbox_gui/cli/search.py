"""Search a table, and print its best boxes."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.reading import add_table_arguments, table_from
from ranbox_gui.cli.terminal import notify, printable, watching
from ranbox_gui.export import verdicts, wording
from ranbox_gui.export.plain_data import result_data
from ranbox_gui.inference.toys import COUNT, add_toys
from ranbox_gui.phrases import listed
from ranbox_gui.searches.options import NULLS, Options
from ranbox_gui.searches.presets import PRESETS, options_and_null
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.warmup import compile_side_by_side
from ranbox_gui.settings import flag
from ranbox_gui.tables.read import read_companion

PRINTED_BOXES = 10
STOPPED_EARLY = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    parser.add_argument(
        "--preset", choices=list(PRESETS), help="a set-up from the paper; other flags override it"
    )
    parser.add_argument("--reference", type=Path, metavar="FILE", help="a second table, without signal")
    help = "do not search the rows that meet this condition"
    parser.add_argument("--without", action="append", default=[], metavar="FORMULA", help=help)
    parser.add_argument("--save", type=Path, metavar="FILE.ranbox", help="save the analysis")
    parser.add_argument("--embed", action="store_true", help="with --save: put the table in the file too")
    checks = parser.add_argument_group("checks against chance")
    checks.add_argument(
        "--toys", type=int, default=0, metavar="N", help="run N pseudo-experiments, for a global p-value"
    )
    checks.add_argument(
        "--holdout", action="store_true", help="search half the rows, and test the boxes on the rest"
    )
    checks.add_argument(
        "--null", choices=list(NULLS), help="for both. Default: as --background, or else independent."
    )
    add_settings(parser, "search", Options)


def _text(result: Result, most: int) -> str:
    lines = [wording.run_summary(result), wording.label_summary(result), wording.SCORE_CAVEAT]
    is_checked = result.toys or result.options.holdout
    lines += (
        verdicts.summary(result) if is_checked else ["To check against chance, add --holdout or --toys 99."]
    )
    for rank, box in enumerate(result.findings[:most], 1):
        score = "" if result.options.method == "auto" else f" ({wording.score_text(box)})"
        lines.append(f"\n{rank}. {wording.headline(box)}{score}")
        folded = f"Stands for {len(box.members):,} similar boxes." if len(box.members) > 1 else ""
        details = wording.expectation_text(box), wording.company_text(box) or folded, wording.signal_text(box)
        lines += [
            f"   {line}" for line in (*details, is_checked and verdicts.explanation(box, result)) if line
        ]
        lines += [f"     {wording.cut_text(cut)}" for cut in box.cuts]
    if not result.boxes:
        lines.append(wording.NO_BOXES)
    return printable("\n".join(filter(None, lines)))


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.export.analysis import Analysis, Run
    from ranbox_gui.export.saved import SUFFIX, save
    from ranbox_gui.export.writers import check_suffix
    from ranbox_gui.searches.run import run_search

    given = given_settings(parsed, Options)
    options, null = options_and_null(
        parsed.preset, parsed.reference is not None, parsed.null, parsed.holdout, given
    )
    if parsed.toys:
        COUNT.checked("toys", parsed.toys)
    if parsed.save:
        check_suffix(parsed.save, (SUFFIX,))
    table = replace(table_from(parsed), without=tuple(parsed.without))
    with watching() as monitor:
        reference = parsed.reference and read_companion(parsed.reference, table, monitor)
        compile_side_by_side(monitor)
        result = run_search(table, options, monitor, reference=reference)
        if parsed.toys and result.complete:
            result = add_toys(result, null, parsed.toys, options.scheduler, monitor)
    was_stopped = monitor.cancelled
    if options.unused:
        notify([f"This search does not use {listed(map(flag, options.unused))}."])
    notify(f"{reference.name}: {notice}" for notice in (reference.notices if reference else ()))
    cvr = wording.cvr_summary(result) if result.options.cvr else ""
    notify([*table.notices, *result.notices, cvr, wording.pca_summary(result)])
    if parsed.json:
        print(json.dumps(result_data(result), indent=1, allow_nan=False))
    else:
        print(_text(result, given.get("max_boxes", PRINTED_BOXES)))
    if parsed.save:
        with watching() as monitor:
            save(Analysis(table, (Run(result),)), parsed.save, parsed.embed, monitor)
    return STOPPED_EARLY if was_stopped else 0
