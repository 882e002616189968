"""The `adaptive-autopilot` command: one module for each subcommand."""
