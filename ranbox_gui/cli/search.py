"""Search a table, and print its best boxes."""

import argparse
import json

from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.reading import add_table_arguments, table_from
from ranbox_gui.cli.terminal import notify, printable, watching
from ranbox_gui.export import wording
from ranbox_gui.export.plain_data import result_data
from ranbox_gui.phrases import figure
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.searches.result import Result

PRINTED_BOXES = 10
STOPPED_EARLY = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    parser.add_argument(
        "--preset", choices=list(PRESETS), help="a set-up from the paper; other flags override it"
    )
    add_settings(parser, "search", Options)


def _text(result: Result, most: int) -> str:
    lines = [wording.run_summary(result), wording.label_summary(result), wording.SCORE_CAVEAT]
    for rank, box in enumerate(result.boxes[:most], 1):
        lines.append(
            f"\n{rank}. {wording.headline(box)} ({result.options.score_symbol} = {figure(box.score)})"
        )
        details = wording.expectation_text(box, result), wording.signal_text(box)
        lines += [f"   {line}" for line in details if line]
        lines += [f"     {wording.cut_text(cut)}" for cut in box.cuts]
    if not result.boxes:
        lines.append(wording.NO_BOXES)
    return printable("\n".join(filter(None, lines)))


def run(parsed: argparse.Namespace) -> int:
    from ranbox_gui.searches.run import run_search

    given = given_settings(parsed, Options)
    options = make_options(parsed.preset, **given)
    table = table_from(parsed)
    with watching() as monitor:
        result = run_search(table, options, monitor)
    notify([*table.notices, *result.notices, wording.cvr_summary(result), wording.pca_summary(result)])
    if parsed.json:
        print(json.dumps(result_data(result), indent=1, allow_nan=False))
    else:
        print(_text(result, given.get("max_boxes", PRINTED_BOXES)))
    return 0 if result.complete else STOPPED_EARLY
