"""What else is like these rows?

Randomised trees learn to tell the known rows from ordinary ones, and vote on every row (`likeness.py`). The rows
with the most votes are then described as a short rule (`rules.py`). Known rows of several kinds get a rule for each
kind (`kinds.py`). To say how far the rules can be trusted, the search is repeated with some known rows left out,
to see whether it finds them again (`recovery.py`).

Many known rows get a set of rules instead (`many.py`). A fifth of the rows is put by to test it (`splits.py`).
A boosted model learns from the others (`lesson.py`), and rules are fitted to what it says (`covering.py`).
Each must then earn its place on rows that it was not fitted to (`earning.py`).
"""

from ranbox_gui.questions.like.known import Known
from ranbox_gui.questions.like.many import ManyKnown
from ranbox_gui.questions.like.question import Like

METHODS = (Like, ManyKnown)
BACKGROUNDS = (Known,)
