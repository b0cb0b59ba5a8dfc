"""Ways of proposing boxes: the paper's, and those that several questions share."""
