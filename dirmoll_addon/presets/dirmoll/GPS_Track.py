import bpy

bpy.ops.dirmoll.apply_preset("EXEC_DEFAULT", True, version=2, gps_track=True)
