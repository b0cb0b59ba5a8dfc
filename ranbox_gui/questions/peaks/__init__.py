"""Where does a column peak?

Each column is scanned on its own, in its original units. Windows of many widths slide along it (`scan.py`), and the
rows in each are compared with what its sidebands predict (`spectrum.py`), or with one curve through the whole spectrum
where that fits (`whole_fit.py`). Rounded values are first grouped, so that a heap at every round number is no peak
(`rounding.py`). Checks against chance repeat the scan on columns of the same broad shape without peaks
(`simulating.py`). In the rows of a finding, each column is scanned without the finding's cut on it (`within.py`).

A resonance may show only within cuts on the other columns (`resonance.py`). In each window, boxes are grown (`hunt.py`)
whose share of the rows exceeds that in both sidebands (`excess.py`). Cuts on columns that drift along the scanned one
sculpt its spectrum, so the sidebands' rows are first moved into the window along those drifts (`trends.py`,
`lineup.py`). Columns for which that cannot work are set aside (`determining.py`). Pseudo-data moves the rows about
in the same way (`resonant.py`).
"""

from ranbox_gui.questions.peaks.question import Peaks
from ranbox_gui.questions.peaks.resonant import Resonant
from ranbox_gui.questions.peaks.smooth import Smooth

METHODS = (Peaks,)
BACKGROUNDS = (Smooth, Resonant)
