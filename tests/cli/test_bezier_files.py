"""Béziers in CSV, SVG and .blend files. An SVG is read back by a parser that shares no code with ours."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import stage
from command import load, names
from command import smooth as in_a_process
from scipy.spatial import KDTree

from dirmoll_addon import mollify
from dirmoll_addon.cli import main

NS = "{http://www.w3.org/2000/svg}"
L = np.array([(0, 0), (10, 0), (10, 10)], dtype=float)
SQUARE = np.array([(0, 0), (40, 0), (40, 40), (0, 40)], dtype=float)
PLATE = '<polygon id="plate" points="0,0 40,0 40,40 0,40"/>'


def smooth(line):
    return main(["smooth", *line.split()])


def report():
    return json.loads(Path("report.json").read_text())["inputs"][0]


def draw(body, page='width="100mm" height="100mm" viewBox="0 0 100 100"'):
    Path("in.svg").write_text(f'<svg xmlns="{NS[1:-1]}" {page}>{body}</svg>', encoding="utf-8")


def redrawn(body, options="", **page):
    draw(body, **page)
    assert smooth(f"in.svg -o out.svg --report report.json {options}") == 0
    return ElementTree.parse("out.svg").getroot()


def along(a, b, c, d):
    t = np.linspace(0, 1, 200)[:, None]
    return (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d


def outlines(path):
    """Dense points for each subpath."""
    found = []
    for command, text in re.findall(r"([A-Za-z])([^A-Za-z]*)", path.get("d")):
        given = np.array(text.split(), dtype=float).reshape({"M": 1, "L": 1, "C": 3, "Z": 0}[command], 2)
        if command == "M":
            found.append(given)
            continue
        here, end = found[-1][-1], found[-1][0] if command == "Z" else given[-1]
        found[-1] = np.vstack([found[-1], along(here, *given) if command == "C" else np.linspace(here, end, 2000)])
    return found


def apart(points, curve):
    exact = curve.sample(step=curve.length / 50_000).points
    return max(KDTree(exact).query(points)[0].max(), KDTree(points).query(exact)[0].max())


def test_a_table_of_beziers_draws_the_curve_and_keeps_its_columns(capsys):
    Path("in.csv").write_text("x,y,speed\n0,0,1\n40,0,2\n40,40,3\n0,40,4\n")
    assert smooth("in.csv -o out.csv --beziers --cyclic --tolerance 0.01 --keep-columns --report report.json") == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert list(rows[0])[:8] == ["spline", "x", "y", "z", "distance", "curvature", "vertex", "handle_left_x"]
    points, left, right = (
        np.array([(row[f"{kind}x"], row[f"{kind}y"]) for row in rows], dtype=float)
        for kind in ("", "handle_left_", "handle_right_")
    )
    curve = mollify(SQUARE, cyclic=True)
    assert apart(np.vstack(list(map(along, points, right, left[1:], points[1:]))), curve) < 0.04
    vertices = [(float(row["x"]), float(row["y"]), float(row["speed"])) for row in rows if row["vertex"]]
    assert vertices == [(0, 0, 1), (40, 0, 2), (40, 40, 3), (0, 40, 4)]
    assert float(rows[-1]["distance"]) == pytest.approx(curve.length)
    assert float(rows[0]["curvature"]) == pytest.approx(curve.sample().curvature[0])
    assert report()["splines"][0]["points"] == len(rows) - 1 < 30
    assert f"{len(rows) - 1} control points" in capsys.readouterr().out
    assert smooth("out.csv -o again.csv --report report.json") == 0
    assert report()["splines"][0]["vertices"] == len(rows)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.csv -o out.obj --beziers", "out.obj cannot hold them"),
        ("in.csv -o out.csv --beziers --step 1", "--step is for dense points"),
        ("in.csv -o out.svg --per-corner 3", "--per-corner is for dense points"),
        ("in.csv -o out.svg --no-beziers", "always Beziers"),
        ("in.csv -o out.blend --surface --beziers", "--beziers is for curves"),
        ("in.csv -o out.svg --surface", "--surface needs"),
        ("in.csv -o out.csv --scale 2", "--scale needs .svg"),
        ("in.csv -o out.svg --scale 0", "--scale must be"),
        ("in.svg -o out.svg --scale 2", "keeps its own"),
        ("in.svg -o in.svg", "add --in-place"),
        ("in.svg -o . --format svg", "add --in-place"),
    ],
)
def test_wrong_usage_with_beziers_writes_nothing(line, message, capsys):
    draw(PLATE)
    assert smooth(line) == 2
    assert message in capsys.readouterr().err
    assert names(".") == ["in.csv", "in.svg"]


def test_a_drawing_keeps_all_but_its_outlines(capsys):
    root = redrawn(
        '<g id="layer" transform="rotate(30) translate(20,5)" stroke="red">'
        '<path id="a&amp;b" class="cut" fill-rule="evenodd" d="M0 0h40v40H0zM10,10 30,10 30,30 10,30Z"/></g>'
        '<circle r="3"/><text>Größe &lt;1&gt;</text><polygon display="none" points="0,0 1,0 1,1"/>',
        "--tolerance 0.00001",
    )
    assert root.attrib == {"width": "100mm", "height": "100mm", "viewBox": "0 0 100 100"}
    assert [each.tag.removeprefix(NS) for each in root] == ["g", "circle", "text", "polygon"]
    assert root[0].attrib == {"id": "layer", "transform": "rotate(30) translate(20,5)", "stroke": "red"}
    path = root[0][0]
    assert path.attrib | {"d": ""} == {"id": "a&b", "class": "cut", "fill-rule": "evenodd", "d": ""}
    outer, hole = outlines(path)
    assert apart(outer, mollify(SQUARE, cyclic=True)) < 0.04
    assert apart(hole, mollify(SQUARE / 2 + 10, cyclic=True)) < 0.04
    assert (path.get("d").count("L"), path.get("d").count("Z"), root[2].text) == (8, 2, "Größe <1>")
    assert "Not smoothed, and not checked against your limits: 1 circle, 1 text" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("page", "transform", "millimetres"),
    [
        ('width="10cm" height="20cm" viewBox="-5 7 50 50"', "", 2),
        ('width="2in" viewBox="0,0,100,300"', "scale(-2 2)", 1.016),
        ('width="100%" height="100%" viewBox="0 0 9 9"', "matrix(0 3 -3 0 1 1)", 3 * 25.4 / 96),
        ("", "rotate(10, 4, 4)", 25.4 / 96),
    ],
)
def test_a_limit_is_in_metres_on_the_page(page, transform, millimetres):
    options = f"--gamma 0 --epsilon 0.05 --min-radius {0.005 * millimetres}"
    root = redrawn(f'<g transform="{transform}">{PLATE}</g>', options, page=page)
    expected = mollify(SQUARE, cyclic=True, gamma=0, epsilon=0.05, min_radius=5)
    assert apart(outlines(root[0][0])[0], expected) < 0.05
    assert report()["splines"][0]["length"] == pytest.approx(expected.length * millimetres / 1000, rel=1e-3)


def test_a_stretched_shape_is_rounded_as_it_is_seen():
    (path,) = redrawn('<rect transform="scale(4 1)" width="10" height="40"/>')
    assert apart(outlines(path)[0] * (4, 1), mollify(SQUARE, cyclic=True)) < 0.05


def test_copies_and_new_tags_keep_the_styles_that_they_had():
    root = redrawn(
        "<style>polygon { fill: url(#Gold) } path { stroke: blue } #plate { opacity: .5 }</style>"
        f'<defs>{PLATE}</defs><use id="one" href="#plate" x="5"/><g id="loop"><use href="#loop"/></g>'
    )
    assert (root[2].tag, root[2].attrib) == (f"{NS}g", {"id": "one", "transform": "translate(5.0 0.0)"})
    (copy,) = root[2]
    assert set(copy.get("style").split(";")) == {"opacity:.5", "fill:url(#Gold)", "stroke:unset"}
    assert (copy.get("id"), root[1][0].get("points")) == (None, "0,0 40,0 40,40 0,40")


@pytest.mark.parametrize(
    ("data", "radius"),
    [
        ("M40 50a10 10 0 1020 0 10 10 0 10-20 0z", 10),
        ("M50 40A10 10 0 1 1 40 50", 10),
        ("M50 40A10 10 30 0 0 40 50", 10),
        ("M30 50A1 1 0 0 1 70 50", 20),
        ("M60 50c0 5.523-4.477 10-10 10s-10-4.477-10-10S44.477 40 50 40", 10),
    ],
)
def test_a_round_hole_keeps_its_size(data, radius):
    (path,) = redrawn(f'<path fill="none" d="{data}"/>')
    assert np.hypot(*(outlines(path)[0] - 50).T) == pytest.approx(radius, rel=0.002)


def test_quadratic_curves_and_rounded_rectangles_are_followed():
    wave, box = redrawn('<path fill="none" d="M0 0q10 20 20 0t20 0"/><rect x="1" width="30" height="20" rx="5"/>')
    x, y = outlines(wave)[0].T
    assert y == pytest.approx(np.where(x < 20, x * (20 - x), (x - 20) * (x - 40)) / 10, abs=0.15)
    beyond = np.maximum(np.abs(outlines(box)[0] - (16, 10)) - (10, 5), 0)
    assert np.hypot(*beyond.T) == pytest.approx(5, abs=0.03)


def test_only_a_fill_without_a_stroke_is_closed_and_a_dot_stays():
    root = redrawn('<path d="M0 0H9V9"/><path stroke="red" d="M0 0H9V9"/><path fill="none" d="M0 0H9V9M5 5zM7 7"/>')
    assert [re.sub("[^MZ]", "", path.get("d")) for path in root] == ["MZ", "M", "MMZ"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<path id="p" d="M0 0L9 9 9 x"/>', "'p': its path data cannot be read from character 10: '9 x'"),
        ('<path d="L9 9 0 9"/>', "'path 1': its path data cannot be read from character 1"),
        ('<path d="M0 0L9 9z 3 3"/>', "from character 11"),
        ('<path d="M0 0L1e999 9"/>', "too large a number"),
        ('<polygon points="0,0 9,9 9"/>', "'polygon 1': its last point has no y"),
        ('<rect width="wide" height="3"/>', "its width 'wide' is not a length"),
        (f'<g id="g" transform="turn(3)">{PLATE}</g>', "'g': its transform 'turn(3)' cannot be read"),
        ("<text>A</text>", "no paths, polygons or rectangles to smooth, only 1 text"),
        ("\n<g>", "line 2: it is not valid XML"),
        ("<g>" * 400 + "</g>" * 400, "nested more than"),
    ],
)
def test_a_bad_drawing_is_named_and_the_old_output_stays(body, message, capsys):
    draw(body)
    Path("out.svg").write_text("old")
    assert smooth("in.svg -o out.svg") == 1
    assert message in capsys.readouterr().err
    assert Path("out.svg").read_text() == "old"


def test_a_drawing_that_is_overwritten_is_kept():
    draw(PLATE)
    before = Path("in.svg").read_bytes()
    assert smooth("in.svg --in-place") == 0
    assert Path("in.svg.original").read_bytes() == before != Path("in.svg").read_bytes()


@pytest.mark.parametrize(
    ("size", "option", "said", "zoom"),
    [(0.01, "", "true size", 1000), (1, "", "1:100", 10), (1, "--scale 250", "1:250", 4), (1e-5, "", "1,000:1", 1e6)],
)
def test_a_table_is_seen_from_above_at_the_scale_that_is_stated(size, option, said, zoom, capsys):
    np.savetxt("in.csv", size * L + 7, delimiter=",")
    assert smooth(f"in.csv -o out.svg {option}") == 0
    root = ElementTree.parse("out.svg").getroot()
    assert f"from above at {said} on" in capsys.readouterr().out
    page = root.get("viewBox").split()[2:]
    assert [root.get("width"), root.get("height")] == [f"{length}mm" for length in page]
    (points,) = outlines(root.find(f".//{NS}path"))
    assert ((points > 0) & (points < np.array(page, dtype=float))).all()
    assert apart((points - points[0]) * (1, -1) / zoom / size, mollify(L)) < 0.02


def test_names_stay_text_and_ids_are_unique():
    given = ["<b>&'x\x01", "1 a", "1+a", "道"]
    rows = [f"{name},{x},{y + n}" for n, name in enumerate(given) for x, y in L]
    Path("in.csv").write_text("\n".join(["path,x,y", *rows]), encoding="utf-8")
    assert smooth("in.csv -o out.svg") == 0
    found = [(path.get("id"), path[0].text) for path in ElementTree.parse("out.svg").iter(f"{NS}path")]
    assert found == [("_b_x_", "<b>&'x"), ("_1_a", "1 a"), ("_1_a-2", "1+a"), ("道", "道")]


def test_an_upright_line_has_no_view_from_above(capsys):
    Path("in.csv").write_text("x,y,z\n1,1,0\n1,1,5\n")
    assert smooth("in.csv -o out.svg") == 1
    assert "seen from above it is a single point" in capsys.readouterr().err


@pytest.mark.usefixtures("addon")
def test_a_blend_keeps_its_beziers_until_it_is_told_otherwise():
    def kinds():
        return [each.data.splines[0].type for each in load("out.blend") if each.name == "in Smooth"]

    assert "control points" in in_a_process("in.csv -o out.blend --beziers").stdout
    assert in_a_process("out.blend --in-place --epsilon 0.3").returncode == 0
    assert kinds() == ["BEZIER"]
    assert "handle" not in in_a_process("out.blend -o -").stdout.splitlines()[0]
    assert in_a_process("out.blend --in-place --no-beziers").returncode == 0
    assert kinds() == ["POLY"]


@pytest.mark.usefixtures("addon")
def test_file_export_writes_beziers_in_world_space_and_in_the_scenes_units():
    source = stage.curve([(0, 0, 0), (5, 0, 0), (5, 10, 0)])
    source.location, source.rotation_euler.z, source.scale.x = (3, 4, 5), np.pi / 2, 2
    bpy.context.scene.unit_settings.scale_length = 0.001
    bpy.context.view_layer.update()
    bpy.ops.dirmoll.mollify()
    bpy.ops.dirmoll.export_svg(filepath=str(Path("out.svg").resolve()))
    bpy.ops.dirmoll.export_table(filepath=str(Path("out.csv").resolve()), beziers=True)
    turned = np.array([(0, 0), (0, 10), (-10, 10)])
    (points,) = outlines(ElementTree.parse("out.svg").find(f".//{NS}path"))
    assert apart((points - points[0]) * (1, -1), mollify(turned)) < 0.02
    table = np.genfromtxt("out.csv", delimiter=",", skip_header=1)
    points, left, right = table[:, 1:3], table[:, 7:9], table[:, 10:12]
    assert apart(np.vstack(list(map(along, points, right, left[1:], points[1:]))) - (3, 4), mollify(turned)) < 0.02
