"""Files: waypoint tables in; tables, OBJ and reports out. Nothing here imports bpy."""
