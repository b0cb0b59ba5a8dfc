"""Widgets that know nothing of the open table."""
