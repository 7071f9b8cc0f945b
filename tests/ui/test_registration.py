"""The extension as Blender sees it."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
import stage

from dirmoll_addon.job.rounding import DOWN, UP

pytestmark = pytest.mark.usefixtures("addon")


def traces():
    events = (getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers) if not name.startswith("_"))
    handlers = [each for event in events if isinstance(event, list) for each in event if "dirmoll" in each.__module__]
    types = [name for name in dir(bpy.types) if name.startswith("DIRMOLL")]
    return (
        len(handlers),
        len(types),
        hasattr(bpy.types.Object, "dirmoll"),
        len(bpy.types.VIEW3D_MT_object.draw._draw_funcs),
    )


def test_disabling_leaves_nothing_behind_and_enabling_again_finds_the_data(package):
    result = stage.mollified(stage.curve(stage.L), epsilon=0.25)
    enabled = traces()
    package.unregister()
    disabled = traces()
    package.register()
    assert (disabled, traces()) == ((0, 0, False, enabled[3] - 2), enabled)
    assert result.dirmoll.epsilon == 0.25
    result.dirmoll.per_corner = 3
    assert len(stage.points(result)) == 5


def test_every_property_and_operator_has_a_tooltip():
    obj = stage.link("Empty", None)
    operators = [getattr(bpy.ops.dirmoll, name).get_rna_type() for name in dir(bpy.ops.dirmoll) if name != "add_preset"]
    assert all(operator.description for operator in operators)
    for struct in (obj.dirmoll.bl_rna, obj.dirmoll_rig.bl_rna, *operators):
        assert [p.identifier for p in struct.properties if not p.description and p.identifier != "rna_type"] == []


def test_blenders_validator_accepts_the_zip(extension_zip):
    if bpy.app.binary_path:
        validator = [bpy.app.binary_path, "--command", "extension"]
    else:
        validator = [sys.executable, Path(importlib.util.find_spec("bl_pkg").origin).parent / "cli" / "blender_ext.py"]
    subprocess.run([*validator, "validate", extension_zip], check=True)


def test_the_zip_installs_and_runs_in_a_fresh_blender(extension_zip, tmp_path):
    code = f"""
        archive = {str(extension_zip)!r}
        bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
        answer = len(stage.points(stage.mollified(stage.curve(stage.L), per_corner=5))), "dirmoll_addon" in sys.modules
    """
    assert stage.without_dirmoll(stage.saved(tmp_path / "empty.blend"), code) == (7, False)


@pytest.mark.parametrize(
    ("system", "scale", "expected"),
    [
        ("METRIC", 1, ("24.9 cm", "4.01 /m")),
        ("METRIC", 100, ("24.9 m", "0.0401 /m")),
        ("IMPERIAL", 1, ("9.84 in", "1.22 /ft")),
    ],
)
def test_figures_are_in_the_scenes_units_and_rounded_to_the_safe_side(addon, system, scale, expected):
    scene, units = bpy.context.scene, addon("ui.units")
    scene.unit_settings.system, scene.unit_settings.scale_length = system, scale
    assert (units.distance(scene, 1 / 4.001, DOWN), units.curvature(scene, 4.001, UP)) == expected


def test_a_figure_that_rounds_to_a_thousand_is_written_out(addon):
    assert [addon("ui.units").number(value) for value in (999.4, 999.7, 12345.0)] == ["999", "1,000", "12,345"]


@pytest.mark.skipif(bool(bpy.app.binary_path), reason="the application disables add-ons as it quits")
def test_a_script_that_never_unregisters_ends_with_its_own_status():
    code = "import bpy, dirmoll_addon; dirmoll_addon.register(); bpy.ops.dirmoll.add_path(); raise SystemExit(7)"
    ended = subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], capture_output=True)
    assert (ended.returncode, b"Traceback" in ended.stderr) == (7, False)
