"""Tensor-product surfaces: a grid is mollified along its rows, and then along its columns.

All rows share their knots and reaches, and so do all columns. That makes each pass linear, and their order irrelevant.
The result is the paper's theorem with a product mollifier, plus a mixed term that keeps the vertices of twisted cells.

Arrays here have the coordinate last, as users see them.
"""
