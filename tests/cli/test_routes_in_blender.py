"""Routes in File > Import and Export, and the inputs of the command that go through Blender."""

import json
import re
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from command import BLENDER, WAYS, load, smooth
from samples import DATES, FILES, PLACES, SECONDS, gpx, track, workbook

pytestmark = pytest.mark.usefixtures("addon")
ORIGIN = [48.123456789, 11.987654321]
FURTHER = [[11.0013, 48.0009, 40], [11.003, 48.002, 45]]


def imported(*names, **keywords):
    files = [{"name": name} for name in names]
    return bpy.ops.dirmoll.import_table(directory=str(Path.cwd()), files=files, **keywords)


def written_places(name):
    found = re.findall(r'lat="(.*?)" lon="(.*?)"><ele>(.*?)<', Path(name).read_text(encoding="utf-8"))
    return np.array(found, dtype=float)[:, [1, 0, 2]]


def test_files_that_go_into_one_scene_line_up_and_come_out_as_they_went_in(addon):
    Path("a.gpx").write_text(gpx(track("Out").replace(f"<time>{DATES[1]}</time>", "")))
    workbook("b.xlsx", Sheet=[["lon", "lat", "alt"], *FURTHER])
    Path("c.kml").write_text(FILES["a.kml"], encoding="utf-8")
    bpy.context.scene.unit_settings.scale_length = 0.5
    imported("a.gpx", "b.xlsx")
    stage.reopened(Path("scene.blend").absolute())
    imported("c.kml", mollify=False)
    out, further, again = (stage.in_world(bpy.data.objects[name]) for name in ("Out", "b", "Süd"))
    assert (out[1], out[-1], again) == (
        pytest.approx((0, 200.14, 60), abs=0.01),
        pytest.approx(further[0]),
        pytest.approx(out),
    )
    source = bpy.data.objects["Out"]
    paths = addon("scene.sources").read(source, addon("job.settings").Settings())
    times = addon("scene.metadata").added_to(paths, source).per_point["time"]
    assert times == pytest.approx([SECONDS[0], np.nan, SECONDS[2]], rel=0, nan_ok=True)

    stage.select(bpy.data.objects["Out Smooth"])
    bpy.ops.dirmoll.export_route(filepath=str(Path("out.gpx").absolute()))
    assert np.abs((written_places("out.gpx")[:, None] - PLACES) * (75e3, 111e3, 1)).max(axis=2).min(axis=0).max() < 1e-3
    assert re.search(r"<name>Out</name>.*T10:00:00.000Z.*T10:00:50.500Z", Path("out.gpx").read_text(), re.S)
    # It fails on a NaN in a custom property.
    assert bpy.ops.export_scene.gltf(filepath=str(Path("out.glb").absolute()), export_extras=True) == {"FINISHED"}


def test_an_origin_can_be_given_and_a_failed_import_stores_none():
    Path("a.gpx").write_text(FILES["a.gpx"], encoding="utf-8")
    Path("cut.gpx").write_text(FILES["a.gpx"][:200], encoding="utf-8")
    with pytest.raises(RuntimeError, match=r"cut\.gpx: line 4: it is cut off"):
        imported("a.gpx", "cut.gpx")
    assert (len(bpy.data.objects), bpy.context.scene.get("dirmoll_origin")) == (0, None)
    imported("in.csv")
    with pytest.raises(RuntimeError, match="give its Origin"):
        bpy.ops.dirmoll.export_route(filepath=str(Path("out.gpx").absolute()))
    imported("a.gpx", origin="{}, {}".format(*ORIGIN), preset="GPS_TRACK")
    assert list(bpy.context.scene["dirmoll_origin"]) == ORIGIN
    assert (bpy.context.object.dirmoll.mode, bpy.context.object.dirmoll.simplify > 0) == ("TAUT", True)
    assert stage.in_world(bpy.data.objects["Süd"])[0, 0] < -70_000


def test_one_command_makes_a_fly_through_of_a_track_and_another_takes_it_back_to_degrees():
    Path("a.gpx").write_text(gpx(track("Out") + track("Further", FURTHER)))
    first, last = next(iter(WAYS)), next(reversed(WAYS))
    assert smooth("a.gpx -o out.blend --preset gps-track --fly-through --report report.json", last).returncode == 0
    objects, (entry,) = load("out.blend"), json.loads(Path("report.json").read_text())["inputs"]
    assert [spline["name"] for spline in entry["splines"]] == ["Out", "Further"]
    assert (list(bpy.context.scene["dirmoll_origin"]), objects["Out Smooth"].dirmoll.mode) == ([48, 11], "TAUT")
    assert objects["Out Smooth Camera"].dirmoll_rig.length == pytest.approx(entry["splines"][0]["length"], rel=1e-4)
    done = smooth("out.blend -o - --format geojson --objects Out", first)
    (line,) = json.loads(done.stdout)["features"]
    assert line["geometry"]["coordinates"][-1] == pytest.approx(PLACES[-1], rel=0, abs=1e-8)
    assert line["properties"]["coordTimes"][-1] == "2024-05-17T10:00:50.500Z"
    assert smooth("out.blend -o out.blend --in-place --apply --objects Out", first).returncode == 0
    done = smooth("out.blend -o - --keep-columns --objects Out --per-corner 3", first)
    assert done.stdout.splitlines()[-1].endswith(",2024-05-17T10:00:50.500Z")


