"""The lines of the list of findings: their cells, and the folds that hold those which are no discovery."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QTreeWidgetItem

from ranbox_gui.analysis.contents import Run
from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import BY_HAND, RELATION, SHIFT, Box
from ranbox_gui.display import verdicts, wording
from ranbox_gui.display.sizes import size_of
from ranbox_gui.phrases import counted, figure, money
from ranbox_gui.searches.result import Result
from ranbox_gui.window.controls.finding_tree import RuleItem
from ranbox_gui.window.controls.widgets import tooltip

LIKE_CHANCE = "chance"
_FOLDS = {LIKE_CHANCE: "no more than chance gives", RELATION: "explained by related columns"}
_SCORE_HELP = f"For a finding, that of the best box which it was made from. {wording.SCORE_CAVEAT}"
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_GAP = "  "


@dataclass(frozen=True)
class Field:
    title: str
    help: str
    value: Callable[[Box], Any]
    text: Callable[[Any], str] = str
    shown: Callable[[Result], bool] = lambda _: True


def is_scored(result: Result) -> bool:
    return result.options.kind.shows_scores


def _is_labelled(result: Result) -> bool:
    return result.signal is not None


def _is_checked(result: Result) -> bool:
    return bool(result.toys or result.options.holdout)


def _expected(box: Box) -> float | None:
    return box.n_expected if background_of(box).expects_rows else None


MONEY = Field(
    "Money",
    "The net sum of the amount over the box's rows. Click here to list the largest first.",
    lambda box: box.amount,
    lambda amount: _GAP + money(amount),
    lambda result: result.table.amount is not None,
)
_NUMBERS = (
    Field("Score", _SCORE_HELP, wording.ranking_score, figure, is_scored),
    Field("Rows", "N_in: the rows in the box.", lambda box: box.n_in, "{:,}".format, is_scored),
    Field("Expected", "N_exp: the rows expected in the box.", _expected, figure, is_scored),
    Field(
        "Signal",
        "N_s: the box's labelled signal rows.",
        lambda box: None if box.shelf == SHIFT else box.n_signal,
        "{:,}".format,
        _is_labelled,
    ),
    Field(
        "Efficiency",
        "The box's share of all the signal.",
        lambda b: b.efficiency,
        "{:.1%}".format,
        lambda result: _is_labelled(result) and is_scored(result) and not _is_checked(result),
    ),
    Field(
        "Gain",
        "How many times richer in signal the box is than the whole table.",
        lambda box: box.gain,
        figure,
        lambda result: _is_labelled(result) and is_scored(result),
    ),
    MONEY,
)
_VERDICT = Field("Chance?", "What the checks against chance have found.", lambda _: "", shown=_is_checked)
FINDING = Field(
    "Finding",
    "What was found. Its rule is below it.",
    wording.headline,
    shown=lambda result: not is_scored(result),
)
BAR = Field(
    "Size",
    "The green bar is what was found, and the orange mark is what was expected. The grey band reaches as far as luck "
    "alone can. Lengths go with the square root of a count.",
    lambda box: size_of(box).found,
    lambda _: "",
)
FIELDS = (*_NUMBERS, _VERDICT, FINDING, BAR)


def place_of(field: Field) -> int:
    """A field's column. The first column has the finding's number."""
    return FIELDS.index(field) + 1


def header_item() -> QTreeWidgetItem:
    header = QTreeWidgetItem(["#", *(_GAP + field.title for field in FIELDS)])
    header.setText(place_of(FINDING), FINDING.title)
    for place, field in enumerate(FIELDS, 1):
        header.setToolTip(place, tooltip(field.help))
        if field in _NUMBERS:
            header.setText(place, field.title)
            header.setTextAlignment(place, _RIGHT)
        if field in (MONEY, BAR):
            header.setData(place, Qt.ItemDataRole.InitialSortOrderRole, Qt.SortOrder.DescendingOrder.value)
    return header


def fold_of(box: Box, run: Run) -> str | None:
    """The fold that a finding is listed under, if any. One that the user has starred or named stays in view."""
    mark = run.mark(box)
    if box.copy or mark.starred or mark.name or not box.members:
        return None
    if box.shelf == RELATION:
        return RELATION
    return LIKE_CHANCE if verdicts.is_like_chance(box, run.record) else None


def _comes_before(item: QTreeWidgetItem, other: QTreeWidgetItem) -> bool:
    """The folds stay at the end, whichever way the list is sorted."""
    tree = item.treeWidget()
    if isinstance(item, BoxItem) and isinstance(other, BoxItem):
        return bool(item.keys[tree.sortColumn()] < other.keys[tree.sortColumn()])
    own, others = (list(_FOLDS).index(each.kind) if isinstance(each, Fold) else -1 for each in (item, other))
    return own < others if tree.header().sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else own > others


class Fold(QTreeWidgetItem):
    def __init__(self, kind: str, count: int) -> None:
        super().__init__([f"{counted(count, 'finding')} that {'is' if count == 1 else 'are'} {_FOLDS[kind]}"])
        self.kind, font = kind, QFont()
        font.setItalic(True)
        self.setFont(0, font)

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        return _comes_before(self, other)


class BoxItem(RuleItem):
    def __init__(self, rank: int, title: str, box: Box, run: Run, is_leading: bool = False) -> None:
        mark, cuts = run.mark(box), [wording.cut_title(cut) for cut in box.cuts] or ["no cuts"]
        if mark.starred:
            title += " ★"
        if box.copy:
            title += " drawn" if box.search == BY_HAND else " edited"
        if mark.name and run.record.options.kind.shows_scores:
            cuts[0] = f"{mark.name}: {cuts[0]}"
        super().__init__(title, cuts, size_of(box))
        self.box = box
        self.keys: list[Any] = [rank]
        whole = tooltip("\n".join([wording.headline(box), *map(str, box.cuts)]))
        for place, field in enumerate(FIELDS, 1):
            value = verdicts.briefly(box, run.record) if field is _VERDICT else field.value(box)
            self.keys.append(0 if value is None else value)
            self.setToolTip(place, tooltip(self.size.words) if field is BAR else whole)
            if field in _NUMBERS:
                self.setText(place, "" if value is None else field.text(value))
                self.setTextAlignment(place, _RIGHT)
            else:
                self.setText(place, _GAP + field.text(value))
        name = mark.name or ("Shift" if box.shelf == SHIFT else "")
        self.setText(place_of(FINDING), ": ".join(filter(None, (name, wording.headline(box)))))
        if is_leading and box.shelf != SHIFT:
            font = QFont()
            font.setBold(True)
            self.setFont(place_of(FINDING), font)
        if box.members and [each.cuts for each in box.members] != [box.cuts]:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            self.setToolTip(0, "Expand it for the boxes that it was made from.")

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        return _comes_before(self, other)
