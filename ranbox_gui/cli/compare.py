"""Compare each column with a reference, the worst agreement first."""

import argparse
import json
from pathlib import Path

from ranbox_gui.atomic import check_suffix, check_writable, refuse_overwriting
from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.reading import add_table_arguments
from ranbox_gui.cli.reference import add_reference_arguments, own_table_from, reference_from, settle_files
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.display.control import ControlSettings
from ranbox_gui.display.control_request import compare_tables
from ranbox_gui.display.figure_choices import FigureChoices
from ranbox_gui.phrases import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table_arguments(parser)
    add_reference_arguments(parser)
    parser.add_argument(
        "--figure", type=Path, metavar="OUT", help="draw the control plots: .pdf, .png or .svg"
    )
    parser.add_argument("--linear", action="store_true", help="with --figure: a linear axis of counts")
    add_settings(parser, "reference", ControlSettings)


def run(parsed: argparse.Namespace) -> int:
    settle_files(parsed)
    if parsed.figure:
        from ranbox_gui.export import control_figure, figures

        check_suffix(parsed.figure, figures.SUFFIXES)
        check_writable(parsed.figure)
    elif parsed.linear:
        notify(["--linear has no effect without --figure."])
    table, skipped = own_table_from(parsed)
    with watching() as monitor:
        reference = reference_from(parsed, table, monitor)
        plots = compare_tables(
            table, reference, given_settings(parsed, ControlSettings), parsed.weight, monitor, skipped
        )
        if parsed.figure:
            refuse_overwriting([parsed.figure], [*table.files, *(reference.files if reference else ())])
            figures.save_figure(
                lambda: control_figure.control_figure(
                    plots, monitor, (), FigureChoices(logarithmic=not parsed.linear)
                ),
                parsed.figure,
            )
    if reference:
        notify(f"{reference.name}: {notice}" for notice in reference.notices)
    notify([*table.notices, *plots.notices])
    print(
        json.dumps(plots.as_json(), indent=1, allow_nan=False) if parsed.json else printable(plots.as_text())
    )
    return 0
