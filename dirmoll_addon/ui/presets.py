"""Presets, through Blender's own preset menu. A preset is a script that calls `dirmoll.apply_preset`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object, Operator, Panel

from ..core.errors import DirmollError
from ..formats.safe_writing.atomic import replacing
from ..job.jobs import FRESH
from ..job.presets import gps_track, without_gps_track
from ..job.settings import Settings
from ..job.smoothing import denoising_reach
from ..scene import results, sources
from ..scene.properties import (
    DATA_BLOCKS,
    FORMAT_VERSION,
    UNSAVED,
    OperatorSettings,
    given_values,
    keywords_of,
    settings_of,
    store,
)
from ..scene.results import index
from ..scene.results.stored import defaults_on, stored_on
from ..scene.tracking import live
from .operators.base import DirmollOperator, chosen_results, shown_settings

SUBDIR = "dirmoll"


class DIRMOLL_OT_apply_preset(OperatorSettings, DirmollOperator):
    """Apply a preset to the selected results, or to the next one. It sets the corners, and any settings it names"""

    bl_idname, bl_label = "dirmoll.apply_preset", "Apply Dirmoll Preset"
    bl_options = {"UNDO", "INTERNAL"}

    if TYPE_CHECKING:
        version: int
        reach_from_curve: bool
        gps_track: bool
    else:
        version: IntProperty(name="Format Version", description="The preset's format", default=1, options=UNSAVED)
        reach_from_curve: BoolProperty(
            name="Distance from Curve",
            description="Take a wide Corner Distance from the points",
            options=UNSAVED,
        )
        gps_track: BoolProperty(
            name="GPS Track", description="Simplify by a receiver's error, and fit a taut curve", options=UNSAVED
        )

    def run(self, context: Context) -> None:
        if self.version > FORMAT_VERSION:
            raise DirmollError(f"This preset: {results.NEWER}")
        chosen = chosen_results(context)
        for result in chosen:
            results.check_writable(result)
        owners: list[Any] = [stored_on(result) for result in chosen] or [defaults_on(context.scene)]
        found = [self.applied_to(settings_of(stored_on(each)), stored_on(each).source, each) for each in chosen]
        found = found or [self.applied_to(settings_of(owners[0]), context.active_object, None)]
        for settings, owner in zip(found, owners, strict=True):
            store(settings, owner)
        if not chosen:
            defaults_on(context.scene).has_chosen_job = True
        for result in chosen:
            index.forget_if_outdated(result)
            live.refresh(result, now=True)

    def applied_to(self, settings: Settings, source: Object | None, result: Object | None) -> Settings:
        settings = without_gps_track(settings).changed(**FRESH | given_values(self))
        if not (self.reach_from_curve or self.gps_track):
            return settings
        if source is None:
            raise DirmollError("Select the curve first: this preset takes its measure from it")
        polylines, stretch = results.polylines_of(source, settings, result), sources.stretch_of(source)
        if self.gps_track:
            return gps_track(settings, polylines, stretch, bpy.context.scene.unit_settings.scale_length)
        return settings.changed(reach=denoising_reach(polylines, stretch))


class DIRMOLL_OT_add_preset(AddPresetBase, Operator):
    """Save the current settings as a preset, or remove a preset"""

    bl_idname, bl_label = "dirmoll.add_preset", "Add Dirmoll Preset"
    preset_menu, preset_subdir = "DIRMOLL_PT_presets", SUBDIR

    def execute(self, context: Context) -> Any:
        try:
            return super().execute(context)
        except DirmollError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}

    def add(self, context: Context, filepath: str) -> None:
        # Leave out objects and collections: they belong to one file, and a preset must work in any.
        keywords = {
            name: value for name, value in keywords_of(shown_settings(context)).items() if name not in DATA_BLOCKS
        }
        lines = "".join(f"    {name}={value!r},\n" for name, value in {"version": FORMAT_VERSION, **keywords}.items())
        with replacing(Path(filepath)) as draft:
            draft.write_text(f'import bpy\n\nbpy.ops.dirmoll.apply_preset(\n    "EXEC_DEFAULT",\n    True,\n{lines})\n')


class DIRMOLL_PT_presets(PresetPanel, Panel):
    bl_label = "Dirmoll Presets"
    preset_subdir, preset_operator, preset_add_operator = SUBDIR, "script.execute_preset", "dirmoll.add_preset"


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (DIRMOLL_OT_apply_preset, DIRMOLL_OT_add_preset, DIRMOLL_PT_presets)
)
# Blender looks for a folder named "presets" in here.
FOLDER = str(Path(__file__).parents[1])


def register() -> None:
    _register_classes()
    bpy.utils.register_preset_path(FOLDER)


def unregister() -> None:
    bpy.utils.unregister_preset_path(FOLDER)
    _unregister_classes()
