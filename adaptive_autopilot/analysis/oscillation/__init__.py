"""Oscillations and ringing that nobody commanded, and the loop that the log shows behind each."""

from .search import Oscillation, before_crash, oscillations, search
from .spectra import BODY_AXES, spectrum

__all__ = ["BODY_AXES", "Oscillation", "before_crash", "oscillations", "search", "spectrum"]
