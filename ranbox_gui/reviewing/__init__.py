"""The review: rows are shown one at a time, and each yes or no changes which comes next.

Before any answer, the oddest rows and the typical rows of the findings are the most promising (`prior.py`). A Gaussian
process then moves each row's promise towards the answers given for rows like it (`ranking.py`), where `similarity.py`
says which rows are alike. `reasons.py` says why a row is shown. The answers are also the known rows of
"What else is like these rows?", which makes the rules.
"""
