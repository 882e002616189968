"""Starts a flight's processes, for the launch files and for `fly`."""
