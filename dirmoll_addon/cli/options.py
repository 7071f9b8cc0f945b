"""The options and their help."""

import argparse
import os
from typing import Any

from .. import __version__
from ..core.model.kernels import KERNELS
from ..core.mollify import FITS, SPACINGS
from ..core.motion.fly_through import AXES, GAZES
from ..job.settings import REFERENCES

FORMATS = ("blend", "csv", "obj", "svg", "gpx", "geojson")
FLAG: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
NUMBER: dict[str, Any] = {"type": float, "metavar": "N"}
DISTANCE: dict[str, Any] = {"type": float, "metavar": "D"}
WHOLE: dict[str, Any] = {"type": int, "metavar": "N"}


def _word(text: str) -> str:
    return text.lower().replace("-", "_")


def _vector(text: str) -> tuple[float, ...]:
    """Parse X,Y or X,Y,Z. All zeros give (), which means no direction."""
    try:
        numbers = tuple(map(float, text.split(",")))
    except ValueError:
        numbers = ()
    if len(numbers) not in (2, 3):
        raise argparse.ArgumentTypeError(f"{text!r} is not two or three numbers with commas between them, as 1,0,0")
    return (*numbers, 0.0)[:3] if any(numbers) else ()


VECTOR: dict[str, Any] = {"type": _vector, "metavar": "X,Y,Z"}
AXIS: dict[str, Any] = {"choices": [axis.lower() for axis in AXES], "type": str.lower}
Group = dict[str, tuple[dict[str, Any], str]]
SETTINGS: Group = {
    "fit": (
        {"choices": FITS, "type": str.lower},
        "edges keeps the straights on the edges; taut is far rounder (edges)",
    ),
    "epsilon": (NUMBER, "Corner Size, as a share of the shorter segment (0.4)"),
    "gamma": (NUMBER, "Vertex Pull: 1 is Directional, through the vertices; 0 is Conventional, inside them (1)"),
    "corner_radius": (DISTANCE, "Radius: round the inside of every corner by this radius"),
    "wobble": (DISTANCE, "Wobble: remove bumps up to this size from a drawn line, and keep its corners"),
    "kernel": (
        {"choices": KERNELS, "type": str.lower},
        "Corner Shape: bump is pointed, as in the paper, and round is not (bump)",
    ),
    "spacing": (
        {"choices": SPACINGS, "type": str.lower},
        "chord is by length; uniform treats all segments alike (chord)",
    ),
    "reach": (DISTANCE, "Corner Distance: how far from its vertex a corner begins, instead of --epsilon"),
    "clamp": (FLAG, "Limit Overlap: end each corner before the next vertex; --no-clamp smooths noise"),
    "min_radius": (DISTANCE, "never turn tighter than this, or exit with 3 and say where"),
    "max_deviation": (DISTANCE, "never stray farther than this from the input"),
    "relax": (FLAG, "Allow Missing Vertices: always keep --min-radius, even if that misses a vertex"),
    "clearance": (DISTANCE, "keep this far from the obstacles, or exit with 3 and say where"),
    "obstacles": ({"metavar": "NAME"}, "a collection in the .blend, or a mesh file (all visible meshes)"),
    "detour": (FLAG, "find a way through doors and round obstacles where the path is blocked"),
    "keep_heights": (FLAG, "never rise above or dip below two neighbouring vertices (sets --fit taut)"),
    "ground": ({"metavar": "NAME"}, "lay the curve on this object of the .blend, or on a mesh file (sets --fit taut)"),
    "ground_offset": (DISTANCE, "how far above the ground (0)"),
    "start_direction": (VECTOR, "the way that the curve sets out (sets --fit taut)"),
    "end_direction": (VECTOR, "the way that it arrives (sets --fit taut)"),
    "start_object": ({"metavar": "NAME"}, "in a .blend, set out along an axis of this object"),
    "end_object": ({"metavar": "NAME"}, "in a .blend, arrive against an axis of this object"),
    "start_axis": (AXIS, "which axis, as in --start-axis=-y (z)"),
    "end_axis": (AXIS, "the same for the end (z)"),
    "beziers": (FLAG, "in a .blend or .csv, few control points with handles; --no-beziers gives dense points again"),
    "tolerance": (DISTANCE, "keep the samples or the Beziers this close to the exact curve"),
    "step": (DISTANCE, "sample at even distances of at most this"),
    "per_corner": (WHOLE, "sample this many points in each corner"),
    "merge_distance": (DISTANCE, "consecutive points this close are one vertex"),
    "simplify": (DISTANCE, "drop the vertices this close to the path of the others"),
    "keep_curves": (FLAG, "leave sampled curves as they are, and size corners by the way between them"),
    "evaluated": (FLAG, "Follow Handles: take Bezier and NURBS splines as drawn, not by their control points"),
    "join": (FLAG, "join loose pieces whose ends touch"),
    "deformed": (FLAG, "follow the source after its shape keys and modifiers"),
    "reference": ({"choices": REFERENCES, "type": str.lower}, "the curvature with the brightest colour (bound)"),
    "thickness": (DISTANCE, "the radius of the coloured tube"),
}
SURFACE: Group = {
    "per_cell": (WHOLE, "steps across each cell of the grid (8)"),
    "arrange": (FLAG, "sort a loft's sections, and take out any twist (on)"),
}
DISPLAY: Group = {
    "live": (FLAG, "update when the source is edited (on)"),
    "show_colors": (FLAG, "colours in the viewport (on)"),
    "show_tube": (FLAG, "with --render-colors, their tube in the viewport too (on)"),
    "render_colors": (FLAG, "colours in renders (off)"),
    "show_label": (FLAG, "the label at the tightest turn (on)"),
    "show_comb": (FLAG, "the curvature comb (off)"),
    "comb_scale": (NUMBER, "the length of its teeth (1)"),
    "comb_density": (NUMBER, "its teeth for each point (1)"),
}
FLIGHT: Group = {
    "frame_start": (WHOLE, "the first frame (the scene's)"),
    "frame_end": (WHOLE, "the last frame (the scene's)"),
    "speed": (NUMBER, "units a second, instead of --frame-end"),
    "ease": (NUMBER, "0 to 1: the share of the time spent starting and stopping"),
    "max_acceleration": (NUMBER, "slow down to keep sideways acceleration below this"),
    "gaze": (
        {"choices": (*GAZES, "own"), "type": str.lower},
        "where to look; own keeps the object's rotation (steady)",
    ),
    "target": ({"metavar": "NAME"}, "the object to look at"),
    "steadiness": (NUMBER, "seconds over which a steady gaze spreads each turn (0.25)"),
    "max_turn_rate": (NUMBER, "the most that the gaze pans, in degrees a second"),
    "bank": (NUMBER, "0 to 1: how far to lean into turns"),
    "max_bank": (NUMBER, "the largest lean, in degrees (45)"),
    "forward_axis": ({"choices": ("AUTO", *AXES), "type": str.upper}, "what points ahead, as in --forward-axis=-Y"),
    "spline": (WHOLE, "the spline to follow (0)"),
    "markers": (FLAG, "mark the waypoints on the timeline"),
    "keys": ({"choices": ("every_frame", "editable"), "type": _word}, "linear keys, or few Bezier keys (every_frame)"),
    "times": (FLAG, "reach each point at the time that the input gives it"),
    "time_lapse": (NUMBER, "with --times, go this many times as fast (1)"),
    "fps": (NUMBER, "set the scene's frames a second"),
    "fly_object": ({"metavar": "NAME"}, "move this object, and add no camera"),
    "replace_keys": (FLAG, "replace location and rotation keys that Dirmoll did not make"),
}
EXAMPLES = """examples:
  dirmoll smooth waypoints.csv -o out.blend --preview out.png
  dirmoll smooth road.csv -o smooth.csv --min-radius 12 --report report.json
  dirmoll smooth ride.gpx -o ride.blend --preset gps-track --fly-through --speed 10
  dirmoll smooth tour.csv -o tour.blend --obstacles house.glb --clearance 0.3 --detour
  dirmoll smooth part.svg -o rounded.svg --preset pipe
  dirmoll smooth shots/ -o smoothed/ --objects "Path*" --jobs 4"""
