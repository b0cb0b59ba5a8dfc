"""Cells written as `="007"`, which is how exports keep Excel from changing a value."""

import re

_START, _END = rb"(?<![^,;\t|\n])", rb"(?=[,;\t|\n])"
# The bare form, the form that a CSV writer has quoted again, and any other quoted cell, whose inside is left alone.
_CELL = re.compile(_START + rb'(?:=("(?:[^"\n]|"")*+")|"="("[^"\n]*")""|("(?:[^"]|"")*+"))' + _END)


def unwrapped(lines: bytes) -> bytes:
    """The lines, with each such cell as an ordinary quoted one."""
    return _CELL.sub(rb"\1\2\3", lines) if b'="' in lines else lines
