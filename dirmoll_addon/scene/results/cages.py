"""A source is a cage while a result stands in for it: a wire that does not render."""

from typing import Any

from bpy.types import Object

from .. import sources
from ..sources import legacy

BEFORE = "dirmoll_before_cage"
"""What the source looked like, kept on it so that it can be put back."""
LOOK = (
    "color", "pass_index", "is_holdout", "is_shadow_catcher", "visible_camera", "visible_diffuse", "visible_glossy",
    "visible_shadow", "visible_transmission", "visible_volume_scatter",
)  # fmt: skip


def is_cage(obj: Object) -> bool:
    return obj.get(BEFORE) is not None


def hand_over(source: Object, result: Object) -> None:
    """Give a new result the source's place in renders."""
    for name in LOOK:
        setattr(result, name, getattr(source, name))
    result.hide_render = bool(source[BEFORE]["hide_render"]) if is_cage(source) else source.hide_render


def make(source: Object) -> None:
    if source.is_editable and not is_cage(source) and sources.is_only_a_cage(source):
        source[BEFORE] = {name: getattr(source, name) for name in ("hide_render", "display_type", "show_in_front")}
        source.hide_render, source.display_type = True, "WIRE"
        # The tube would hide the vertices and keep them from being clicked. A curve's are drawn in front anyway.
        source.show_in_front |= source.type != "CURVE"


def restore(source: Object) -> None:
    """Except for what the user has changed since."""
    before: Any = source[BEFORE].to_dict()
    keep(source)
    if source.display_type != "WIRE":
        del before["display_type"]
    if not source.hide_render:
        del before["hide_render"]
    for name, value in before.items():
        setattr(source, name, value)


def keep(source: Object | None) -> None:
    """Leave it a cage for good, because a plain copy of its result stays."""
    if source is not None and source.is_editable:
        source.pop(BEFORE, None)


def remarks(source: Object, evaluated: bool) -> list[str]:
    """What a new result does not take over from its source."""
    hidden = sources.is_only_a_cage(source)
    found = {
        "Its modifiers are not carried over: add them to the result": hidden and len(source.modifiers),
        "The keys and drivers on its data are not carried over": hidden and source.data.animation_data,
        "It is linked, so it cannot be hidden and renders beside the result": hidden and not source.is_editable,
        "Only the points of its curved splines are followed, unless Evaluated is on": (
            source.type == "CURVE" and not evaluated and legacy.has_curved_handles(source)
        ),
    }
    return [f"'{source.name}': {remark}" for remark, applies in found.items() if applies]
