"""Why a finding is listed, and how it compares with chance before any check is run."""

from ranbox_gui.cuts.box import APART, RELATION, SHIFT, WITHIN, Box
from ranbox_gui.phrases import counted, listed, some_rows

TITLES = {APART: "Set apart", WITHIN: "Dense within", RELATION: "Relation", SHIFT: "Shift"}


def headline(box: Box) -> str | None:
    """This gives no expected count, which a search can push down. Only that of a reference has an error to say so."""
    rows = counted(box.n_in, "row")
    if box.shelf == SHIFT and box.reason:
        return box.reason.headline
    if box.guide is None or box.n_reference is not None:
        return None
    if box.shelf == RELATION:
        return f"{rows} that related columns explain"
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
    usual = "correlations and what is usual in each category" if box.guide.lift > 1 else "correlations"
    return f"Its rows crowd together. The columns' {usual} would put {some_rows(box.guide.expected)} here."


def chance(box: Box) -> str:
    if box.guide is None or box.shelf == RELATION:
        return ""
    given = ""
    if box.guide.has_links:
        links = " and what is usual in each category" if box.guide.lift > 1 else ""
        given = f", given the columns' correlations{links}"
    most = counted(box.guide.most_rows, "row")
    text = f"A search tries so many boxes that luck alone can put up to {most} in one like this{given}"
    if box.reason and box.reason.beyond_chance and box.n_in <= box.guide.most_rows:
        return f"{text}. But luck does not give {box.reason.beyond_chance}."
    return f"{text}."
