"""Apply: writing a result's curve into its source, and removing all that Dirmoll added.

Unlike an update, this replaces the source's geometry. As with results, `plan` may fail but changes nothing, and
`carry_out` does not fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, cast

from bpy.types import Curve, Object

from ...core.arrays import Ints
from ...core.errors import DirmollError, errors_at
from .. import compat, datablocks, results
from ..properties import settings_of
from ..results import appearance, cages
from ..results.stored import is_surface, stored_on
from . import handover, legacy, meshes, strokes, surfaces
from .point_references import PointReferences
from .resampling import Resampling


class Kind(Protocol):
    def check(self, source: Object, resampling: Resampling) -> None:
        """Raise an error if `write` would break something on the source."""

    def write(self, source: Object, resampling: Resampling) -> Ints:
        """Replace the followed geometry. Return the nearest old point for each new index, as hooks number them."""

    def remove_marks(self, source: Object) -> None:
        """Remove the per-vertex values of ε and γ."""


KINDS: dict[str, Kind] = {"CURVE": legacy, "MESH": meshes, "CURVES": strokes, "GREASEPENCIL": strokes}


@dataclass(frozen=True, eq=False)
class Plan:
    result: Object
    source: Object
    resampling: Resampling
    ties: PointReferences


def apply(chosen: Sequence[Object]) -> tuple[list[Object], list[str]]:
    """Apply all the results, or none if one fails. Return their sources, and remarks. Object Mode only."""
    sources: list[Object] = []
    remarks = []
    for planned in [surfaces.plan(result) if is_surface(result) else plan(result) for result in chosen]:
        if isinstance(planned, surfaces.Plan):
            remarks += surfaces.carry_out(planned)
        else:
            # A mesh can have several results. Applying one renumbers its vertices, so the next is planned again.
            remarks += carry_out(plan(planned.result) if planned.source in sources else planned)
        sources.append(planned.source)
    return sources, remarks


def plan(result: Object) -> Plan:
    results.check_writable(result)
    source, stored = results.required_source(result), stored_on(result)
    if source.type == "FONT":
        raise DirmollError(f"'{source.name}': text cannot hold a curve. Detach keeps the smooth letters as a curve")
    settings = settings_of(stored)
    if settings.deformed:
        # The source keeps its modifiers, which would bend the deformed curve a second time.
        settings = settings.changed(deformed=False)
    made = results.plan(source, settings, result)
    as_beziers = settings.output == "bezier" and compat.can_write_beziers(source)
    dense = (made.smoothed.control_points if as_beziers else made.smoothed.dense)(made.reading.stretch)
    resampling = Resampling(made.smoothed, dense, stored.edge_attribute)
    with errors_at(f"'{source.name}'"):
        handover.check_source(source, result, made.reading.stretch)
        KINDS[source.type].check(source, resampling)
        ties = PointReferences.of(source, resampling)
    with errors_at(f"'{result.name}'"):
        handover.check(result, source)
    if source.type == "CURVE":
        dense = appearance.with_own_look(dense, cast(Curve, result.data), stored.spline_look)
        resampling = replace(resampling, dense=dense)
    return Plan(result, source, resampling, ties)


def carry_out(plan: Plan) -> list[str]:
    source, kind, remarks = plan.source, KINDS[plan.source.type], []
    is_last = not handover.other_results(source, plan.result)
    if datablocks.make_single_user(source):
        remarks.append(f"'{source.name}': it has its own copy of its data now, so that no other object changes")
    if stored_on(plan.result).output == "BEZIER" and not plan.resampling.dense.are_beziers:
        remarks.append(f"'{source.name}': it cannot hold Béziers, so it was given dense points instead")
    with handover.replacing_result(plan.result, source, remarks):
        plan.ties.renumber(kind.write(source, plan.resampling))
        if is_last:
            kind.remove_marks(source)
            if cages.is_cage(source):
                cages.restore(source)
        source.data.update_tag()
    return remarks
