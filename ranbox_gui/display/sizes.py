"""A finding's size beside what was expected, as the list of findings draws it."""

from dataclasses import dataclass

from ranbox_gui.cuts.box import Box
from ranbox_gui.phrases import figure


@dataclass(frozen=True)
class Size:
    found: float
    expected: float
    by_luck: float | None
    """The most that a search finds by luck in such a box, if the box has a guide."""
    unit: str

    @property
    def largest(self) -> float:
        return max(self.found, self.expected, self.by_luck or 0.0)

    @property
    def words(self) -> str:
        text = f"{self.unit}: {figure(self.found)} found, {figure(self.expected)} expected."
        return text if self.by_luck is None else f"{text} Luck alone can give up to {figure(self.by_luck)}."


def size_of(box: Box) -> Size:
    if box.n_known is not None:
        return Size(box.n_known, box.n_expected, None, "Known rows")
    if box.weight_in is not None:
        return Size(box.weight_in, box.n_expected, None, "Weight")
    if box.guide is None:
        return Size(box.n_in, box.n_expected, None, "Rows")
    # Findings on shelves come from searches with different backgrounds, and only their guides can be compared.
    expected = box.guide.expected if box.shelf and box.n_reference is None else box.n_expected
    return Size(box.n_in, expected, box.guide.most_rows, "Rows")
