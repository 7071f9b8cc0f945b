"""Copying what Blender has no copy method for."""

from typing import Any


def copy_settings(giver: Any, taker: Any) -> None:
    """Copy the writable properties between two structs of the same type, such as modifiers or splines."""
    for each in giver.bl_rna.properties:
        if not each.is_readonly and each.identifier not in {"active", "is_active"}:
            setattr(taker, each.identifier, getattr(giver, each.identifier))
