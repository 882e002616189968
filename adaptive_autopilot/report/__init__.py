"""One self-contained HTML page for one or more flights."""

from .page import write_report

__all__ = ["write_report"]
