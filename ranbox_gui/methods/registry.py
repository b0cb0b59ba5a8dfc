"""Every method, by the name that options and saved plans use."""

from ranbox_gui.methods.auto import Auto
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.outliers import Outliers
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.ranbox_iter import RanBoxIter

METHODS: dict[str, type[Method]] = {each.name: each for each in (Auto, RanBox, RanBoxIter, Grow, Outliers)}
