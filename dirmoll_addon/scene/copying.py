"""Copying what Blender has no copy method for."""

from typing import Any


def copy_settings(giver: Any, taker: Any) -> None:
    """Between two modifiers of one type."""
    for each in giver.bl_rna.properties:
        if not each.is_readonly and each.identifier not in {"active", "is_active"}:
            setattr(taker, each.identifier, getattr(giver, each.identifier))
