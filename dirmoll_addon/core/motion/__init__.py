"""A steady move along a smooth curve: where to be on each frame, and where to look."""
