"""The whole smoothing job, without Blender. It turns polylines and settings into samples, figures and warnings."""
