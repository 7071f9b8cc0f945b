"""The Cycles modifier that makes an F-curve loop. It must come first, ahead of the user's own modifiers."""

from typing import Any


def is_on(fcurve: Any) -> bool:
    return len(fcurve.modifiers) > 0 and fcurve.modifiers[0].type == "CYCLES"


def add(fcurve: Any) -> None:
    """Add the modifier first in the stack. Blender cannot insert or move one, so the others are recreated after it."""
    modifiers = fcurve.modifiers
    others = [(each.type, _values(each), [*map(_values, getattr(each, "control_points", ()))]) for each in modifiers]
    while modifiers:
        modifiers.remove(modifiers[0])
    modifiers.new("CYCLES")
    for kind, values, control_points in others:
        made = modifiers.new(kind)
        # Set everything twice, because some values clamp others, such as the start and end of a frame range.
        for name, value in [*values.items()] * 2:
            if name != "coefficients":
                setattr(made, name, value)
        for number, coefficient in enumerate(values.get("coefficients", ())):
            made.coefficients[number] = coefficient
        if control_points:
            _fill_envelope(made.control_points, control_points)


def go_on_turning(fcurve: Any) -> None:
    """Repeat with an offset, for an angle that ends each lap a whole turn from where it began."""
    fcurve.modifiers[0].mode_before = fcurve.modifiers[0].mode_after = "REPEAT_OFFSET"


def remove(fcurve: Any) -> None:
    fcurve.modifiers.remove(fcurve.modifiers[0])


def _fill_envelope(envelope: Any, points: list[dict[str, Any]]) -> None:
    for point in points:
        envelope.add(point["frame"])
    # Setting a single point's value can crash Blender, which mistakes the point for a modifier.
    for name in ("min", "max"):
        envelope.foreach_set(name, [point[name] for point in points])


def _values(struct: Any) -> dict[str, Any]:
    found = {
        each.identifier: getattr(struct, each.identifier) for each in struct.bl_rna.properties if not each.is_readonly
    }
    return {name: value[:] if name == "coefficients" else value for name, value in found.items()}