PRESETS = {
    "through": "Through Vertices (Directional): along the edges. This is the default",
    "cable": "Cable or Path (Taut): through every vertex, with the roundest turns",
    "pipe": "Pipe or Sign (Conventional): straights on the edges, and one radius",
    "stroke": "Drawn Stroke (Denoised): no wobble, and the real corners kept",
    "near": "Near Vertices (gamma-mollified): between Directional and Conventional",
    "gps-track": "a calm path from a noisy recording",
}
JOBS = "jobs, for --preset:\n" + "\n".join(f"  {name:<11}{text}" for name, text in PRESETS.items())
STATUS = "exit status: 0 done, 1 an input failed, 2 wrong usage, 3 a limit is not met, 130 stopped"


def _path(name: str) -> str:
    """Expand ~ to the home folder. Some shells never do so, and none does inside quotes."""
    return os.path.expanduser(name)  # noqa: PTH111 - a Path would lose the slash that marks a folder


def new_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dirmoll",
        description=f"{EXAMPLES}\n\n{JOBS}",
        epilog=STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"dirmoll {__version__}")
    smooth = parser.add_subparsers(required=True, metavar="smooth").add_parser(
        "smooth",
        help="smooth the paths in files: see 'dirmoll smooth --help'",
        usage="dirmoll smooth INPUT... (-o OUTPUT | --in-place) [options]",
        description=f"{EXAMPLES}\n\n{JOBS}\n\n"
        "Smooth the paths in .blend, .obj and .svg files, in tables (.csv, .tsv, .txt, .xlsx),\n"
        "and in routes (.gpx, .kml, .kmz, .geojson, .json, .plan, .waypoints).",
        epilog=STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = smooth.add_argument
    add("inputs", nargs="+", type=_path, metavar="INPUT", help="files, folders, patterns as 'shots/**/*.blend', or -")
    add("-o", "--output", type=_path, help="a .blend, .csv, .obj, .svg, .gpx or .geojson file, a folder, or - (a pipe)")
    add("--format", choices=FORMATS, type=str.lower, help="for a folder (csv for tables and routes, or else blend)")
    add("--keep-columns", action="store_true", help="in a .csv, add the path's name and the input's other columns")
    add("--text-columns", metavar="A,B", help="the kept columns that are not interpolated (those named like codes)")
    add("--scale", **NUMBER, help="draw a new .svg at 1:N, taking a unit as a metre (true size from 1 mm to 3 m)")
    add("--in-place", action="store_true", help="overwrite the inputs, and keep them as NAME.original")
    add("--skip-existing", action="store_true", help="leave out the inputs that are done already")
    add("--apply", action="store_true", help="in a .blend, put the smooth curves into the objects themselves")
    add("-j", "--jobs", default=1, **WHOLE, help="worker processes (1)")
    add("--report", type=_path, metavar="FILE.json", help="write every spline's figures")
    add("--preview", type=_path, metavar="FILE.png", help="render a picture; for several inputs, a folder")

    add = smooth.add_argument_group("reading").add_argument
    add("--objects", "--object", action="append", metavar="PATTERN", help="in a .blend, by name (all curves)")
    add("--collection", action="append", dest="collections", metavar="NAME", help="in a .blend, the curves in this")
    add("--columns", metavar="X,Y[,Z[,ID]]", help="in a table, by name or by number from 1")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', for a table that leaves it open")
    add("--no-split", action="store_false", dest="split", help="in a table, do not split paths by an id column")
    add("--split-by", metavar="COLUMN", help="in a table, the column that names the paths, or 'blank' for empty lines")
    add("--degrees", **FLAG, help="in a table, x and y are longitude and latitude, or are not (by their names)")
    add("--time-column", metavar="COLUMN", help="in a table, the seconds or dates (a column named like time)")
    add("--encoding", metavar="NAME", help="of a file that is not UTF-8, as cp1251")
    add("--sheet", metavar="NAME", help="in a workbook, by name or by number (the first with coordinates)")
    add("--origin", metavar="LAT,LON", help="the place at x = y = 0 (a .blend's own, or else the first point)")
    add("--up-axis", choices=("Y", "Z"), type=str.upper, help="of OBJ files, read and written (Z)")
    add("--cyclic", **FLAG, help="close all paths, or none (those that end on their first point)")

    for title, group in (
        ("shape and sampling (0 turns a distance off)", SETTINGS),
        ("surfaces", SURFACE),
        ("display, in a .blend", DISPLAY),
        ("camera, in a .blend", FLIGHT),
    ):
        add = smooth.add_argument_group(title).add_argument
        if group is SETTINGS:
            add("--preset", choices=PRESETS, type=str.lower, metavar="JOB", help="one of the jobs above")
        if group is SURFACE:
            add("--surface", action="store_true", help="smooth grids of quads and lofts, into a .blend or .obj")
        if group is FLIGHT:
            add("--fly-through", action="store_true", help="add a camera that moves along each curve")
            add("--move", type=_path, metavar="FILE.csv", help="write the move's frames; for several inputs, a folder")
        for name, (kind, description) in group.items():
            add(f"--{name.replace('_', '-')}", **kind, help=description)
    return parser
