"""Why a finding is listed, and how it compares with chance before any check is run."""

from ranbox_gui.phrases import counted, figure, listed
from ranbox_gui.space.boxes import APART, RELATION, WITHIN, Box
from ranbox_gui.tuning import LARGEST_APART, PLAIN_GAP

TITLES = {APART: "Set apart", WITHIN: "Dense within", RELATION: "Relation"}
_PLAIN_SECLUSION = 3


def headline(box: Box) -> str | None:
    """Without an expected count, which the search may have pushed down by where it put the edges."""
    rows = counted(box.n_in, "row")
    if box.guide is None:
        return None
    if box.shelf == RELATION:
        return f"{rows} that only show related columns"
    if not box.stands_out:
        return f"{rows}, no more than chance gives"
    return (
        f"{rows} set apart from the rest"
        if box.apart
        else f"{rows}, where chance gives up to {box.guide.most_rows:,}"
    )


def _apart(box: Box) -> str:
    assert box.apart is not None
    gap, rarity, column = box.apart.gap, box.apart.rarity, box.apart.beyond_gap
    percent = float(f"{100 * rarity:.1g}")
    ways = [f"lie beyond a gap in {column}"] * (column is not None)
    ways += [f"are {gap:.1f} times further from other rows than from one another"] * (gap >= PLAIN_GAP)
    ways += [f"are typically among the oddest {percent:g}% of the table"] * (rarity <= LARGEST_APART)
    if not ways and (box.apart.seclusion or 0) >= _PLAIN_SECLUSION:
        ways.append(
            f"are the neighbours of other rows {box.apart.seclusion:.0f} times less often than is usual"
        )
    return (
        f"Its rows {listed(ways)}."
        if ways
        else "Its rows are more like one another than like the rest, but no gap parts them."
    )


def reason(box: Box) -> str:
    if box.guide is None or box.shelf is None:
        return ""
    if box.shelf == RELATION:
        return f"{listed(cut.column for cut in box.cuts)} go together in the whole table, which explains this crowd."
    if box.apart:
        return _apart(box)
    expected, lift = box.guide.expected, box.guide.lift
    allowed = f", or {figure(expected)} given what goes with each category" if lift > 1 else ""
    return (
        f"Its rows crowd together where the columns' correlations predict {figure(expected / lift)}{allowed}."
    )


def chance(box: Box) -> str:
    if box.guide is None or box.shelf == RELATION:
        return ""
    given = "By chance alone"
    if box.guide.has_links:
        links = " and what goes with each category" if box.guide.lift > 1 else ""
        given = f"By chance, given the columns' correlations{links}"
    text = f"{given}, a search can find up to about {counted(box.guide.most_rows, 'row')} in such a box"
    is_by_likeness = box.apart is not None and box.apart.are_alike and box.n_in <= box.guide.most_rows
    return f"{text}, but not rows that share so much in other columns." if is_by_likeness else f"{text}."
