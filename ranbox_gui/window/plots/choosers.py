"""The controls that several views of plots share."""

from PySide6.QtWidgets import QComboBox, QSpinBox

from ranbox_gui.display.axis import BINS
from ranbox_gui.display.figure_choices import FEWEST_BINS, MOST_BINS
from ranbox_gui.display.scales import SCALES
from ranbox_gui.window.controls.widgets import combo, tooltip


def units_box(usual: str) -> QComboBox:
    scales = {usual: SCALES[usual]} | SCALES
    made = combo("Units", scales, "The copula is what the search sees: every column flattened to its ranks.")
    made.setMinimumContentsLength(10)
    return made


def bins_box() -> QSpinBox:
    made = QSpinBox(minimum=FEWEST_BINS, maximum=MOST_BINS, value=BINS, singleStep=10, suffix=" bins")
    made.setKeyboardTracking(False)
    made.setAccessibleName("Bins")
    return made


def fitted_bins_box() -> QSpinBox:
    """Its lowest value, at which it starts, leaves the number of bins to each plot."""
    made = bins_box()
    made.setMinimum(0)
    made.setSpecialValueText("Auto bins")
    made.setValue(0)
    made.setToolTip(tooltip("Auto gives a plot with few rows few bins. Type 0 to go back to it."))
    made.valueChanged.connect(lambda bins: made.setValue(bins and max(bins, FEWEST_BINS)))
    return made
