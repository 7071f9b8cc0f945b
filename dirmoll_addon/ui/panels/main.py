"""The main panel: the Mollify button, the sliders, and whatever needs the user's attention."""

import json
from typing import Any, cast

from bpy.types import Context, Object, UILayout

from ...core.errors import listed
from ...scene import results, sources
from ...scene.applying import modifier
from ...scene.fly_through.stored import is_rig
from ...scene.results import bevels, index, path_users
from ...scene.results.stored import StoredResult, defaults_on, is_result, is_surface, stored_on
from ...scene.sources import deforming, edit_mode, grids
from .. import fields, legend, units
from ..operators.base import chosen_results
from ..operators.limits import REMEDIES
from ..presets import DIRMOLL_PT_presets
from ..wording import clearance_verdict, cut_and_fill, left_vertices, moved_by, paragraphs, summary, verdict
from .base import SidebarPanel, shown_curve_or_surface

EDITED = "You have edited this curve's own points, so its updates are paused."
EDITED_MESH = "An update would lose your own work on this mesh, so its updates are paused."
ICONS: dict[str, Any] = {"mollify": "SPHERECURVE", "mollify_surface": "SURFACE_NSURFACE"}
ANIMATED = "Its source is animated, and a result does not follow that in playback or renders."
NOT_DEFORMED = "Its source has hooks, shape keys or modifiers that it does not follow."
STRETCHED = "Its points crowd in the corners, which stretches the texture along the straights"


