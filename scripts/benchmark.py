"""Measure every speed target, each as a ratio of two things timed side by side.

    python scripts/benchmark.py [WORD...]

With words, only the measures whose names hold one of them run. It needs scipy, and bpy for the measures in Blender.
"""

import importlib.util
import os
import platform
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks import files, library


def main(words: list[str]) -> None:
    measures, versions = [*library.MEASURES, *files.MEASURES], f"numpy {np.__version__}"
    with_blender = importlib.util.find_spec("bpy") is not None
    if with_blender:
        from benchmarks import blender

        measures, versions = measures + blender.MEASURES, f"{versions}, {blender.start()}"
    print(f"Python {platform.python_version()}, {versions}, {os.cpu_count()} cores\n")
    print("| work | ours | compared with | theirs | ratio | target | |\n|---|---|---|---|---|---|---|")
    for measure in measures:
        if not words or any(word in measure.__name__ for word in words):
            for row in measure():
                print(row, flush=True)
    if with_blender:
        blender.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["BLENDER_USER_RESOURCES"]:
        main(sys.argv[1:])
