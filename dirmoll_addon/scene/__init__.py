"""Blender data in and out. Importing anything in here imports bpy."""
