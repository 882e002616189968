"""How much a file may hold. Each limit is far above real use, and is stated in docs/files.md."""

MAX_TEXT_BYTES = 16 * 2**20
MAX_YAML_BYTES = 2**20
MAX_NESTING = 32
MAX_YAML_VALUES = 200_000
"""Counted with every alias written out."""
