"""A whole job without Blender: polylines and settings in; samples, figures and warnings out."""
