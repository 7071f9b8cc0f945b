"""Write dist/dirmoll-<version>.zip, the file that Blender installs. It needs only Python.

An extension has its manifest beside its __init__.py, so the package's files go at the top of the zip. The wheels that
the manifest lists are fetched once, and kept with the test environments.
"""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

from environments import HOME, ROOT

PACKAGE = ROOT / "dirmoll_addon"
MANIFEST = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
WHEELS = HOME / "wheels"


def _pip(folder: Path) -> list[str]:
    """An environment that uv has made has none. Most Pythons can make another that has."""
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if importlib.util.find_spec("ensurepip"):
        venv.create(folder / "pip", with_pip=True, symlinks=os.name != "nt")
        return [str(folder / "pip" / ("Scripts" if os.name == "nt" else "bin") / "python"), "-m", "pip"]
    return [shutil.which("pip3") or sys.exit(f"This Python cannot get pip. Put the manifest's wheels into {WHEELS}")]


def wheels() -> list[Path]:
    found = [WHEELS / Path(name).name for name in MANIFEST["wheels"]]
    if missing := [wheel for wheel in found if not wheel.exists()]:
        WHEELS.mkdir(parents=True, exist_ok=True)
        pinned = ["==".join(wheel.name.split("-")[:2]) for wheel in missing]
        # Into a folder of its own first, so that a build at the same time never finds half a wheel.
        with tempfile.TemporaryDirectory(dir=WHEELS) as folder:
            download = ["download", "--quiet", "--no-deps", "--only-binary=:all:", "--dest", folder, *pinned]
            if subprocess.run([*_pip(Path(folder)), *download], stdout=sys.stderr).returncode:
                sys.exit(f"pip could not fetch {', '.join(pinned)}. Without it, put their wheels into {WHEELS}")
            for wheel in missing:
                Path(folder, wheel.name).replace(wheel)
    return found


def build(folder: Path) -> Path:
    members = {name: ROOT / name for name in ("blender_manifest.toml", "LICENSE")}
    members |= {file.relative_to(PACKAGE).as_posix(): file for file in sorted(PACKAGE.rglob("*.py"))}
    members |= {f"wheels/{wheel.name}": wheel for wheel in wheels()}
    del members["__main__.py"]
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{MANIFEST['id']}-{MANIFEST['version']}.zip"
    draft = target.with_suffix(".draft")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, file in members.items():
            # Without dates, the same code gives the same zip.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED)
    return draft.replace(target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output-dir", type=Path, default=ROOT / "dist")
    print(build(parser.parse_args().output_dir))
