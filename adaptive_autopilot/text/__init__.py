"""Users' text files: decoding, YAML and JSON, within stated limits."""

from .decoding import read_bytes, read_text
from .json_files import read_json
from .yaml_files import read_yaml

__all__ = ["read_bytes", "read_json", "read_text", "read_yaml"]
