"""Proven bounds: from above on the curvature and the distance from the chain, and from below on the clearance."""
