"""The schema, the check of one value, and parameter files."""
