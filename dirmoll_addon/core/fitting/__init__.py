"""Choosing what to mollify: which vertices, along which guide, and with which corners."""
