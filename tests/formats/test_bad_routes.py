"""Bad input gives one message with its place and cause, and nothing outside the file is read."""

import io
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from samples import (
    FILES,
    FLIGHT,
    LINE,
    PLACES,
    collection,
    feature,
    gpx,
    gpx_points,
    kml,
    mission,
    plan,
    track,
    workbook,
    zipped,
)

from dirmoll_addon import DirmollError
from dirmoll_addon.formats import files
from dirmoll_addon.formats.readers import archives, reading
from dirmoll_addon.formats.readers.loaded import ReadOptions
from dirmoll_addon.formats.readers.tables import workbooks

GPX, GEOJSON = FILES["a.gpx"], FILES["a.geojson"]
SHEET = "xl/worksheets/sheet1.xml"


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name}


BOOK = members(workbook(Route=[["name", "lon", "lat", "alt"], *(["Gate", *place] for place in PLACES)]))


def book_with(old, new):
    assert old in BOOK[SHEET]
    return zipped(BOOK | {SHEET: BOOK[SHEET].replace(old, new)})


BAD = [
    ("a.gpx", GPX[: GPX.index("<ele>40") + 6], "line 6: it is cut off inside <ele>"),
    ("a.gpx", GPX.replace("</ele>", "", 1), "line 4: <ele> is not closed"),
    ("a.gpx", gpx(track("A & B")), r"line 3: .* write & as &amp;"),
    ("a.gpx", GPX.replace('lat="48"', 'lat="north"'), "line 4: the latitude 'north' is not a number"),
    ("a.gpx", GPX.replace('lat="48"', 'lat="nan"'), "line 4: the latitude nan is not from -90 to 90"),
    ("a.gpx", GPX.replace(' lon="11.0013"', ""), "line 6: the longitude is missing"),
    ("a.gpx", GPX.replace(">40<", ">inf<"), "line 6: the height inf"),
    ("a.gpx", gpx(gpx_points("wpt", PLACES[:1])), "no path, only 1 waypoint$"),
    ("a.gpx", gpx(track(places=PLACES[:1] * 2)), "only 1 line whose points are all in one place"),
    ("a.gpx", gpx("<a>" * 200 + "</a>" * 200), "line 3: its elements are nested more than 100 deep"),
    ("a.gpx", "<!DOCTYPE html>\n<html>Log in</html>", "line 2: it is XML that begins with <html>"),
    ("a.gpx", "x,y\n1,2\n", "does not begin as a .gpx file does"),
    ("a.kml", kml("<Point/><Point/><Model/>"), "no path, only 2 points, 1 model"),
    ("a.kml", kml(LINE.replace(" ", "\n").replace("11,48.0009", "11,x")), "line 5: the latitude 'x' is not"),
    ("a.kml", kml(LINE.replace(" ", ",")), "line 4: '11,48,30,11.*' is not longitude,latitude"),
    ("a.kmz", FILES["a.kmz"][:-30], "cut off or damaged"),
    ("a.kmz", zipped({"a.png": "picture"}), "without a .kml file"),
    ("a.kmz", zipped({"doc.kml": "<kml>\n<a>"}), "doc.kml: line 2: it is cut off"),
    ("a.kmz", zipped({"doc.kml": kml(LINE)}, zipfile.ZIP_BZIP2), "another method than Deflate"),
    ("a.geojson", GEOJSON[: GEOJSON.index("48.0009") + 3], r"line \d\d: it is cut off"),
    ("a.geojson", GEOJSON.replace('"Feature",', '"Feature"'), "line 6, column 4: it is not valid JSON: expecting ','"),
    ("a.geojson", "\n" + "[" * 100_000, "line 2: it is nested more than 100 deep"),
    ("a.geojson", collection(feature("LineString", [[1, 2], [3]])), "feature 1: position 2: .* is not"),
    ("a.geojson", collection(feature("LineString", [[1, 2], [True, 3]])), "the longitude 'True' is not a number"),
    ("a.geojson", collection(feature("Polygon", None)), "feature 1: 'coordinates' must be a list"),
    ("a.geojson", collection(feature("MultiPoint", PLACES)), "no path, only 3 points"),
    (
        "a.geojson",
        '{"crs": {"properties": {"name": "EPSG:3857"}}, ' + collection(feature("LineString", [[1e6, 6e6]]))[1:],
        "are in EPSG:3857: export it in WGS 84",
    ),
    ("a.json", '{"name": "tool", "version": 2}', "neither GeoJSON nor a mission plan. It holds the keys 'name', 'ver"),
    ("a.txt", FILES["a.txt"][:-12], r"line 8: it has \d values, and an item of a mission has 12"),
    ("a.txt", mission(*FLIGHT[:2]), "no path, only 1 command without a place to go to, 1 place"),
    ("a.txt", mission(*FLIGHT, (3, 16, 11, 99, 0)), "line 8: the latitude 99"),
    ("a.plan", plan({"type": "SimpleItem", "params": [1, 2]}), "item 1: it has 0 values"),
    ("a.plan", plan({"type": "ComplexItem"}), "only 1 pattern whose waypoints are not in the file"),
    ("a.xlsx", "x,y\n1,2\n", "give it the ending .csv"),
    ("a.xlsx", b"\xd0\xcf\x11\xe0old", "locked with a password, or in Excel's old format"),
    ("a.xlsx", zipped({"word/document.xml": "<a/>"}), "not a workbook"),
    ("a.xlsx", workbook(A=[["x", "y"], [1, 2], [3, "oops"], [4, 5]]), r"sheet 'A': row 3, column 2 \(y\): 'oops'"),
    ("a.xlsx", workbook(A=[["x", "y"], [1, 2], [3, "=1+1"], [4, 5]]), "formulas without stored results"),
    ("a.xlsx", workbook(Notes=[["Hello"]]), "no rows with at least two numbers, x and y, on 'Notes'"),
    ("a.xlsx", book_with(b"</sheetData>", b"<a>" * 200 + b"</a>" * 200 + b"</sheetData>"), "nested more than 100"),
]


