"""Running the command in a process of its own, by every way in that this Blender offers."""

import shlex
import subprocess
import sys
from pathlib import Path

import bpy

ROOT = Path(__file__).parents[1]
# Inside the executable, this is the program itself and no wrapper script.
BLENDER = bpy.app.binary_path
WAYS = (
    {
        "command": [BLENDER, "--command", "dirmoll"],
        "script": [
            BLENDER,
            "--background",
            "--factory-startup",
            "--python",
            str(ROOT / "scripts/batch_mollify.py"),
            "--",
        ],
    }
    if BLENDER
    else {"module": [sys.executable, "-m", "dirmoll_addon"]}
)
TABLE = "x,y\n0,0\n10,0\n10,10\n"


def smooth(line, way=None, **keywords):
    command = [*WAYS[way or next(iter(WAYS))], "smooth", *shlex.split(line)]
    done = subprocess.run(command, capture_output=True, text=True, **keywords)
    assert "Traceback" not in done.stdout + done.stderr
    return done


def names(folder):
    """Without the receipts of --in-place."""
    return sorted(file.name for file in Path(folder).iterdir() if file.suffix != ".dirmoll")


def load(name):
    bpy.ops.wm.open_mainfile(filepath=str(Path(name).absolute()), use_scripts=False)
    return bpy.data.objects
