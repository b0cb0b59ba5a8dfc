"""A PDF report of one run: the data, the settings, the findings and their plots."""

import textwrap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ranbox_gui.analysis.contents import Run
from ranbox_gui.analysis.saved_tables import fingerprint
from ranbox_gui.atomic import buffered, check_suffix
from ranbox_gui.cuts.box import BY_HAND, SHIFT, Box
from ranbox_gui.display import rule_figures, verdicts, wording
from ranbox_gui.display.captions import box_caption
from ranbox_gui.display.figure_choices import HISTOGRAMS, PAIRS, SIGNIFICANCE, FigureStyles, as_viewed
from ranbox_gui.display.null_plot import null_plot
from ranbox_gui.display.projection import Projector
from ranbox_gui.errors import InputError
from ranbox_gui.export.command import run_as_command
from ranbox_gui.export.figures import box_figure, significance_figure
from ranbox_gui.export.sheet import styled
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, listed, mid_sentence
from ranbox_gui.searches.result import Result
from ranbox_gui.version import __version__

DESCRIBED, PLOTTED = 10, 3
_PAGE, _MARGIN, _LINE_CHARACTERS = (8.27, 11.69), 0.85, 96
_TITLE, _HEADING, _SUBHEADING, _TEXT = 17, 12.5, 10, 9
Line = tuple[str, float]
"""A line's text and font size."""


def _title(number: int, box: Box, run: Run) -> str:
    mark = run.mark(box)
    kind = (
        "Drawn by hand"
        if box.search == BY_HAND
        else "Edited copy"
        if box.copy
        else "Thinned out"
        if box in run.record.thinned
        else "Shift"
        if box.shelf == SHIFT
        else "Finding"
    )
    star = "★ " if mark.starred else ""
    name = f", {mark.name}" if mark.name else ""
    return f"{star}{kind} {number}{name}: {wording.headline(box)}"


def _cover(run: Run, result: Result, number: int, box: Box | None) -> Iterator[Line]:
    """The lines of the first page, for a reader who gets no further."""
    against = f", against {mid_sentence(result.reference.name)}" if result.reference else ""
    if result.options.reference_where:
        against += f", against its rows with {result.options.reference_where}"
    searched = f"{counted(result.rows, 'row')} and {counted(len(result.space.names), 'column')}"
    parts = {
        "The question": [
            wording.question(result),
            f"Asked of {mid_sentence(result.table.name)}{against}: {searched}.",
        ],
        "The finding": ["Nothing was found."],
        "How sure is it?": verdicts.summary(result),
        "How to repeat it": [
            f"In RanBox GUI {__version__}, open the saved analysis, or search the same table with these settings.",
            "; ".join(wording.settings_lines(result.options)),
        ],
    }
    if box is not None:
        rule = (f"      {line}" for line in wording.rule_lines(box, result))
        said = (
            wording.money_text(box, result),
            wording.expectation_text(box),
            wording.signal_text(box),
            *run.mark(box).note.splitlines(),
        )
        parts["The finding"] = [f"{_title(number, box, run)}. They are the rows with:", *rule, *said]
        if box.shelf == SHIFT:
            parts["The finding"] = [f"{_title(number, box, run)}.", *said]
        parts["How sure is it?"] = [verdicts.explanation(box, result), *verdicts.summary(result)[1:]]
        if box.p_global is None and box.p_holdout is None and box.shelf != SHIFT:
            parts["How sure is it?"].append("The best of many tries looks striking even in pure noise.")
    with suppress(InputError):
        if not result.is_unsearched:
            parts["How to repeat it"] = [
                f"With RanBox GUI {__version__}:",
                *run_as_command(result).replace(" --", " \\\n    --").splitlines(),
            ]
    yield "RanBox report", _TITLE
    for heading, lines in parts.items():
        yield heading, _HEADING
        yield from ((line, _TEXT) for line in lines if line)


def _set_of_rules(run: Run, result: Result) -> list[str]:
    """The figures of the rules as they now stand, if the findings are a set of rules."""
    if result.remarks.rule_set is None:
        return []
    rules = run.rules
    left_out = {place for place, box in enumerate(rules) if run.mark(box).dismissed}
    lines = rule_figures.RuleTest(result).of([box.cuts for box in rules], left_out).lines
    edited = [
        f"Rule {box.original} is edited copy {run.numbered.index(box) + 1}."
        for box in run.kept.values()
        if box.copy
    ]
    return [*lines, *edited, rule_figures.CHANGED] if edited or left_out else lines


