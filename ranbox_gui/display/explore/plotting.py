"""Makes the picture of a view."""

import itertools
from dataclasses import replace
from functools import reduce

import numpy as np

from ranbox_gui.cuts.cut import Cut
from ranbox_gui.display.axis import Ticks
from ranbox_gui.display.explore import binning, shading
from ranbox_gui.display.explore.picture import ALL, BOX, REFERENCE, SELECTED, Picture, Points, Room, Side
from ranbox_gui.display.explore.rulers import CategoryRuler, Stretch
from ranbox_gui.display.explore.sources import Marked, Sources
from ranbox_gui.display.explore.span import Span
from ranbox_gui.display.explore.view import Ends, View
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, shortened_together
from ranbox_gui.tables.column import to_date

MOST_POINTS = 2500
"""More rows than this hide one another as points, and are drawn as a density."""
_FEWEST_FOR_CONTOURS = 300
_MOST_OUTLINES, _MOST_TICKS = 400, 10
_LETTER = 0.5
"""The width of a digit, in lines of text."""
_NAME_LETTERS = 22
_BESIDE_NAMES = 5
"""Names beside the frame, on an axis or in a key, take about so many more lines of its width than numbers do."""
_MOST_OF_BOX_HIDDEN = 0.1
Rows = np.ndarray | slice


def _rows_of_layers(view: View, sources: Sources, marked: Marked) -> dict[str, Rows]:
    """The table's rows in each layer. The first is the one that the plot is about."""
    if view.only_box and marked.in_box is not None:
        layers: dict[str, Rows] = {BOX: marked.in_box}
    else:
        own = sources.sides()[0]
        layers = {ALL: slice(None) if own is None else own}
        if view.shows_box and marked.in_box is not None:
            layers[BOX] = marked.in_box
    return layers | ({SELECTED: marked.selected} if len(marked.selected) else {})


def _span(name: str, ends: Ends, view: View, sources: Sources, layers: dict[str, Rows], names: int) -> Span:
    """It opens on the bulk of the rows, and reaches as far as most of the box's."""
    ruler = sources.laid(name, view.scale).ruler
    places = ruler.places[next(iter(layers.values()))]
    low, high = whole = ruler.extent
    if None in ends:
        low, high = ruler.bulk(places, names)
    if None in ends and ALL in layers and BOX in layers and not isinstance(ruler, CategoryRuler):
        inside = ruler.places[layers[BOX]]
        inside = inside[~np.isnan(inside)]
        if np.count_nonzero((inside < low) | (inside > high)) > _MOST_OF_BOX_HIDDEN * len(inside):
            first, last = ruler.bulk(inside, names)
            low, high = min(low, first), max(high, last)
    if len(view.columns) > 1:
        (low, high), whole = ruler.with_margin((low, high)), ruler.with_margin(whole)
    return Span(ruler, low, high, whole, view.shows_blanks and ruler.has_blanks).with_ends(ends)


def _without_overlaps(ticks: Ticks, width: float) -> Ticks:
    """The last tick is kept first, since it may name the blanks."""
    kept: Ticks = []
    for share, text in reversed(ticks):
        if not kept or (kept[-1][0] - share) * width >= _LETTER * (len(text) + len(kept[-1][1]) + 2) / 2:
            kept.append((share, text))
    return kept[::-1]


def _fitting_ticks(span: Span, most: int, width: float) -> Ticks:
    """The finest ticks whose labels have room side by side. The one beside the blanks' may give way."""
    for count in range(most, 2, -1):
        kept = _without_overlaps(ticks := span.ticks(count), width)
        if len(kept) >= max(len(ticks) - span.has_band, 2):
            return kept
    return _without_overlaps(span.ticks(most), width)


def _side(span: Span, is_flipped: bool, room: Room, is_vertical: bool) -> Side:
    length, title = room.height if is_vertical else room.width, span.ruler.title
    if isinstance(span.ruler, CategoryRuler):
        ticks = span.ticks(max(int(length / (1 if is_vertical else 1.5)), 2))
        names = shortened_together([text for _, text in ticks], _NAME_LETTERS if is_vertical else 14)
        ticks = [(share, name) for (share, _), name in zip(ticks, names, strict=True)]
        is_crowded = len(_without_overlaps(ticks, length)) < len(ticks)
        # Names are read from the top, so that is where the commonest stands.
        return Side(title, ticks, is_flipped != is_vertical, span, is_crowded and not is_vertical)
    most = min(max(int(length / (2 if is_vertical else 3)), 4), _MOST_TICKS)
    ticks = span.ticks(most) if is_vertical else _fitting_ticks(span, most, length)
    if span.ruler.axis.is_date and ticks and all(":" in text for share, text in ticks if share <= span.reach):
        title += f" on {to_date(span.place(ticks[0][0])).date()}"
    return Side(title, ticks, is_flipped, span)


def _outlines(spans: list[Span], cuts: tuple[Cut, ...]) -> list[tuple[Stretch, Stretch]]:
    own = [next((cut for cut in cuts if cut.column == span.ruler.axis.name), None) for span in spans]
    if all(cut is None or cut.is_open for cut in own):
        return []
    through = [(-0.02, 1.02)]
    stretches = [
        through if cut is None else span.stretches(cut) for span, cut in zip(spans, own, strict=True)
    ]
    across, up = stretches if len(spans) > 1 else (stretches[0], through)
    return list(itertools.islice(itertools.product(across, up), _MOST_OUTLINES))


