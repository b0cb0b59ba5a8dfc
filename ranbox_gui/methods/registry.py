"""Every method, by the name that options and saved plans use."""

from ranbox_gui.methods.auto import Auto
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.like import Like
from ranbox_gui.methods.new import New
from ranbox_gui.methods.outliers import Outliers
from ranbox_gui.methods.pair_grow import PairGrow
from ranbox_gui.methods.peaks import Peaks
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.ranbox_iter import RanBoxIter

METHODS: dict[str, type[Method]] = {
    each.name: each for each in (Auto, New, Like, Peaks, RanBox, RanBoxIter, Grow, Outliers)
}
STEPS: dict[str, type[Method]] = {PairGrow.name: PairGrow}
"""Those that only the automatic search chooses."""
