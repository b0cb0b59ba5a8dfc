"""The controls that several views of plots share."""

from PySide6.QtWidgets import QComboBox, QSpinBox

from ranbox_gui.display.axis import BINS
from ranbox_gui.display.scales import SCALES
from ranbox_gui.window.controls.widgets import combo


def units_box(usual: str) -> QComboBox:
    scales = {usual: SCALES[usual]} | SCALES
    made = combo("Units", scales, "The copula is what the search sees: every column flattened to its ranks.")
    made.setMinimumContentsLength(10)
    return made


def bins_box() -> QSpinBox:
    made = QSpinBox(minimum=5, maximum=400, value=BINS, singleStep=10, suffix=" bins")
    made.setKeyboardTracking(False)
    made.setAccessibleName("Bins")
    return made
