"""Vectors, rotations, filters and least squares."""
