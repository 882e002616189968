"""Bags and ULogs in, one flight table out; the bag writer."""
