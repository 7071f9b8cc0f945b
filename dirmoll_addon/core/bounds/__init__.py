"""Proven upper bounds on the curvature and on the distance from the chain."""
