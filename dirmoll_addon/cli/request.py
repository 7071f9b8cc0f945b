"""What the command line asks for, after the checks that need no input file."""

import codecs
import math
import re
import sys
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import checks
from ..core.arrays import Floats
from ..core.errors import DirmollError, errors_at
from ..core.surface import mollify_surface
from ..formats import files
from ..formats.geodesy import Origin
from ..formats.readers.loaded import ReadOptions
from ..formats.writers.svg import SCALES
from ..job import jobs, surfacing
from ..job.polylines import Polylines
from ..job.presets import gps_track
from ..job.settings import DENSE_ONLY, EDGES_ONLY, SAMPLINGS, TAUT_ONLY, Settings
from ..job.shaping import curves_of
from .options import DISPLAY, FLIGHT, SETTINGS, SURFACE, new_parser

PIPE = "-"
LAST_NUMBER = 1_000_000
"""The largest frame number or spline index that is accepted."""
SURFACE_DISPLAY = ("live", "show_colors", "render_colors")
FLIGHT_RANGES = {"ease": 1.0, "bank": 1, "max_bank": 179, "steadiness": 10}
FLIGHT_RANGES |= dict.fromkeys(("speed", "max_acceleration", "max_turn_rate"), checks.LARGEST_NUMBER)
MOST_FPS = 1000
MESH_ENDINGS = (".obj", ".stl", ".ply", ".glb", ".gltf", ".fbx", ".usd", ".usda", ".usdc", ".usdz")


@dataclass(frozen=True)
class Request:
    inputs: list[str]
    output: str | None
    format: str | None
    in_place: bool
    skip_existing: bool
    apply: bool
    surface: bool
    jobs: int
    report: Path | None
    preview: str | None
    move: str | None
    objects: list[str]
    collections: list[str]
    reading: ReadOptions
    up_axis: str | None
    scale: float | None
    preset: str | None
    settings: dict[str, Any]
    """Only the settings that were given. A result that is already in a .blend keeps its other settings."""
    display: dict[str, Any]
    flight: dict[str, Any] | None
    stand_ins: tuple[str, ...] = ()
    """The temporary files behind standard input and output."""

    @property
    def mesh_files(self) -> dict[str, Path]:
        """The mesh files for "obstacles" and "ground". A name without a mesh suffix is a collection or an object."""
        names = {setting: self.settings.get(setting, "") for setting in ("obstacles", "ground")}
        return {
            setting: Path(name).expanduser() for setting, name in names.items() if name.lower().endswith(MESH_ENDINGS)
        }

    @property
    def digest(self) -> str:
        """A checksum of the options that decide what is smoothed, and how."""
        options = self.objects, self.collections, self.preset, self.settings, self.apply, self.surface
        return str(zlib.crc32(repr(options).encode()))

    @property
    def dense_option(self) -> str | None:
        """A given option that needs dense points and so conflicts with Béziers, or None."""
        given = [_option(name) for name in DENSE_ONLY if self.settings.get(name)]
        return next(iter(given), "--no-beziers" if self.settings.get("output") == "poly" else None)

    def shown(self, text: str) -> str:
        for name in self.stand_ins:
            text = text.replace(name, PIPE)
        return text

    def settings_for(
        self, paths: Callable[[Settings], Polylines], start: Settings, matrix: Floats | None = None, unit: float = 1.0
    ) -> Settings:
        """`start`, changed by the preset and then by the given options. A preset calls `paths` to measure the input."""
        if self.preset:
            given = start.changed(**self.settings)
            if self.preset == "gps-track":
                start = gps_track(given, paths(given), matrix, unit)
            else:
                start = start.changed(**jobs.values_for(self.preset, jobs.chains_of(paths(given), matrix)))
        return start.changed(**self.settings)


def parse(arguments: Sequence[str]) -> Request:
    if not arguments:
        new_parser().print_help(sys.stderr)
        raise SystemExit(2)
    found = vars(new_parser().parse_args(_with_values_joined(arguments)))
    settings, display, flight = (
        {n: found[n] for n in group if found[n] is not None} for group in (SETTINGS | SURFACE, DISPLAY, FLIGHT)
    )
    _check_kind(found, [*settings, *display])
    if "beziers" in settings:
        settings["output"] = "bezier" if settings.pop("beziers") else "poly"
    if found["scale"] is not None:
        checks.between("--scale", found["scale"], *SCALES)
    # 0 turns a distance off.
    settings |= {name: None for name, value in settings.items() if not value and getattr(Settings, name, 0) is None}
    for name in {"comb_scale", "comb_density"} & display.keys():
        checks.positive(name, display[name])
    if (flight or found["move"] is not None) and not found["fly_through"]:
        raise DirmollError(f"{_option(next(iter(flight), 'move'))} needs --fly-through")
    if display and found["apply"]:
        raise DirmollError(f"{_option(next(iter(display)))} is for a result, and --apply leaves none")
    if PIPE in (found["report"], found["preview"], found["move"]):
        raise DirmollError("only the result can go to standard output: give --report, --preview and --move a file")
    request = Request(
        **{name: found[name] for name in ("inputs", "output", "format", "in_place", "skip_existing", "apply")},
        **{name: found[name] for name in ("preview", "move", "up_axis", "scale", "preset", "surface")},
        jobs=checks.whole("--jobs", found["jobs"], 1),
        report=None if found["report"] is None else Path(found["report"]),
        objects=found["objects"] or [],
        collections=found["collections"] or [],
        reading=_reading(found),
        settings=settings,
        display=display,
        flight=_checked_flight(flight) if found["fly_through"] else None,
    )
    _check_settings(request)
    return request


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _check_kind(found: dict[str, Any], given: list[str]) -> None:
    """Refuse options for curves together with --surface, and options for surfaces without it."""
    if found["surface"]:
        given = given + [name for name in ("preset", "preview", "fly_through", "keep_columns") if found[name]]
        if unused := [name for name in given if name not in (*surfacing.NAMES, *SURFACE_DISPLAY)]:
            raise DirmollError(f"{_option(unused[0])} is for curves, and does not go with --surface")
    elif unused := [name for name in given if name in SURFACE]:
        raise DirmollError(f"{_option(unused[0])} needs --surface")