def _note(layer: str, spans: list[Span], places: list[np.ndarray], shown: int) -> str:
    total = len(places[0])
    blanks = [np.isnan(each) for span, each in zip(spans, places, strict=True) if not span.has_band]
    blank = int(np.count_nonzero(reduce(np.logical_or, blanks))) if blanks else 0
    rows = counted(total, "row") + (" in the box" if layer == BOX else "")
    left_out = {"out of view": total - shown - blank, "with a blank": blank}
    if shown == total:
        parts = [f"All {rows}." if total > 1 else f"{rows}."]
    else:
        parts = [f"{shown:,} of {rows}: {', '.join(f'{n:,} {why}' for why, n in left_out.items() if n)}."]
    for span in spans:
        if isinstance(ruler := span.ruler, CategoryRuler) and round(span.high - span.low) < ruler.count:
            which = "The commonest " if span.low < 1 else ""
            parts.append(f"{which}{round(span.high - span.low):,} of {ruler.count:,} categories.")
    return " ".join(parts)


def _histogram(base: Picture, places: dict[str, list[np.ndarray]], sources: Sources, room: Room) -> Picture:
    view, (span,) = base.view, base.spans
    is_sideways = isinstance(span.ruler, CategoryRuler)
    most = min(max(int(room.width / 4.5 if is_sideways else room.height / 2), 3), _MOST_TICKS)
    layers = {layer: each[0] for layer, each in places.items()}
    bins, ticks, shared = binning.histogram(
        span, layers, sources.sides()[2], view.bins, view.logarithmic, most
    )
    counts = Side("rows" if shared == 1 else f"rows, for {shared:,} values together", ticks)
    if not is_sideways:
        return replace(base, bins=bins, vertical=counts)
    outlines = [(up, across) for across, up in base.outlines]
    names = _side(span, view.flips_across, room, True)
    return replace(base, bins=bins, horizontal=counts, vertical=names, outlines=outlines)


def _evenly(rows: np.ndarray, most: int) -> np.ndarray:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.intp)]


def _pair(
    base: Picture,
    places: dict[str, list[np.ndarray]],
    rows: Rows,
    grid: binning.Grid,
    sources: Sources,
    room: Room,
    is_dark: bool,
) -> Picture:
    """`rows` and `grid` are those of the first layer."""

    def located(layer: str, chosen: np.ndarray) -> Points:
        x, y = (span.shares(each[chosen]) for span, each in zip(base.spans, places[layer], strict=True))
        return Points(x, y)

    view, (first, *others), points, key = base.view, base.layers, {}, None
    ruler = sources.laid(view.colour, view.scale).ruler if view.colour and grid.shown else None
    if grid.shown > MOST_POINTS:
        counts = grid.bins()
        if ruler is None:
            shades, key = shading.of_counts(counts, is_dark, BOX in others or REFERENCE in others)
        else:
            shades, key = shading.of_column(ruler, rows, grid, is_dark)
        base = replace(base, counts=counts, image=np.dstack([shades, 255 * (counts > 0)]).astype(np.uint8))
    else:
        points[first] = located(first, inside := grid.inside)
        if ruler is not None:
            shades, key = shading.of_column(
                ruler, inside if isinstance(rows, slice) else rows[inside], None, is_dark
            )
            points[first] = replace(points[first], colours=shades)
    for layer in others:
        own = binning.grid_for(base.spans, places[layer], room)
        if layer == REFERENCE and own.shown >= _FEWEST_FOR_CONTOURS:
            base = replace(base, contours=binning.contours(own, sources.sides()[2]))
            continue
        points[layer] = located(layer, _evenly(own.inside, MOST_POINTS))
        if own.shown > MOST_POINTS:
            whose = "the box's" if layer == BOX else "the selected"
            base = replace(base, note=f"{base.note} {MOST_POINTS:,} of {whose} {own.shown:,} are marked.")
    return replace(base, points=points, key=key)


def picture_of(
    view: View, sources: Sources, marked: Marked, room: Room, is_dark: bool, monitor: Monitor
) -> Picture:
    laid = []
    for name in view.columns:
        monitor.checkpoint("Sorting the rows")
        laid.append(sources.laid(name, view.scale))
    layers, is_pair = _rows_of_layers(view, sources, marked), len(laid) > 1
    beside = [sources.table.column(name) for name in (view.up, view.colour) if name and is_pair]
    room = replace(room, width=max(room.width - _BESIDE_NAMES * sum(each.is_category for each in beside), 4))
    names = [max(int(each), 3) for each in ((room.width / 1.5, room.height) if is_pair else (room.height,))]
    spans = [
        _span(name, ends, view, sources, layers, most)
        for name, ends, most in zip(view.columns, view.ends, names, strict=True)
    ]
    places = {layer: [each.ruler.places[rows] for each in laid] for layer, rows in layers.items()}
    theirs = [each.reference for each in laid if each.reference is not None]
    if view.shows_reference and len(theirs) == len(laid):
        places[REFERENCE] = theirs
    monitor.checkpoint("Counting the rows")
    first = next(iter(layers))
    grid = binning.grid_for(spans, places[first], room) if is_pair else None
    shown = grid.shown if grid else int(np.count_nonzero(spans[0].holds(places[first][0])))
    note = _note(first, spans, places[first], shown)
    if view.shows_reference and sources.reference is not None and REFERENCE not in places:
        note += " The reference lacks a column of this plot."
    across = _side(spans[0], view.flips_across, room, False)
    up = _side(spans[1], view.flips_up, room, True) if is_pair else across
    outlines = _outlines(spans, marked.cuts) if view.shows_box and not view.only_box else []
    base = Picture(view, across, up, spans, list(places), shown, note, outlines)
    if grid is not None:
        return _pair(base, places, layers[first], grid, sources, room, is_dark)
    return _histogram(base, places, sources, room)
