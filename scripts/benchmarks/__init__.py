"""The measures of `benchmark.py`."""
