"""Messages are shared with the command line, and cite its flags. On screen, each flag becomes its control's name.

This is done as a message is shown, since a saved analysis keeps its notices, whether a command or the window made it.
"""

import re

from ranbox_gui.searches.options import Options
from ranbox_gui.settings import flag, settings_of
from ranbox_gui.tables.read_options import ReadOptions

_IMPORTING = {flag(name): spec.label for name, spec in settings_of(ReadOptions).items()} | {
    "--kind": "Read as",
    "--read": "Role",
    "--missing": "Also missing",
    "--compute": "Computed columns",
}
_OTHERS = {
    "--label": "Label",
    "--time": "Time",
    "--account": "Account",
    "--amount": "Amount",
    "--weight": "Weight",
    "--reference": "Reference",
    "--null": "Against",
    "--check": "Check against chance",
    "--toys": "Check against chance",
    "--holdout": "Held-out check",
    "--locate": "Locate file…",
    "--repeats": "Show repeated rows",
}
_NEEDLESS = ("--method", "--locate")
"""A sentence that cites one of these in brackets has named the question or the button already."""
_FLAG = r"--[a-z]+(?:-[a-z]+)*"
_ASIDE = re.compile(rf" \(({_FLAG}[^()]*)\)")
_BARE = re.compile(rf"(?<![^\s(]){_FLAG}\b")


def _name(cited: str) -> str | None:
    options = {flag(name): spec.label for name, spec in settings_of(Options).items()}
    return (options | _OTHERS | _IMPORTING).get(cited)


def _aside(match: re.Match[str]) -> str:
    flags = re.findall(_FLAG, match[1])
    if flags[0] in _NEEDLESS:
        return ""
    names = [name for name in map(_name, flags) if name]
    if len(names) < len(flags):
        return match[0]
    return f" ({'Import… > ' if flags[0] in _IMPORTING else ''}{', '.join(names)})"


def on_screen(message: str) -> str:
    """The message with the names of controls in place of flags."""
    if "--" not in message:
        return message
    # A user's own names stand in quotes or in a list after a colon, and must stay as they are.
    start, colon, rest = _ASIDE.sub(_aside, message).partition(": ")
    return (
        _BARE.sub(lambda match: f"“{name}”" if (name := _name(match[0])) else match[0], start) + colon + rest
    )
