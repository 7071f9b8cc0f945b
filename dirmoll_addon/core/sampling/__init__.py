"""Turning a curve into points: where they go, and how they are computed in bulk."""
