"""Readers for tables, workbooks, routes and SVG. `reading` chooses the reader for every kind but SVG."""
