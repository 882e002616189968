"""The files that come with this package. A compiled module cannot trust its own `__file__`."""

from pathlib import Path

DATA = Path(__file__).parents[1] / "data"
