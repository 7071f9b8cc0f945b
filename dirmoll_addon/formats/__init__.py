"""Reading and writing files: tables, routes, SVG, OBJ and reports. Nothing here imports bpy."""