def _lines(run: Run, result: Result, boxes: dict[int, Box], monitor: Monitor) -> Iterator[Line]:
    table = result.table
    data = [
        f"{table.name}: {table.rows:,} rows and {len(table.columns)} columns.",
        f"SHA-256 fingerprint of its values: {fingerprint(table, monitor)[:16]}…",
        f"Searched columns: {listed(result.recipe.columns, 100)}.",
        f"Reference: {result.reference.name}." if result.reference else "",
        wording.label_summary(result),
        *table.notices,
        *result.notices,
    ]
    search = [
        *wording.settings_lines(result.options),
        wording.cvr_summary(result),
        wording.pca_summary(result),
    ]
    search += [wording.run_summary(result)]
    findings = [wording.SCORE_CAVEAT, *verdicts.summary(result)]
    parts = {
        "Data": data,
        "Search": search,
        "The set of rules": _set_of_rules(run, result),
        "Findings": findings,
    }
    for heading, lines in parts.items():
        if not lines:
            continue
        yield heading, _HEADING
        yield from ((line, _TEXT) for line in lines if line)
    for number, box in boxes.items():
        yield _title(number, box, run), _SUBHEADING
        basis = f"{wording.expectation_text(box)} Its score is {wording.score_text(box)}."
        if box.shelf == SHIFT:
            said = (
                wording.expectation_text(box),
                verdicts.explanation(box, result),
                *run.mark(box).note.splitlines(),
            )
            yield from ((line, _TEXT) for line in said)
            continue
        lines = [
            wording.money_text(box, result),
            basis,
            wording.company_text(box),
            wording.signal_text(box),
            verdicts.explanation(box, result),
            *run.mark(box).note.splitlines(),
        ]
        yield from ((line, _TEXT) for line in lines if line)
        yield from ((f"      {line}", _TEXT) for line in wording.rule_lines(box, result))


def _pages(lines: Iterator[Line]) -> Iterator[Figure]:
    page, (width, height), top = None, _PAGE, 0.0
    for text, size in lines:
        is_heading = size > _TEXT
        if is_heading:
            top -= 0.012 * size
        lowest = _MARGIN + 1.2 if is_heading else _MARGIN
        for part in textwrap.wrap(text, int(_LINE_CHARACTERS * _TEXT / size * (0.88 if is_heading else 1))):
            if page is None or top < lowest:
                yield from filter(None, [page])
                page, top = Figure(_PAGE), height - _MARGIN
            top -= 1.5 * size / 72
            page.text(
                _MARGIN / width, top / height, part, size=size, weight="bold" if is_heading else "normal"
            )
    yield from filter(None, [page])


def write_report(
    run: Run,
    result: Result,
    path: Path,
    monitor: Monitor,
    featured: Box | None = None,
    styles: FigureStyles | None = None,
) -> None:
    """It plots the first findings, the shifts, the featured box, and every box that was edited, starred or named.

    Its figures take only their labels and units from the `styles`.
    """
    styles = styles or FigureStyles()
    check_suffix(path, (".pdf",))
    marked = {
        box.identity: box for box in (*run.edits, *run.every_box) if box.copy or box.identity in run.marks
    }
    marked |= {featured.identity: featured} if featured else {}
    known = {box.identity for box in run.numbered}
    numbered = dict(enumerate([*run.numbered, *(box for key, box in marked.items() if key not in known)], 1))
    described = {
        n: box
        for n, box in numbered.items()
        if (n <= DESCRIBED or box.shelf == SHIFT or box in result.thinned or box.identity in marked)
        and (box == featured or not run.mark(box).dismissed)
    }
    projector = Projector(result.scorer)
    metadata = {"Title": "RanBox report", "Creator": f"RanBox GUI {__version__}"}
    with styled(), buffered(path) as buffer, PdfPages(buffer, metadata=metadata) as pdf:
        leading = [
            (n, box) for n, box in described.items() if featured is None or box.identity == featured.identity
        ]
        cover = _cover(run, result, *(leading[0] if leading else (0, None)))
        for page in (*_pages(cover), *_pages(_lines(run, result, described, monitor))):
            pdf.savefig(page)
        for number, box in described.items():
            if number <= PLOTTED or box.shelf == SHIFT or box.identity in marked:
                for kind, fewest_cuts in ((HISTOGRAMS, 1), (PAIRS, 2)):
                    if len(box.cuts) < fewest_cuts:
                        continue
                    choices = styles.applied(as_viewed({}, kind))
                    title = _title(number, box, run)
                    pdf.savefig(box_figure(projector, box, title, choices, monitor, box_caption(box, result)))
        if null_plot(result) is not None:
            pdf.savefig(significance_figure(result, styles.applied(as_viewed({}, SIGNIFICANCE))))