class DIRMOLL_PT_main(SidebarPanel):
    bl_label = "Dirmoll"

    @classmethod
    def poll(cls, context: Context) -> bool:
        active = context.active_object
        return not is_rig(active) or active.type in sources.KINDS

    def draw_header_preset(self, context: Context) -> None:
        if not is_surface(index.result_for(context.active_object)):
            DIRMOLL_PT_presets.draw_panel_header(self.layout)

    def draw(self, context: Context) -> None:
        layout, stored, active = self.layout, shown_curve_or_surface(context), context.active_object
        if stored and stored.is_newer:
            paragraphs(context, layout, f"This {_noun(stored)}: {results.NEWER}.", "ERROR")
            return
        if stored and stored.surface_id:
            # A grid that has a surface can also have a curve along its selected edges.
            if active.mode == "EDIT" and active.type == "MESH" and not is_surface(active):
                _button(layout, "mollify")
            _button(layout, "mollify_surface")
            fields.surface(layout, stored)
            self.draw_state(context, layout, stored)
            return
        may_be_a_grid = not is_result(active) and grids.may_be_a_grid(active)
        surface_first = may_be_a_grid and not stored and active.type == "MESH" and active.mode != "EDIT"
        if surface_first:
            self.draw_new_surface(context, layout.box())
        _button(layout, "mollify")
        for draw in (fields.main, fields.limits):
            draw(layout, stored or defaults_on(context.scene))
        if stored:
            self.draw_state(context, layout, stored)
        if may_be_a_grid and not surface_first:
            self.draw_new_surface(context, layout.box())

    def draw_new_surface(self, context: Context, layout: UILayout) -> None:
        """Draw the button and sliders for a new surface. Pass a box, because the settings round them are for curves."""
        _button(layout, "mollify_surface")
        fields.surface(layout, defaults_on(context.scene), "surface_")

    def draw_state(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        result = cast(Object, stored.id_data)
        if moved := moved_by(stored):
            paragraphs(context, layout, moved, "INFO")
        else:
            legend.draw_strip(layout, context.scene, stored)
            self.draw_verdicts(context, layout, stored)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.prop(stored, "live", toggle=True)
        for operator in ("edit_source", "apply", "detach"):
            if operator != "apply" or not _is_of_text(stored):
                grid.operator(f"dirmoll.{operator}")
        if results.source_of(result) is None:
            paragraphs(context, layout, f"This {_noun(stored)}: {results.NO_SOURCE}.", "ERROR")
            layout.prop(stored, "source")
        elif stored.error.endswith(edit_mode.HELD):
            paragraphs(context, layout.box(), stored.error, "TIME")
        elif stored.error:
            box = layout.box()
            box.alert = True
            paragraphs(context, box, stored.error, "ERROR")
        elif stored.edited:
            box = layout.box()
            paragraphs(context, box, EDITED_MESH if stored.surface_id else EDITED, "PAUSE")
            box.operator("dirmoll.update", text="Keep a Copy and Update", icon="DUPLICATE")
        elif stored.stale:
            row = layout.row()
            row.label(text="Out of date", icon="TIME")
            row.operator("dirmoll.update", icon="FILE_REFRESH")
        if result.mode == "EDIT" and not stored.edited:
            paragraphs(context, layout, "Editing these points pauses the updates. Edit Source does not.", "INFO")
        paragraphs(context, layout, stored.notice, "ERROR")
        # These two warnings are shown by `draw_offers`, each with its remedy.
        warnings = (w for w in stored.warning.splitlines() if not w.startswith((bevels.FOLDS, deforming.NOT_PLAYED)))
        paragraphs(context, layout, "\n".join(warnings), "ERROR")
        paragraphs(context, layout, left_vertices(context.scene, stored), "INFO")
        self.draw_offers(context, layout, result)

    def draw_verdicts(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        is_current = not (stored.stale or stored.edited)
        if is_current and not (stored.surface_id or stored.violation_count):
            paragraphs(
                context, layout, summary(context.scene, stored), "CHECKMARK" if stored.tightest_radius else "INFO"
            )
        if stored.ground and is_current:
            paragraphs(context, layout, cut_and_fill(context.scene, stored), "RNDCURVE")
        if stored.collision_count and stored.clearance:
            self.draw_collisions(context, layout.box(), stored)
        elif stored.clearance and is_current:
            paragraphs(context, layout, clearance_verdict(context.scene, stored), "CHECKMARK")
        if stored.violation_count:
            self.draw_remedies(context, layout.box(), stored)

    def draw_offers(self, context: Context, layout: UILayout, result: Object) -> None:
        def offer(text: str, icon: str, operator: str) -> None:
            box = layout.box()
            paragraphs(context, box, text, icon)
            box.operator(operator)

        stored = stored_on(result)
        # A minimum radius that is not met has remedies of its own.
        if bevels.FOLDS in stored.warning and not stored.violation_count:
            offer(bevels.FOLDS, "ERROR", "dirmoll.fit_bevel")
        source = stored.source
        if source and not stored.deformed and sources.is_only_a_cage(source) and deforming.is_deformed(source):
            box = layout.box()
            paragraphs(context, box, NOT_DEFORMED, "INFO")
            box.prop(stored, "deformed", text="Follow Them (Deformed)", toggle=True)
        if source and deforming.is_animated(source):
            self.draw_animated(context, layout.box(), result)
        if bevels.stretches_a_texture(result):
            offer(STRETCHED, "INFO", "dirmoll.even_steps")
        if names := list(dict.fromkeys(f"'{follower.obj.name}'" for follower in path_users.of(result))):
            offer(f"The source is still the path of {listed(names[:3], len(names))}.", "INFO", "dirmoll.retarget")
        if len(context.selected_objects) > 1 and len(chosen_results(context)) > 1:
            layout.operator("dirmoll.copy_to_selected", icon="COPYDOWN")

    def draw_animated(self, context: Context, layout: UILayout, result: Object) -> None:
        paragraphs(context, layout, ANIMATED, "ANIM")
        if not is_surface(result) and stored_on(result).source.type in modifier.TYPES:
            layout.operator("dirmoll.to_modifier", icon="MODIFIER")
            if left_out := modifier.settings_left_out(result):
                paragraphs(context, layout, f"The modifier cannot take {', '.join(left_out)}.", "INFO")

    def draw_collisions(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        paragraphs(context, layout, stored.collision_warning, "ERROR")
        if "detour" in json.loads(stored.remedies or "{}"):
            layout.operator("dirmoll.apply_remedy", text="Find a Way Round", icon="TRACKING").setting = "DETOUR"

    def draw_remedies(self, context: Context, layout: UILayout, stored: StoredResult) -> None:
        paragraphs(context, layout, verdict(context.scene, stored), "ERROR")
        offered, buttons = json.loads(stored.remedies or "{}"), layout.column(align=True)
        for name, label, _, _ in REMEDIES:
            if name.lower() in offered and name != "DETOUR":
                amount = f" by {units.distance(context.scene, offered['simplify'])}" if name == "SIMPLIFY" else ""
                buttons.operator("dirmoll.apply_remedy", text=label + amount).setting = name
        if not _is_of_text(stored):
            buttons.operator("dirmoll.select_violations", icon="RESTRICT_SELECT_OFF")
        buttons.prop_enum(stored, "reference", "LIMIT", text="Colour by the Limit")
        if stored.max_deviation:
            paragraphs(context, layout, "A larger Maximum Deviation gives it more room.", "INFO")
        if stored.clearance:
            paragraphs(context, layout, "The clearance comes first, so a smaller one may help.", "INFO")


def _button(layout: UILayout, name: str) -> None:
    row = layout.row()
    row.scale_y = 1.5
    row.operator(f"dirmoll.{name}", icon=ICONS[name])


def _is_of_text(stored: StoredResult) -> bool:
    return stored.source is not None and stored.source.type == "FONT"


def _noun(stored: StoredResult) -> str:
    return "surface" if stored.surface_id else "curve"
