"""The Job menu. It stores nothing, because the current job is derived from the settings."""

from typing import Any

from bpy.props import EnumProperty

from ...job.jobs import JOBS
from .kinds import UNSAVED

AUTOMATIC = "AUTO"
CHOICES = {
    "THROUGH": (
        "Through Vertices (Directional)",
        "Pass through every vertex and stay exactly on the edges between them, at the cost of tight turns",
        "IPO_LINEAR",
    ),
    "CABLE": (
        "Cable or Path (Taut)",
        "Pass through every vertex with the roundest turns. For cables, roads and camera paths",
        "SPHERECURVE",
    ),
    "PIPE": (
        "Pipe or Sign (Conventional)",
        "Keep the straights exactly on the edges, and round the inside of every corner by one radius",
        "MOD_BEVEL",
    ),
    "STROKE": (
        "Drawn Stroke (Denoised)",
        "Remove the wobble from a hand-drawn line, and keep its intended corners and straights",
        "GREASEPENCIL",
    ),
    "NEAR": (
        "Near Vertices (γ-Mollified)",
        "Stay on the edges, and choose with Vertex Pull how closely the corners pass the vertices",
        "SMOOTHCURVE",
    ),
    AUTOMATIC: ("Automatic", "Choose the job that suits each object", "SHADERFX"),
}
NUMBERS = {name: number for number, name in enumerate((*map(str.upper, JOBS), AUTOMATIC))}


def label_of(job: str) -> str:
    return CHOICES[job.upper()][0]


def job_property(*, with_automatic: bool, **keywords: Any) -> Any:
    names = [AUTOMATIC] * with_automatic + [job.upper() for job in JOBS]
    entries: Any = [(name, *CHOICES[name], NUMBERS[name]) for name in names]
    return EnumProperty(name="Job", description="What the curve is for", items=entries, options=UNSAVED, **keywords)


def job_view(*, with_automatic: bool) -> Any:
    """A Job property that calls its group's methods `current_job` and `choose_job` instead of storing a value."""

    def choose(owner: Any, number: int) -> None:
        if number != NUMBERS[owner.current_job()]:
            owner.choose_job(list(NUMBERS)[number])

    return job_property(with_automatic=with_automatic, get=lambda owner: NUMBERS[owner.current_job()], set=choose)