SVG = """<svg xmlns="http://www.w3.org/2000/svg">
<style>/* .a { display: none } */ .line, #other { fill: none } g.off > path { display: none } path { fill: red }
@media print { .line { display: none } }</style>
<path id="stroke" class="a line" d="M0 0L90 0L90 90"/>
<g class="line"><polyline id="inherits" style="stroke:red" points="0,0 9,0 9,9"/></g>
<path id="filled" d="M0 0L9 0L9 9"/>
<path id="gone" style="display:none" d="M0 0L9 0L9 9"/>
<g class="off"><path id="off" d="M0 0L9 0L9 9"/></g>
<g display="none"><path id="layer" d="M0 0L9 0L9 9"/></g>
<path id="unseen" visibility="hidden" d="M0 0L9 0L9 9"/>
</svg>"""
CUBE = "".join(f"v {n & 1} {n >> 1 & 1} {n >> 2}\n" for n in range(8)) + "".join(
    f"f {' '.join(face)}\n" for face in ("1243", "5687", "1265", "3487", "1375", "2486")
)


def test_drawings_keep_their_styles_and_obj_files_their_up_axis():
    Path("styled.svg").write_text(SVG)
    Path("up.obj").write_text("# Blender 4.5\nv 0 1 0\nv 4 1 0\nv 4 2 -3\nl 1 2 3\n")
    Path("cube.obj").write_text(CUBE)

    def closed():
        (entry, *_) = json.loads(Path("report.json").read_text())["inputs"]
        return {spline["name"]: spline["cyclic"] for spline in entry["splines"]}

    done = smooth("styled.svg up.obj cube.obj -o plain --format csv --report report.json")
    assert closed() == {"stroke": False, "inherits": False, "filled": True}
    lengths = {
        each["name"]: each["length"] for each in json.loads(Path("report.json").read_text())["inputs"][0]["splines"]
    }
    assert lengths["stroke"] == pytest.approx(2 * 0.0254, rel=0.05)
    assert re.search(r"up\.obj: warning: .* give --up-axis Y", done.stderr)
    assert ("cube.obj: error: 'cube': it is a surface" in done.stderr, "Edit Mode" in done.stderr) == (True, False)

    smooth("styled.svg up.obj -o out --format csv --no-cyclic --up-axis Y --per-corner 1 --report report.json")
    assert closed() == {"stroke": False, "inherits": False, "filled": False}
    upright = np.loadtxt("out/up.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    assert upright.tolist() == [[0, 0, 1], [4, 0, 1], [4, 3, 2]]
    smooth("out/up.csv -o back.obj --up-axis Y --per-corner 1")
    assert Path("back.obj").read_text().splitlines()[3] == "v 4.0 2.0 -3.0"


@pytest.mark.skipif(bool(BLENDER) or sys.platform != "linux", reason="it needs a Python to wrap the worker in")
def test_when_blender_runs_out_of_memory_the_message_says_so(capfd):
    from dirmoll_addon.cli import main

    capped_worker = """if True:
        import bpy, resource
        from dirmoll_addon.cli import run
        from dirmoll_addon.scene import splines

        def write(curve, polylines):
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (used + 2**26,) * 2)
            curve.splines.new("POLY").points.add(50_000_000)

        splines.write = write
        run()
    """
    assert main(["smooth", "in.csv", "-o", "out.blend"], [sys.executable, "-c", capped_worker]) == 1
    assert "there is not enough memory for it. For fewer points, give --simplify" in capfd.readouterr().err


@pytest.mark.parametrize("preset", ["", "--preset gps-track"])
def test_a_ride_with_pauses_is_flown_whole(preset):
    def segment(first, start):
        point = '<trkpt lat="{}" lon="11"><time>2024-05-17T10:{:02}:{:02}Z</time></trkpt>'
        rows = (point.format(48 + 5e-5 * (first + n), start, n) for n in range(40))
        return f"<trkseg>{''.join(rows)}</trkseg>"

    Path("ride.gpx").write_text(f"<gpx><trk>{segment(0, 0)}{segment(40, 5)}{segment(80, 6)}</trk></gpx>")
    done = smooth(f"ride.gpx -o ride.blend --fly-through --times --fps 1 --move move.csv {preset}")
    assert (done.returncode, "3 segments joined into 1" in done.stdout) == (0, True)
    north = np.genfromtxt("move.csv", delimiter=",", names=True)["y"]
    assert (len(north), north[-1]) == (400, pytest.approx(661.6, abs=1))
    assert north[[39, 300]] == pytest.approx([216.8, 222.4], abs=1)


@pytest.mark.parametrize("way", [{"encoding": "utf-16"}, {"newline": "\r"}])
def test_an_oddly_saved_obj_is_read_and_relax_alone_has_a_warning(way):
    Path("wide.obj").write_text("v 0 0 0\nv 9 0 0\nv 9 9 0\nl 1 2 3\n", **way)
    done = smooth("wide.obj -o out.csv --relax")
    assert (done.returncode, "--relax has no effect" in done.stderr) == (0, True)
