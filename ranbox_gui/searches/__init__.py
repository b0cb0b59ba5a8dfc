"""The searches, their options and their results."""
