"""Measure how often a search finds a simulated cluster."""

import argparse
import json
from contextlib import suppress
from pathlib import Path

from ranbox_gui.analysis import saved
from ranbox_gui.atomic import check_suffix, check_writable, refuse_overwriting
from ranbox_gui.cli.flags import add_settings, given_settings
from ranbox_gui.cli.search import STOPPED_EARLY
from ranbox_gui.cli.terminal import notify, watching
from ranbox_gui.errors import Cancelled
from ranbox_gui.export import power
from ranbox_gui.inference.power import Point, Study, power_points, unused_in_study
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.presets import PRESETS, make_options
from ranbox_gui.searches.runtime.warmup import compiling
from ranbox_gui.settings import not_used
from ranbox_gui.tables.read import read_file
from ranbox_gui.tables.read_options import ReadOptions

_PAPERS = {"ranbox": "synthetic", "iter": "synthetic-iter"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--inject", type=Path, metavar="FILE", help="put the cluster in this table, or in a saved analysis's"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", action="append", default=[], help="write a table or a figure"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--preset", choices=list(PRESETS), help="Default: the paper's for synthetic data, unless injecting."
    )
    add_settings(parser, "study", Study)
    add_settings(parser, "search", Options)


def run(parsed: argparse.Namespace) -> int:
    given, study = given_settings(parsed, Options), Study(**given_settings(parsed, Study))
    usual = None if parsed.inject else _PAPERS.get(given.get("method", "ranbox"))
    options, table = make_options(parsed.preset or usual, **given), None
    asked = [*given, *given_settings(parsed, Study)]
    notify(not_used("This study", unused_in_study(asked, study, options, parsed.inject is not None)))
    for path in parsed.out:
        check_suffix(path, power.SUFFIXES)
        check_writable(path)
    points: list[Point] = []
    inputs: list[Path] = []
    with watching() as monitor, compiling(), suppress(Cancelled):
        if parsed.inject and parsed.inject.suffix == saved.SUFFIX:
            analysis = saved.load(parsed.inject, {}, monitor).analysis
            table, inputs = analysis.table, [parsed.inject, *analysis.files]
        elif parsed.inject:
            table = read_file(parsed.inject, ReadOptions(), monitor)
            inputs = table.files
        notify(table.notices if table else ())
        refuse_overwriting(parsed.out, inputs)
        for more in power_points(study, options, monitor, table):
            points += more
    with watching() as writing:
        for path in parsed.out if points else ():
            power.write_power(points, study.vary, path, writing)
    if parsed.json:
        print(
            json.dumps({"vary": study.vary, "points": [power.point_data(each) for each in points]}, indent=1)
        )
    for title, curve in {} if parsed.json else power.curves(points).items():
        print(f"{title}\n  {study.vary:>16}  power  68.3% interval")
        for point in curve:
            print(
                f"  {point.value:16}  {point.power:5.2f}  {point.interval[0]:.2f} to {point.interval[1]:.2f}"
            )
    return STOPPED_EARLY if monitor.cancelled else 0
