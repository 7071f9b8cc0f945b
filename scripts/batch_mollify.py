"""Dirmoll's command line in any Blender. Copy this file and change it as you like.

blender --background --python scripts/batch_mollify.py -- smooth shots/ -o smoothed/ --min-radius 2
"""

import importlib
import os
import sys
from pathlib import Path

import bpy

# Use the installed extension if it is enabled, and otherwise the checkout that this script is in.
checkout = Path(__file__).resolve().parents[1]
installed = [name for name in bpy.context.preferences.addons.keys() if name.endswith(".dirmoll")]  # noqa: SIM118
sys.path.insert(0, str(checkout))
# A checkout finds the libraries for routes and workbooks where scripts/build_extension.py has put them.
sys.path += map(str, Path(os.environ.get("DIRMOLL_CACHE", checkout / ".venv"), "wheels").glob("*.whl"))
try:
    cli = importlib.import_module(f"{installed[0] if installed else 'dirmoll_addon'}.cli")
except ModuleNotFoundError:
    print("Install and enable the Dirmoll extension, or run this script from a checkout.", file=sys.stderr)
    sys.exit(2)

arguments = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else sys.argv[1:] * (not bpy.app.binary_path)
if not arguments or arguments[0] not in ("smooth", "worker", "--version"):
    arguments = ["smooth", *arguments]
# Each file is opened in a worker, which is this script again, so that a crash costs one file only.
host = (
    [bpy.app.binary_path, "--background", "--disable-autoexec", "--python"] if bpy.app.binary_path else [sys.executable]
)
sys.exit(cli.main(arguments, [*host, __file__, "--"]))
