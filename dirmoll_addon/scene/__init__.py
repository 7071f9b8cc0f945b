"""Reading and writing Blender's data. Importing anything in this package imports bpy."""
