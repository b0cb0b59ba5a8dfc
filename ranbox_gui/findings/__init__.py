"""From raw boxes to findings: fold, prune, widen and rank."""
