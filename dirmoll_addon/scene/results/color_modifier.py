"""The modifier that puts the curvature colours into renders: a tube round a curve, or a material on a surface.

It is on the result itself, so the colours are hidden, moved, copied and deleted with it, also without the add-on.
"""

from typing import Any

from bpy.types import Object

from .. import compat
from ..nodes.tube import CARRIER, tint_group, with_tube_group

NAME = "Dirmoll Colours"


def update(result: Object, stored: Any) -> None:
    is_curve = result.type == "CURVE"
    modifier: Any = result.modifiers.get(NAME)
    if is_curve and stored.carrier is not None and stored.carrier.parent == result:
        _update_child(stored.carrier, stored)
        return
    is_wanted = stored.render_colors and not (is_curve and stored.carrier is None)
    if not result.is_editable or not (modifier or is_wanted):
        return
    # In a library override, a removed modifier would come back from the library, so it is only turned off.
    if not is_wanted and not result.override_library:
        remove(result)
        return
    if modifier is None:
        modifier = result.modifiers.new(NAME, "NODES")
        modifier.node_group, modifier.show_in_editmode = with_tube_group() if is_curve else tint_group(), not is_curve
    modifier.show_render = is_wanted
    modifier.show_viewport = is_wanted and (not is_curve or (stored.show_colors and stored.show_tube))
    if is_curve and modifier.node_group:
        # This has no effect on a curve, but only with it does the FBX exporter look for instances.
        result.instance_type = "VERTS"
        compat.set_modifier_input(modifier, CARRIER, stored.carrier)


def remove(result: Object) -> None:
    if NAME in result.modifiers:
        result.modifiers.remove(result.modifiers[NAME])
        if result.type == "CURVE":
            result.instance_type = "NONE"


def _update_child(carrier: Object, stored: Any) -> None:
    """Update a carrier from format 2 or earlier, a child with its own tube. A linked one cannot be migrated."""
    for tube in [modifier for modifier in carrier.modifiers if modifier.type == "NODES"][:1]:
        tube.show_viewport = tube.show_render = stored.render_colors
    carrier.hide_viewport = not (stored.show_colors and stored.show_tube)
    # Bare edges render as nothing.
    carrier.hide_render = not stored.render_colors and compat.alembic_takes_hidden_meshes()
