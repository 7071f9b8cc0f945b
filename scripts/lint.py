"""Run ruff on all code and mypy on the source. It sets itself up."""

import subprocess
import sys

from environments import ROOT, environment

if __name__ == "__main__":
    # An environment of its own, because Blender's stubs and Blender's wheel are both called bpy.
    python = environment("lint", "3.11", [], "lint")
    checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
    sys.exit(max(subprocess.run([python, "-m", *check], cwd=ROOT).returncode for check in checks))
