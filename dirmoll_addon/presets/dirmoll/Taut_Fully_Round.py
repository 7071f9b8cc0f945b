import bpy

bpy.ops.dirmoll.apply_preset("EXEC_DEFAULT", True, version=2, fit="TAUT", epsilon=0.99, gamma=1)
