"""The error that every reader and command raises for bad input."""


class InputError(ValueError):
    """Bad input. The message is one line: the source, the field, the value and the fix."""
