"""The layers, the Extensions platform's rules, and the wheel."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from samples import workbook

import dirmoll_addon

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "dirmoll_addon"
BLENDER = {
    "bpy",
    "bmesh",
    "mathutils",
    "addon_utils",
    "gpu",
    "gpu_extras",
    "blf",
    "bpy_extras",
    "bl_ui",
    "bl_operators",
}
MAY_IMPORT = {
    "core": {"core"},
    "job": {"core", "job"},
    "formats": {"core", "job", "formats"},
    "scene": {"core", "job", "scene", *BLENDER},
    "cli": {"core", "job", "formats", "scene", "cli", "bpy"},
    "ui": {"core", "job", "formats", "scene", "cli", "ui", *BLENDER},
}


def imports(file):
    """Top-level packages, and for relative imports, our own layers."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = file.relative_to(PACKAGE).parts[: -node.level] if node.level else ()
            yield from ([*base, *(node.module or alias.name).split(".")][0] for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    found = {name for file in (PACKAGE / layer).rglob("*.py") for name in imports(file)}
    allowed = MAY_IMPORT[layer] | {"numpy", "__version__"} | sys.stdlib_module_names - {"threading"}
    assert found - allowed == set()


def test_results_know_nothing_of_tracking():
    assert [file.name for file in (PACKAGE / "scene/results").glob("*.py") if "tracking" in file.read_text()] == []


def test_the_zip_keeps_the_platforms_rules(extension_zip):
    archive = zipfile.ZipFile(extension_zip)
    manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert extension_zip.name == f"dirmoll-{dirmoll_addon.__version__}.zip"
    code, wheels = {name for name in archive.namelist() if name.endswith(".py")}, manifest["wheels"]
    assert set(archive.namelist()) - code == {"blender_manifest.toml", "LICENSE", *(name[2:] for name in wheels)}
    assert all(name.endswith("-none-any.whl") for name in wheels)
    assert all(Path(name).name.partition("-")[0] in " ".join(manifest["copyright"]) for name in wheels)
    assert all(
        len(text) <= 64 and text[-1].isalnum() for text in (manifest["tagline"], *manifest["permissions"].values())
    )
    for name in code:
        assert not re.search(r"\b(eval|exec)\(|sys\.(path|modules)", archive.read(name).decode()), name


def test_the_zips_own_wheels_read_routes_and_workbooks_and_only_then_are_imported(extension_zip, tmp_path):
    zipfile.ZipFile(extension_zip).extractall(tmp_path / "dirmoll")
    workbook(tmp_path / "in.xlsx", Route=[["lat", "lon"], [48, 11], [48.1, 11]])
    code = f"""if True:
        import glob, sys
        sys.path += [".", *glob.glob("dirmoll/wheels/*.whl"), {str(Path(np.__file__).parents[1])!r}]
        from dirmoll.cli import main
        libraries = ("pymap3d", "openpyxl", "et_xmlfile")
        assert not any(name in sys.modules for name in libraries)
        assert main(["smooth", "in.xlsx", "-o", "out.gpx"]) == 0
        assert all(".whl" in sys.modules[name].__file__ for name in libraries)
    """
    subprocess.run([sys.executable, "-I", "-S", "-c", code], cwd=tmp_path, check=True)


def test_the_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(PACKAGE, source / PACKAGE.name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert len(list(site.rglob("presets/dirmoll/*.py"))) == 8
    command = [shutil.which("dirmoll", path=site / "bin"), "smooth"]
    arguments = [ROOT / "docs/examples/waypoints.csv", "-o", "out.blend"]
    subprocess.run([*command, *arguments], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    assert (tmp_path / "out.blend").read_bytes().startswith(b"BLENDER")
