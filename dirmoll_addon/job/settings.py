"""The one settings type that the panel, the operators, the live update and the command line share."""

from dataclasses import dataclass, fields, replace
from typing import Any

SAMPLINGS = ("tolerance", "step", "per_corner")
OUTPUTS = ("poly", "bezier")
DENSE_ONLY = ("step", "per_corner")
REFERENCES = ("bound", "corner", "published", "limit")
ENDS = ("start", "end")
TAUT_ONLY = ("keep_heights", "ground", "start_direction", "end_direction", "start_object", "end_object")
EDGES_ONLY = ("corner_radius", "wobble")
FILLETS: dict[str, Any] = {"gamma": 0.0, "kernel": "round"}
"""The values that are set when `corner_radius` or `wobble` is first turned on."""
Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Settings:
    """The keywords of `mollify` and `sample`, how to read a source, and how to colour the result."""

    epsilon: float = 0.4
    gamma: float = 1.0
    spacing: str = "chord"
    reach: float | None = None
    clamp: bool = True
    merge_distance: float | None = None
    kernel: str = "bump"
    min_radius: float | None = None
    max_deviation: float | None = None
    relax: bool = False
    fit: str = "edges"
    simplify: float | None = None
    keep_heights: bool = False
    start_direction: Vector | None = None
    end_direction: Vector | None = None
    keep_curves: bool = False
    clearance: float | None = None
    detour: bool = False
    ground_offset: float = 0.0
    corner_radius: float | None = None
    """Sizes the corners in place of `epsilon` and `reach`."""
    wobble: float | None = None
    """How far the hand may have strayed from the line that it meant."""

    tolerance: float | None = None
    step: float | None = None
    per_corner: int | None = None
    output: str = "poly"

    evaluated: bool = False
    join: bool = False
    deformed: bool = False
    obstacles: str = ""
    """The name of a collection. If it is empty, all visible meshes are obstacles."""
    ground: str = ""
    start_object: str = ""
    end_object: str = ""
    """`ground`, `start_object` and `end_object` are object names. An end's object overrides that end's direction."""
    start_axis: str = "z"
    end_axis: str = "z"

    reference: str = "bound"
    thickness: float | None = None

    @property
    def needs_world_axes(self) -> bool:
        """Whether the shape depends on the path's orientation and position in the world."""
        return self.clearance is not None or self.needs_taut

    @property
    def needs_taut(self) -> bool:
        return any(getattr(self, name) for name in TAUT_ONLY)

    @property
    def has_fillets(self) -> bool:
        return any(getattr(self, name) for name in EDGES_ONLY)

    def changed(self, **values: Any) -> "Settings":
        """A copy with new values. A new way of sampling, of sizing corners or of fitting turns off the old way."""
        outdated: dict[str, Any] = {}
        if any(values.get(name) for name in SAMPLINGS):
            outdated |= dict.fromkeys(SAMPLINGS)
        if any(map(values.get, DENSE_ONLY)):
            outdated["output"] = "poly"
        if values.get("output") == "bezier":
            outdated |= dict.fromkeys(DENSE_ONLY)
        if "epsilon" in values or values.get("spacing") == "uniform":
            outdated["reach"] = None
        if "epsilon" in values or values.get("reach"):
            outdated["corner_radius"] = None
        if any(map(values.get, EDGES_ONLY)):
            start = {} if self.has_fillets else FILLETS
            values = {"fit": "edges", "spacing": "chord"} | start | values
        if "fit" not in values and self.fit != "taut" and any(map(values.get, TAUT_ONLY)):
            values["fit"] = "taut"
        if values.get("fit") == "taut" or values.get("spacing") == "uniform":
            outdated |= dict.fromkeys(EDGES_ONLY)
        if values.get("fit") == "edges":
            outdated |= {name: getattr(Settings, name) for name in TAUT_ONLY}
        if values.get("fit") == "taut":
            outdated |= {"spacing": "chord", "kernel": "bump", "clamp": True, "gamma": min(max(self.gamma, 0.0), 1.0)}
            if not self.clamp:
                outdated["reach"] = None
        return replace(self, **outdated | values)


NAMES = tuple(field.name for field in fields(Settings))
SHAPE = NAMES[: NAMES.index("tolerance")]
"""The settings that decide the shape of the curve."""
KEYWORDS = NAMES[: NAMES.index("keep_curves")]
"""The settings that are keywords of `mollify`."""
