"""Whether a box is more than chance: pseudo-experiments and power studies."""
