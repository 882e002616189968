"""Searches for flights that harm the aircraft, and shrinks each to a command."""
