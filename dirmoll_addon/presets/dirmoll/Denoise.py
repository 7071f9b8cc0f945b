import bpy

bpy.ops.dirmoll.apply_preset("EXEC_DEFAULT", True, version=1, gamma=0.5, clamp=False, reach_from_curve=True)
