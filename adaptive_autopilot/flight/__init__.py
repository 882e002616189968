"""Released import paths. What was here is in `messages/`, `missions/`, `loops/`, `supervisor/`."""
