"""Text on its way to a terminal."""


def printable(text: str) -> str:
    """Escape the control characters, which a log's text could use to command a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
