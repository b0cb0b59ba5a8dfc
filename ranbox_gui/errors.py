"""The two ways in which work ends early without it being a bug."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause and what to change."""


class Cancelled(Exception):
    """The user stopped the work before it had anything to return."""
