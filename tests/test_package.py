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

import pytest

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


def test_the_zip_keeps_the_platforms_rules(extension_zip):
    archive = zipfile.ZipFile(extension_zip)
    manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert extension_zip.name == f"dirmoll-{dirmoll_addon.__version__}.zip"
    assert {name for name in archive.namelist() if not name.endswith(".py")} == {"blender_manifest.toml", "LICENSE"}
    assert all(
        len(text) <= 64 and text[-1].isalnum() for text in (manifest["tagline"], *manifest["permissions"].values())
    )
    for name in archive.namelist():
        assert not re.search(r"\b(eval|exec)\(|sys\.(path|modules)", archive.read(name).decode()), name


def test_the_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(PACKAGE, source / PACKAGE.name)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert len(list(site.rglob("presets/dirmoll/*.py"))) == 7
    command = [shutil.which("dirmoll", path=site / "bin"), "smooth"]
    arguments = [ROOT / "docs/examples/waypoints.csv", "-o", "out.blend"]
    subprocess.run([*command, *arguments], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    assert (tmp_path / "out.blend").read_bytes().startswith(b"BLENDER")
