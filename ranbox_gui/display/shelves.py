"""Why a finding is listed, and how it compares with chance before any check is run."""

from ranbox_gui.cuts.box import APART, RELATION, SHIFT, WITHIN, Box
from ranbox_gui.phrases import counted, figure, listed

TITLES = {APART: "Set apart", WITHIN: "Dense within", RELATION: "Relation", SHIFT: "Shift"}


def headline(box: Box) -> str | None:
    """This gives no expected count, which a search can push down. Only that of a reference has an error to say so."""
    rows = counted(box.n_in, "row")
    if box.shelf == SHIFT and box.reason:
        return box.reason.headline
    if box.guide is None or box.n_reference is not None:
        return None
    if box.shelf == RELATION:
        return f"{rows} that only show related columns"
    if not box.stands_out:
        return f"{rows}, no more than chance gives"
    if box.reason:
        return f"{rows} {box.reason.headline}"
    return f"{rows}, where chance gives up to {box.guide.most_rows:,}"


def reason(box: Box) -> str:
    if box.shelf == SHIFT and box.reason:
        return box.reason.sentence
    if box.guide is None or box.shelf is None:
        return ""
    if box.shelf == RELATION:
        return f"{listed(cut.column for cut in box.cuts)} go together in the whole table, which explains this crowd."
    if box.reason:
        return box.reason.sentence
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
    if box.reason and box.reason.beyond_chance and box.n_in <= box.guide.most_rows:
        return f"{text}, but not {box.reason.beyond_chance}."
    return f"{text}."
