"""Options, the plan that is made of them, and running it."""
