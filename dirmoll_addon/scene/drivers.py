"""Drivers that need no Python, so that they work where scripts may not run."""

from typing import Any

from . import compat

VARIABLE = "dirmoll"
"""The name of the variable that tells Dirmoll's drivers from the user's."""
ALWAYS = "True or frame"
"""An expression that is always true. It mentions `frame`, so that Blender evaluates it whenever it evaluates keys."""


def action_of(owner: Any) -> Any:
    return owner.animation_data.action if owner.animation_data else None


def animated_paths(owner: Any, *, with_action: bool = True) -> set[str]:
    """The data paths that are keyed or driven on an ID."""
    animation = owner.animation_data
    if animation is None:
        return set()
    fcurves = [*(compat.existing_fcurves(owner) if with_action else ()), *animation.drivers]
    for strip in (strip for track in animation.nla_tracks for strip in track.strips if strip.action):
        fcurves += compat.fcurves_in(strip.action)
    return {fcurve.data_path for fcurve in fcurves}


def is_animated(obj: Any) -> bool:
    """Whether there are keys or drivers on the object, its shape keys, or the objects that move or deform it."""
    keys = getattr(obj.data, "shape_keys", None)
    movers = [obj.parent, *(getattr(each, "object", None) for each in obj.modifiers)]
    movers += [getattr(each, "target", None) for each in obj.constraints if each.enabled]
    carriers = (each for mover in movers for each in _with_parents(mover))
    return any(animated_paths(each) for each in (obj, keys, *carriers) if each is not None)


def _with_parents(obj: Any) -> list[Any]:
    return [] if obj is None else [obj, *_with_parents(obj.parent)]


def add_copy(taker: Any, name: str, giver: Any) -> None:
    """Add drivers that make a property of `taker` follow the same property of `giver`."""
    made = taker.driver_add(name)
    for fcurve in made if isinstance(made, list) else [made]:
        variable = _emptied(fcurve, "AVERAGE").variables.new()
        variable.name, target = VARIABLE, variable.targets[0]
        target.id_type, target.id = giver.id_type, giver
        target.data_path = f"{name}[{fcurve.array_index}]" if isinstance(made, list) else name


def redirect(taker: Any, name: str, giver: Any) -> None:
    for target in (fcurve.driver.variables[VARIABLE].targets[0] for fcurve in _copies(taker, name)):
        if target.id != giver:
            target.id = giver


def remove_copy(taker: Any, name: str) -> bool:
    """Remove the drivers that `add_copy` made. Return whether there were any."""
    if not _copies(taker, name):
        return False
    return bool(taker.driver_remove(name))


def hold_true(taker: Any, name: str) -> None:
    """Keep a boolean property true with a driver, which overrides any keys on the property."""
    _emptied(taker.driver_add(name), "SCRIPTED").expression = ALWAYS


def described(driver: Any) -> list[Any]:
    """A summary of the driver, with enough detail to detect a change."""
    targets = (target for variable in driver.variables for target in variable.targets)
    return [
        driver.type,
        driver.expression,
        *((target.id.name if target.id else None, target.data_path) for target in targets),
    ]


def _copies(taker: Any, name: str) -> list[Any]:
    found = taker.animation_data.drivers if taker.animation_data else ()
    return [fcurve for fcurve in found if fcurve.data_path == name and VARIABLE in fcurve.driver.variables]


def _emptied(fcurve: Any, kind: str) -> Any:
    """Set a new driver's type, and remove its default keys and modifiers, which would only round its value."""
    fcurve.keyframe_points.clear()
    for modifier in fcurve.modifiers[:]:
        fcurve.modifiers.remove(modifier)
    fcurve.driver.type = kind
    return fcurve.driver
