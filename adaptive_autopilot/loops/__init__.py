"""The two loop nodes' logic: the controllers through every phase, and when they may send."""
