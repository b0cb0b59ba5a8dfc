"""Compiled loops. They allocate nothing, hold no GIL and know nothing of tables."""
