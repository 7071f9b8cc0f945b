import bpy

bpy.ops.dirmoll.apply_preset("EXEC_DEFAULT", True, version=1, epsilon=0.4, gamma=1)