def _with_values_joined(arguments: Sequence[str]) -> list[str]:
    """Join a negative origin or direction to its option with "=", or argparse would take it for an option."""
    found: list[str] = []
    for argument in arguments:
        is_value = found[-1:] in (["--origin"], ["--start-direction"], ["--end-direction"]) and re.match(
            r"-[\d.]", argument
        )
        found.append(f"{found.pop()}={argument}" if is_value else argument)
    return found


def _reading(found: dict[str, Any]) -> ReadOptions:
    if found["split_by"] and not found["split"]:
        raise DirmollError("give only one of --split-by and --no-split")
    try:
        codecs.lookup(found["encoding"] or "utf-8")
    except LookupError:
        raise DirmollError(f"--encoding: {found['encoding']!r} is not a known encoding") from None
    with errors_at("--origin"):
        origin = None if found["origin"] is None else Origin.parse(found["origin"])
    given = {each.name: found[each.name] for each in fields(ReadOptions) if each.name in found}
    if found["text_columns"] is not None and not found["keep_columns"]:
        raise DirmollError("--text-columns needs --keep-columns")
    return replace(ReadOptions(**given), origin=origin, join_segments=found["fly_through"] and found["spline"] is None)


def _check_settings(request: Request) -> None:
    """Try the settings on a line or a square, so that any that no input could satisfy are reported as wrong usage."""
    if request.surface:
        shape = {name: value for name, value in request.settings.items() if name in surfacing.KEYWORDS}
        mollify_surface(np.indices((2, 2)).T, **shape)
        checks.whole("--per-cell", request.settings.get("per_cell", 1), 1)
        return
    if request.settings.get("output") == "bezier" and request.dense_option:
        raise DirmollError(f"{request.dense_option} is for dense points. With --beziers, give --tolerance")
    given = [name for name, value in request.settings.items() if value]
    on_the_edges = [_option(name) for name in EDGES_ONLY if name in given]
    on_the_edges += [f"--preset {request.preset}"] if request.preset in ("pipe", "stroke") else []
    taut = [_option(name) for name in TAUT_ONLY if name in given] + ["--fit taut"] * (
        request.settings.get("fit") == "taut"
    )
    if on_the_edges and taut:
        raise DirmollError(f"{on_the_edges[0]} keeps the straights on the edges, so it does not go with {taut[0]}")
    line = Polylines.of([np.eye(3)[:2]], [False])
    curves_of(line, settings := request.settings_for(lambda _: line, Settings()))
    if (settings.obstacles or settings.detour) and settings.clearance is None:
        raise DirmollError(f"{'--obstacles' if settings.obstacles else '--detour'} needs --clearance")
    checks.finite("--ground-offset", settings.ground_offset)
    if settings.needs_taut and settings.fit != "taut":
        raise DirmollError("heights, the ground and end directions need --fit taut")
    for name, path in request.mesh_files.items():
        with errors_at(f"--{name} {path}"):
            files.check_readable(path)
    for name in (*SAMPLINGS, "thickness", "clearance"):
        checks.distance(name, getattr(settings, name))
    if sum(getattr(settings, name) is not None for name in SAMPLINGS) > 1:
        raise DirmollError("give only one of --tolerance, --step and --per-corner")


def _checked_flight(flight: dict[str, Any]) -> dict[str, Any]:
    for name in FLIGHT_RANGES.keys() & flight.keys():
        checks.between(name, flight[name], 0, FLIGHT_RANGES[name])
    for name in {"spline", "frame_start", "frame_end"} & flight.keys():
        if not 0 <= flight[name] <= LAST_NUMBER:
            raise DirmollError(f"{_option(name)} must be from 0 to {LAST_NUMBER:,}, not {flight[name]:,}")
    checks.between("--fps", flight.get("fps", 1), 1, MOST_FPS)
    checks.positive("--time-lapse", flight.get("time_lapse", 1))
    if "time_lapse" in flight and not flight.get("times"):
        raise DirmollError("--time-lapse needs --times")
    for name in {"max_bank", "max_turn_rate"} & flight.keys():
        flight[name] = math.radians(flight[name])
    if "keys" in flight:
        flight["keys"] = flight["keys"].upper()
    if gaze := flight.get("gaze", "target" if "target" in flight else None):
        flight["gaze"] = gaze.upper()
    return flight
