"""The one parameter schema, and how files and flags are layered over it."""
