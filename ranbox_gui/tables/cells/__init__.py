"""Turns cells of text into numbers and dates."""
