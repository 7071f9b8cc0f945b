"""The mathematics. It needs numpy alone and knows nothing of Blender or files.

Inside this package a list of vectors has the shape (d, n), so that each coordinate is contiguous.
What users pass in and get back has the shape (n, d).
"""
