"""Results: the objects that show a source's smooth shape.

`curves` and `surfaces` make them, and `updating` rewrites them. This package exports the names for curves, and the
names that curves and surfaces share.
"""

from .curves import (
    KEPT,
    Plan,
    Reading,
    apply,
    as_shown,
    check_curve,
    is_made_for_the_scene,
    plan,
    polylines_of,
    read,
    replan,
    reread,
)
from .objects import NEWER, NO_SOURCE, check_writable, detach, required_source, source_of

__all__ = [
    "KEPT",
    "NEWER",
    "NO_SOURCE",
    "Plan",
    "Reading",
    "apply",
    "as_shown",
    "check_curve",
    "check_writable",
    "detach",
    "is_made_for_the_scene",
    "plan",
    "polylines_of",
    "read",
    "replan",
    "required_source",
    "reread",
    "source_of",
]  # fmt: skip
