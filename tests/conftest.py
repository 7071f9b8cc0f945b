"""The add-on under test: this checkout on a bpy wheel, and the built zip in a real executable."""

import atexit
import importlib
import os
import sys
import tempfile

import pytest

# Before Blender starts, so that no test touches the user's own preferences, presets or extensions.
if "bpy" not in sys.modules:
    _user_folder = tempfile.TemporaryDirectory()
    os.environ["BLENDER_USER_RESOURCES"] = _user_folder.name


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main():
    """Leave without a wheel's own shutdown: 4.2 crashes in it once the glTF exporter has run, and 4.5 can hang."""
    status = yield
    bpy = sys.modules.get("bpy")
    if bpy and not bpy.app.binary_path:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        os._exit(status)
    return status


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    import build_extension

    return build_extension.build(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def package(extension_zip):
    import bpy

    if bpy.app.binary_path:
        assert os.environ.get("BLENDER_USER_RESOURCES"), "set it to an empty folder: the tests install the extension"
        bpy.ops.extensions.package_install_files(
            filepath=str(extension_zip), repo="user_default", enable_on_install=True
        )
        bpy.ops.wm.save_userpref()
        yield importlib.import_module("bl_ext.user_default.dirmoll")
        return
    module = importlib.import_module("dirmoll_addon")
    module.register()
    yield module
    module.unregister()


@pytest.fixture
def addon(package, capfd):
    """An empty scene. Calling the fixture gives one of the add-on's modules."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    yield lambda name: importlib.import_module(f"{package.__name__}.{name}")
    # Blender only prints what a handler or an update callback raises.
    assert "Traceback" not in capfd.readouterr().err


@pytest.fixture
def press(addon):
    """Without a window Blender does not invoke an operator, so this gives it what its invoke would."""

    import bpy

    def pressed(job=None, **given):
        keywords = addon("ui.operators.results").button_keywords(bpy.context, given, job)
        bpy.ops.dirmoll.mollify(**keywords, hide_cage=True)
        return bpy.context.object

    return pressed
