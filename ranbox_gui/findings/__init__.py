"""From raw boxes to findings: fold, shorten, refine and widen."""
