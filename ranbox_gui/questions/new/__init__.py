"""What is new?

Boxes grow towards the largest excess of the table's rows over the reference's (`candidates.py`). A few dozen new
rows are too few to beat chance by their count, so the rows that lie furthest from the reference suggest boxes too,
and add to their evidence (`novelty.py`). Every expectation allows for the reference's measured mismatch, so a broad,
mild excess does not win. The best box is listed, its rows are set aside, and the search goes on (`excesses.py`).
Columns that differ throughout follow as shifts (`shift.py`). The search the other way round finds what has thinned out.
"""

from ranbox_gui.questions.new.question import New

METHODS = (New,)
BACKGROUNDS = ()
