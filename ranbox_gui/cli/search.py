"""Search a table, and print its best boxes."""

import argparse
import json
from contextlib import suppress
from pathlib import Path

from ranbox_gui.backgrounds.registry import nulls
from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.reading import add_table_arguments, repeats_offer
from ranbox_gui.cli.reference import add_reference_arguments, own_table_from, reference_from, settle_files
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.cuts.box import SHIFT
from ranbox_gui.display import rule_figures, verdicts, wording
from ranbox_gui.display.ordering import FOUND, ORDERS, check_order, in_order
from ranbox_gui.display.plain_data import result_data, review_data
from ranbox_gui.inference.request import answer, make_request, with_reference_terms
from ranbox_gui.phrases import printable
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import PRESETS
from ranbox_gui.searches.result import Result
from ranbox_gui.searches.runtime.warmup import ALWAYS, compiling
from ranbox_gui.tables.table import Table

PRINTED_BOXES = 10
STOPPED_EARLY = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    parser.add_argument(
        "--preset", choices=list(PRESETS), help="a set-up from the paper; other flags override it"
    )
    add_reference_arguments(parser)
    help = "list the findings as they were found, or with the most money first; they keep their numbers"
    parser.add_argument("--order", choices=ORDERS, default=FOUND, help=help)
    parser.add_argument("--save", type=Path, metavar="FILE.ranbox", help="save the analysis")
    parser.add_argument("--embed", action="store_true", help="with --save: put the table in the file too")
    checks = parser.add_argument_group("checks against chance")
    checks.add_argument(
        "--check",
        action="store_true",
        help="run up to 99 pseudo-experiments, or --toys, and stop early if it is chance",
    )
    checks.add_argument(
        "--toys", type=int, default=0, metavar="N", help="run N pseudo-experiments, for a global p-value"
    )
    checks.add_argument(
        "--holdout", action="store_true", help="search half the rows, and test the boxes on the rest"
    )
    checks.add_argument(
        "--null",
        choices=list(nulls()),
        help="for any check. Default: the search's own, or else correlated. A --preset has independent.",
    )
    add_settings(parser, "search", Options)


def _text(result: Result, most: int, order: str) -> str:
    lines = [wording.run_summary(result), *wording.changed_columns(result)]
    lines += [wording.label_summary(result), wording.SCORE_CAVEAT]
    is_checked = result.toys or result.options.holdout
    if not is_checked and result.remarks.doubt:
        lines.insert(0, verdicts.headline(result))
    lines += (
        verdicts.summary(result) if is_checked else ["To check against chance, add --check or --holdout."]
    )
    numbered = in_order(result.findings, order)
    for rank, box in [each for each in numbered if each[1].shelf != SHIFT][:most]:
        score = f" ({wording.score_text(box)})" if result.options.kind.shows_scores else ""
        lines.append(f"\n{rank}. {wording.headline(box)}{score}")
        folded = f"Stands for {len(box.members):,} similar boxes." if len(box.members) > 1 else ""
        details = (
            wording.money_text(box, result),
            wording.expectation_text(box),
            wording.company_text(box) or folded,
            wording.signal_text(box),
        )
        lines += [
            f"   {line}" for line in (*details, is_checked and verdicts.explanation(box, result)) if line
        ]
        lines += [f"     {cut}" for cut in box.cuts]
    if shifts := [each for each in numbered if each[1].shelf == SHIFT]:
        lines.append("\nShifts of the whole table, which are no discoveries:")
    for rank, box in shifts:
        lines += [f"{rank}. {wording.headline(box)}", f"   {wording.expectation_text(box)}"]
    if tested := rule_figures.as_found(result):
        lines.append("\n" + "\n".join(tested.lines))
    if result.thinned:
        lines.append("\nThinned out:")
    for rank, box in enumerate(result.thinned, 1):
        lines += [
            f"{rank}. {wording.headline(box)}. {wording.money_text(box, result)}".rstrip(),
            *(f"     {cut}" for cut in box.cuts),
        ]
    if review := review_data(result, PRINTED_BOXES):
        lines.append(f"\nReview first: rows {', '.join(str(each['row']) for each in review)}.")
    return printable("\n".join(filter(None, lines)))


def _show(
    result: Result, table: Table, reference: Table | None, parsed: argparse.Namespace, most: int
) -> None:
    if parsed.embed and not parsed.save:
        notify(["--embed has no effect without --save."])
    if reference:
        notify(f"{reference.name}: {notice}" for notice in reference.notices)
    cvr = wording.cvr_summary(result) if result.options.cvr else ""
    notify([*table.notices, *repeats_offer(table), *result.notices, cvr, wording.pca_summary(result)])
    if parsed.json:
        print(json.dumps(result_data(result, parsed.order), indent=1, allow_nan=False))
    else:
        print(_text(result, most, parsed.order))


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.analysis.contents import Analysis, Run
    from ranbox_gui.analysis.saved import SUFFIX, save
    from ranbox_gui.atomic import check_suffix, check_writable, refuse_overwriting

    settle_files(parsed)
    given = given_settings(parsed, Options)
    request = make_request(
        given,
        preset=parsed.preset,
        has_reference=parsed.reference is not None,
        null=parsed.null,
        toys=parsed.toys,
        holdout=parsed.holdout,
        check=parsed.check,
        weight=parsed.weight,
    )
    if parsed.save:
        check_suffix(parsed.save, (SUFFIX,))
        check_writable(parsed.save)
    with compiling(ALWAYS):
        table, skipped = own_table_from(parsed)
        check_order(parsed.order, table)
        with watching() as monitor:
            reference = reference_from(parsed, table, monitor)
            refuse_overwriting(
                filter(None, [parsed.save]), [*table.files, *(reference.files if reference else ())]
            )
            if skipped and reference:
                request = with_reference_terms(request, skipped, table, reference)
            result = answer(request, table, reference, monitor)
    was_stopped = monitor.cancelled
    # Saved first, as whoever reads the output may stop at any line. A failure to save still shows the findings.
    try:
        if parsed.save:
            with watching() as monitor:
                save(Analysis.of(Run(result)), parsed.save, parsed.embed, monitor)
    finally:
        with suppress(BrokenPipeError):
            _show(result, table, reference, parsed, given.get("max_boxes", PRINTED_BOXES))
    return STOPPED_EARLY if was_stopped else 0
