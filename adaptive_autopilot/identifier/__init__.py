"""The identifier node: it fits the model in flight, and designs the ceiling from it."""