@pytest.mark.parametrize(("name", "content", "message"), BAD, ids=[message[:40] for *_, message in BAD])
def test_the_message_has_the_place_and_the_cause(load, name, content, message):
    with pytest.raises(DirmollError, match=message):
        load(name, content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("doctype", ['[<!ENTITY e "text">]', '[<!ENTITY e SYSTEM "{uri}">]', 'SYSTEM "{uri}"'])
def test_entities_are_refused(load, tmp_path, doctype, encoding):
    (other := tmp_path / "other.dtd").write_text('<!ENTITY e "text">')
    head = f"<!DOCTYPE a {doctype.format(uri=other.as_uri())}>"
    drawn = (head + kml(LINE, "&e;")).encode(encoding)
    sheet = (head + BOOK[SHEET].decode().replace("<sheetData>", "<sheetData>&e;")).encode(encoding)
    for name, content in {
        "a.gpx": gpx(track("&e;")).replace("<gpx", head + "<gpx").encode(encoding),
        "a.kml": drawn,
        "a.kmz": zipped({"doc.kml": drawn}),
        "a.xlsx": zipped(BOOK | {SHEET: sheet}),
    }.items():
        with pytest.raises(DirmollError, match=r"line \d: it has the XML entity 'e', and entities are refused"):
            load(name, content)


def test_links_are_not_followed(load, tmp_path):
    (other := tmp_path / "other.kml").write_text(kml(LINE))
    for target in (other.as_uri(), other.name):
        linked = f'<kml><NetworkLink><Link><href>{target}</href></Link></NetworkLink><include href="{target}"/></kml>'
        for name, content in {"a.kml": linked, "a.kmz": zipped({"doc.kml": linked, other.name: kml(LINE)})}.items():
            with pytest.raises(DirmollError, match=r"no path, only .*1 network link \(links are never followed\)"):
                load(name, content)


@pytest.mark.parametrize(
    ("suffix", "limit"),
    [(".gpx", 256), (".kml", 256), (".kmz", 128), (".geojson", 128), (".json", 128), (".xlsx", 32), (".plan", 32)],
)
def test_each_format_has_a_size_limit(tmp_path, suffix, limit):
    with (tmp_path / f"huge{suffix}").open("wb") as file:
        file.truncate((limit + 1) * files.MEGABYTE)
    with pytest.raises(DirmollError, match=f"the limit is {limit} MB"):
        reading.read(tmp_path / f"huge{suffix}", ReadOptions())


@pytest.mark.parametrize(("name", "member"), [("a.kmz", "doc.kml"), ("a.xlsx", SHEET)])
def test_what_an_archive_unpacks_to_has_a_limit_whatever_it_says_of_itself(load, monkeypatch, name, member):
    monkeypatch.setattr(archives, "SIZE_LIMIT", files.MEGABYTE)
    data = zipped({member: bytes(3 * files.MEGABYTE)})
    with pytest.raises(DirmollError, match="it unpacks to 3 MB and the limit is 1 MB"):
        load(name, data)
    with pytest.raises(DirmollError, match="damaged"):
        load(name, data.replace((3 * files.MEGABYTE).to_bytes(4, "little"), (9).to_bytes(4, "little")))


def test_a_small_workbook_cannot_stand_for_a_huge_table(load, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_CELLS", 10_000)
    for old, new in ((b'<row r="4"', b'<row r="4000000000"'), (b'r="D4"', b'r="XFD4"')):
        with pytest.raises(DirmollError, match="passes the limit of 10,000 cells"):
            load("a.xlsx", book_with(old, new))


ODD = b'null|[]|{}|""|true|-1|0|1e999|NaN|1e-320|99999999999999999999|[[1,2]]|&#0;|<a>|</a>|\0|\xff|\n|,|;|"|#|-| '


def mutated(data, chance):
    """With a few words replaced, or pieces cut, doubled or garbled."""
    for _ in range(chance.randint(1, 3)):
        word = chance.choice([*re.finditer(rb'"[^"]*"|[-\w.]+|\[[^][]*\]|<[^>]*>|^', data)])
        start, stop = word.span()
        new = chance.choice([chance.choice(ODD.split(b"|"))] * 5 + [b"", word[0] * 2, chance.randbytes(3)])
        data = data[:start] + new + (b"" if chance.random() < 0.03 else data[stop:])
    return data


NOTES = 'id;time;x;y;note\n1;10:00:00;0;0;"a\nb"\n1;10:00:05;1,5;0;7\n\n2;10:00:09;1 200;4;\n2;10:01:00;5;5;c\n'


@pytest.mark.parametrize("name", [*FILES, "notes.csv", "a.xlsx"])
def test_a_mutated_file_gives_a_result_or_our_error(load, name):
    chance, read = random.Random(name), 0
    parts = {"a.xlsx": BOOK, "a.kmz": members(FILES["a.kmz"])}.get(name)
    for _ in range(100 if parts else 200):
        if parts is None:
            data = mutated(FILES.get(name, NOTES).encode(), chance)
        elif part := chance.choice([None, SHEET if SHEET in parts else "doc.kml", chance.choice([*parts])]):
            data = zipped(parts | {part: mutated(parts[part], chance)})
        else:
            data = mutated(zipped(parts), chance)
        with suppress(DirmollError):
            paths = load(name, data, keep_columns=True).polylines
            assert np.isfinite(paths.points).all()
            assert len(paths.points) == paths.counts.sum() >= len(paths.names) == len(paths.counts) > 0
            read += 1
    assert read
