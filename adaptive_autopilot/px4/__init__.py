"""PX4's message layouts, topic names and parameter files."""
