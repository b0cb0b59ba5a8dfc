"""What stands out?

No one search wins on every table, so `auto.py` runs several. Most of them look for boxes that are denser than the
columns' correlations explain. One, `outliers.py`, looks for groups of rows that lie apart from the bulk, and
describes each as a box. Their scores cannot be compared, so `shelves.py` judges every finding against the same
model of the table, sorts the findings by kind, and lets the kinds take turns.
"""

from ranbox_gui.questions.stands_out.auto import Auto
from ranbox_gui.questions.stands_out.groups import Groups
from ranbox_gui.questions.stands_out.outliers import Outliers
from ranbox_gui.questions.stands_out.pair_grow import PairGrow
from ranbox_gui.questions.stands_out.unusual import Unusual

METHODS = (Auto, Outliers, PairGrow)
BACKGROUNDS = (Groups, Unusual)
