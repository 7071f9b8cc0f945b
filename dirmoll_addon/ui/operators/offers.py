"""Operators that the panel suggests when needed: fix a bevel, retarget the source's users, or copy settings."""

from bpy.types import Context

from ...core.errors import DirmollError
from ...scene import results
from ...scene.results import bevels, index, path_users, updating
from ...scene.results.stored import stored_on
from ...scene.sources import button_defaults
from .base import chosen_results
from .results import ResultOperator

WAYS_OF_READING = (*button_defaults.NAMES, "join", "arrange")


class DIRMOLL_OT_fit_bevel(ResultOperator):
    """Set Minimum Radius to the bevel's radius, so that the bevel does not fold through itself"""

    bl_idname, bl_label = "dirmoll.fit_bevel", "Widen Turns to Fit the Bevel"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        result = chosen_results(context)[-1]
        if not (radius := bevels.needed_radius(result)):
            raise DirmollError(f"'{result.name}': it has no bevel that folds")
        self.change(context, result, min_radius=max(radius, stored_on(result).min_radius))


class DIRMOLL_OT_even_steps(ResultOperator):
    """Space the points evenly, so that a texture has the same size all along the bevel"""

    bl_idname, bl_label = "dirmoll.even_steps", "Use Even Steps"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        result = chosen_results(context)[-1]
        length = float(results.replan(result).smoothed.curves.lengths.sum())
        self.change(context, result, step=bevels.even_step(length, stored_on(result).tightest_radius))


class DIRMOLL_OT_retarget(ResultOperator):
    """Make the modifiers and constraints that use the source as their path use the smooth curve instead"""

    bl_idname, bl_label = "dirmoll.retarget", "Point at the Result"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        result = chosen_results(context)[-1]
        if not (found := path_users.of(result)):
            raise DirmollError(f"'{result.name}': nothing uses its source as a path")
        path_users.point_at(result, found)


class DIRMOLL_OT_copy_to_selected(ResultOperator):
    """Copy the active result's settings to the other selected results. Each still reads its source in its own way"""

    bl_idname, bl_label = "dirmoll.copy_to_selected", "Copy to Selected"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        active = index.result_for(context.active_object)
        others = [result for result in chosen_results(context) if result != active]
        if active is None or not others:
            raise DirmollError("Select the results to copy to, and then the one to copy from")
        if odd := [result for result in others if result.type != active.type]:
            raise DirmollError(f"'{odd[0].name}' and '{active.name}' are a curve and a surface, whose settings differ")
        plans = [updating.plan_like(active, result, WAYS_OF_READING) for result in others]
        self.tell(context, [updating.apply(plan, result) for plan, result in zip(plans, others, strict=True)])


CLASSES = (DIRMOLL_OT_fit_bevel, DIRMOLL_OT_even_steps, DIRMOLL_OT_retarget, DIRMOLL_OT_copy_to_selected)
