"""Where does a column peak?

Each column is scanned on its own, in its original units. Windows of many widths slide along it (`scan.py`), and the
rows in each are compared with what its sidebands predict (`spectrum.py`). Rounded values are first grouped, so that
a heap at every round number is no peak (`rounding.py`). Checks against chance repeat the scan on columns of the
same broad shape without peaks (`simulating.py`).
"""

from ranbox_gui.questions.peaks.question import Peaks
from ranbox_gui.questions.peaks.smooth import Smooth

METHODS = (Peaks,)
BACKGROUNDS = (Smooth,)
