"""The dialogs, other than for importing."""
