"""Measure every speed target, each as a ratio of two things timed side by side.

    python scripts/benchmark.py [WORD...]

With words, only the measures whose names hold one of them run. It needs scipy, and bpy for the measures in Blender.
"""

import importlib.metadata
import importlib.util
import multiprocessing
import os
import platform
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

GROUPS = {
    "library": (
        "every_mode",
        "ten_times_the_reach",
        "against_a_spline",
        "scaling",
        "many_splines",
        "limits_and_enclosure",
        "wide_smoothing",
    ),
    "fitting": ("simplifying", "leaving_vertices", "troubled_stretches"),
    "clearance": ("not_in_the_way", "longer_among_obstacles", "touring_flats"),
    "heights": ("heights_and_ends", "longer_roads"),
    "beziers": ("beziers",),
    "releases": ("against_the_last_release",),
    "surfaces": ("surface",),
    "files": ("table_reading", "route_reading"),
    "blender": ("operator", "live_update", "baking", "modifier", "hooked_cables", "batch"),
    "obstacles": ("live_among_obstacles", "many_triangles", "dragging_a_camera"),
}


def measure(group: str, name: str) -> None:
    for row in getattr(importlib.import_module(f"benchmarks.{group}"), name)():
        print(row, flush=True)
    # Blender's module may hang on its way out while an add-on is registered.
    os._exit(0)


def main(words: list[str]) -> int:
    packages = [name for name in ("numpy", "scipy", "bpy") if importlib.util.find_spec(name)]
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    print(f"Python {platform.python_version()}, {versions}, {os.cpu_count()} cores\n")
    print("| work | ours | compared with | theirs | ratio | target | |\n|---|---|---|---|---|---|---|", flush=True)
    failed = False
    for group, name in ((group, name) for group, names in GROUPS.items() for name in names):
        if (group not in ("blender", "obstacles") or "bpy" in packages) and (
            not words or any(word in name for word in words)
        ):
            # A process for each, because what one measure leaves in the allocator slows the next.
            process = multiprocessing.get_context("spawn").Process(target=measure, args=(group, name))
            process.start()
            process.join()
            failed |= process.exitcode != 0
    return int(failed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BLENDER_USER_RESOURCES"] = os.environ["TMPDIR"] = folder
        sys.exit(main(sys.argv[1:]))
