"""Tables mean what their writers meant: they give the right path, or a message."""

import random
import re
from datetime import UTC, datetime

import numpy as np
import pytest
from samples import workbook

from dirmoll_addon import DirmollError

PEGS = [[5000, 1000, 50], [5010, 1002.5, 51], [5020, 990, 49.5]]
PLACES = [[-105.27, 40.01, 1600], [-105.271, 40.012, 1610], [-105.273, 40.0125, 1630]]


def places_of(loaded):
    return loaded.origin.to_degrees(loaded.polylines.points)


def rows(pattern, values=PEGS):
    return "".join(pattern.format(*row, n=n + 1) + "\n" for n, row in enumerate(values))


LENGTHS = {
    "names with numbers": "Name\tX\tY\tZ (m)\n" + rows("Peg {n}\t{}\t{}\t{}"),
    "names with numbers, plain headings": "name\tx\ty\tz\n" + rows("Gate {n}\t{}\t{}\t{}"),
    "dates with spaces": "date\tx\ty\tz\n" + rows("1{n} May 2024\t{}\t{}\t{}"),
    "units in the cells": "x,y,z\n" + rows("{} m,{} m,{}m"),
    "tuples": rows("({}, {}, {})"),
    "a printed list": "[\n" + rows(" [{}, {}, {}],") + "]\n",
    "padded with NUL": "x,y,z\n" + rows("{}\0\0,{}\0,{}"),
    "a footer": "x,y,z\n" + rows("{},{},{}") + "\nSurveyed on 17 May 2024\n",
}


@pytest.mark.parametrize("name", LENGTHS)
def test_lengths(load, name):
    assert load("a.txt", LENGTHS[name]).polylines.points.tolist() == PEGS


DEGREES = {
    "a hemisphere in the heading": "Latitude (°N),Longitude (°W),alt\n"
    + rows("{},{},{}", [(y, -x, z) for x, y, z in PLACES]),
    "radians": "lon_rad,lat_rad,alt\n" + rows("{},{},{}", [(*np.radians([x, y]), z) for x, y, z in PLACES]),
    "integers": "lon_e7,lat_e7,alt_mm\n" + rows("{:.0f},{:.0f},{}", np.multiply(PLACES, (1e7, 1e7, 1e3))),
    "units above the header": "#degrees,degrees,ft msl\nLongitude,Latitude,AltMSL\n"
    + rows("{},{},{}", np.divide(PLACES, (1, 1, 0.3048))),
    "units in the cells": "lon,lat,alt\n" + rows("{},{},{} ft", np.divide(PLACES, (1, 1, 0.3048))),
    "one column for both": "name,Coordinates,alt\n" + rows('P {n},"{1}, {0}",{2}', PLACES),
    "German": "Breite;Länge;Höhe\n" + rows("{1};{0};{2}", PLACES).replace(".", ","),
    "spaces for marks": "lat,lon,alt\n40 0 36 N,105 16 12 W,1600\n"
    "40 0 43.2 N,105 16 15.6 W,1610\n40 00 45 N,105 16 22.8 W,1630\n",
}


@pytest.mark.parametrize("name", DEGREES)
def test_degrees(load, name):
    assert places_of(load("a.csv", DEGREES[name])) == pytest.approx(np.array(PLACES), abs=1e-7)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("lat;lon\n48° 12′ 30″ N;16° 22′ 30″ O\n", r"line 2, column 2 \(lon\): the O in .* east in German"),
        ("lat,lon (°W)\n40,-105\n41,-106\n", "line 2, column 2 .* could be on either side"),
        ("x,y\n1 m,2 m\n3 ft,4 m\n", "line 3, column 1 .* is not in m"),
        ("lat,lon,alt\n40,10,9 ft\n41,10,12\n", "line 3, column 3 .* has no unit"),
        ("1,5000.00,1000.00,100.5,IP\n2,5010.00,1000.00,100.5,IP\n", "column 1 is '1', 2 is '5000.00', 3 is '1000.00'"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cell(load, table, message):
    with pytest.raises(DirmollError, match=message):
        load("a.csv", table)


def test_a_word_that_is_not_understood_has_a_remark(load):
    assert (
        "'fathoms' in 'alt (fathoms)'" in load("a.csv", "lon,lat,alt (fathoms)\n" + rows("{},{},{}", PLACES)).remarks[0]
    )


def test_each_hint_for_unnamed_degrees_is_right_for_its_case(load):
    table = "48.2083, 16.3725\n48.2090, 16.3730\n48.2095, 16.3745\n"
    columns = re.search(r"is the latitude, give --degrees --columns ([\d,]+)\.", load("a.csv", table).remarks[0])[1]
    assert places_of(load("a.csv", table, degrees=True, columns=columns))[0] == pytest.approx([16.3725, 48.2083, 0])


@pytest.mark.parametrize(
    ("heading", "cells", "start", "seconds"),
    [
        ("DATE,TIME", ["240615,095958", "240615,100001"], (2024, 6, 15, 9, 59, 58), 3),
        ("date (ddmmyy),time", ["240615,095958", "240615,100001"], (2015, 6, 24, 9, 59, 58), 3),
        ("date,time", ["150624,235958", "160624,000001"], (2024, 6, 15, 23, 59, 58), 3),
        ("date,time", ["45429,14:30:05", "45429,14:30:09"], (2024, 5, 17, 14, 30, 5), 4),
        ("time", ["20240517143005", "20240517143101"], (2024, 5, 17, 14, 30, 5), 56),
        ("date,time", ["5/17/2024,2:30:05 PM", "5/17/2024,2:30:09 PM"], (2024, 5, 17, 14, 30, 5), 4),
        ("date,time", ["2024-05-17,23:59:59", "2024-05-17,24:00:00"], (2024, 5, 17, 23, 59, 59), 1),
        ("time", ["2016-12-31T23:59:58Z", "2016-12-31T23:59:60Z"], (2016, 12, 31, 23, 59, 58), 2),
        ("time", ["2024-05-17 23:59:58", "2024-05-17 24:00:00"], (2024, 5, 17, 23, 59, 58), 2),
        ("time", ["23:59:58", "23:59:60"], (1970, 1, 1, 23, 59, 58), 2),
    ],
)
def test_times(load, heading, cells, start, seconds):
    loaded = load("a.csv", f"lat,lon,{heading}\n48,11,{cells[0]}\n48.001,11,{cells[1]}\n")
    first = datetime(*start, tzinfo=UTC).timestamp()
    assert loaded.polylines.per_point["time"].tolist() == [first, first + seconds]
    assert any("If it is 2015-06-24" in remark for remark in loaded.remarks) == (heading == "DATE,TIME")


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        ([10000, 10010, 10110, 10120], [0, 10, 110, 120]),
        ([143058, 143059, 143100, 143300], [0, 1, 2, 122]),
        ([105958, 105959, 110000], [0, 1, 2]),
    ],
)
def test_digits_are_a_time_of_day_only_if_that_closes_their_jump_at_the_minute(load, cells, seconds):
    rows = "".join(f"48.00{rank},11,{cell}\n" for rank, cell in enumerate(cells))
    times = load("a.csv", f"lat,lon,time\n{rows}").polylines.per_point["time"]
    assert (times - times[0]).tolist() == seconds


def test_it_says_how_it_was_read(load):
    assert load("a.csv", "t;lat;lon;alt_ft\n0;48;11;9\n3;48,001;11;9\n").read_as == (
        "semicolons between cells, longitude from 'lon' in degrees, latitude from 'lat' in degrees, "
        "height from 'alt_ft' in ft, times from 't': 3 s from 0 s"
    )


@pytest.mark.parametrize("last", [["=A3+1", "=B3+1", "=C3"], [48.002, 11, "=C3+1"]])
def test_a_formula_without_a_result_is_named(load, last):
    with pytest.raises(DirmollError, match=r"row 4, .*formula in [A-C]4.* open it in a spreadsheet"):
        load("a.xlsx", workbook(Sheet=[["lat", "lon", "alt"], [48, 11, 5], [48.001, 11, 6], last]))


def test_a_workbooks_footer_is_left_out_with_a_remark(load):
    loaded = load("a.xlsx", workbook(Sheet=[["x", "y", "z"], *PEGS, [], ["Heights are above the datum"]]))
    assert (loaded.polylines.points.tolist(), "in row 6 is left out" in loaded.remarks[0]) == (PEGS, True)


def test_codes_are_kept_as_text_unless_the_user_names_other_columns(load):
    table = "x,y,actiontype1,speed\n0,0,-1,3\n9,0,1,4\n9,9,-1,5\n"
    for given, kinds in ((None, "Of"), ("Speed", "fO"), ("", "ff")):
        columns = load("a.csv", table, keep_columns=True, text_columns=given).polylines.columns
        assert "".join(column.dtype.kind for column in columns.values()) == kinds
    with pytest.raises(DirmollError, match="no column 'sped'"):
        load("a.csv", table, keep_columns=True, text_columns="sped")


@pytest.mark.parametrize(("name", "advice"), [("a.tcx", "as GPX"), ("a.FIT", "as GPX"), ("a.dxf", "as SVG")])
def test_other_formats_are_told_what_to_export(load, name, advice):
    with pytest.raises(DirmollError, match=advice):
        load(name, "0,0\n1,1\n")


def in_a_random_dialect(choose, path, is_degrees):
    separator, mark = choose([",", ";", "\t", "|", " "]), choose(".,")

    def number(value, digits=4):
        return f"{value:.{digits}f}".replace(".", mark)

    def angle(name, values, sides):
        side, size = sides[int(values[0] < 0)], np.abs(values)
        return choose(
            [
                (name, [number(value, 8) for value in values]),
                (f"{name} (°{side})", [number(value, 8) for value in size]),
                (f"{name}_rad", [number(value, 11) for value in np.radians(values)]),
                (name, [f"{number(value, 8)} {side}" for value in size]),
                (name, [f"{int(value)} {number(value % 1 * 60, 6)} {side}" for value in size]),
                (name, [f"{side}{int(value)}°{number(value % 1 * 60, 6)}'" for value in size]),
            ]
        )

    if is_degrees:
        unit, metres = choose([("m", 1), ("ft", 0.3048), ("cm", 0.01)])
        heights = [number(value / metres) for value in path[:, 2]]
        columns = [
            angle(choose(["lon", "Longitude"]), path[:, 0], "EW"),
            angle(choose(["lat", "Latitude"]), path[:, 1], "NS"),
        ]
        columns.append(choose([(f"Altitude ({unit})", heights), ("ele", [f"{cell} {unit}" for cell in heights])]))
    else:
        heading, cell = choose(["{}", "{} (m)", "Pos {}", "{}_ft"]), choose(["{}", "{}", "{} m"])
        columns = [
            (heading.format(name), [cell.format(number(v)) for v in values])
            for name, values in zip("XYZ", path.T, strict=True)
        ]
    others = {
        "Name": "Peg {}",
        "Point name": "Süd {} 2",
        "date": "1{} May 2024",
        "No": "{}",
        "note": "a, b; {} m",
        "speed": "{}",
    }
    for _ in range(choose(range(4))):
        name = choose(list(others))
        columns.insert(
            choose(range(len(columns) + 1)), (name, list(map(others.pop(name).format, range(1, len(path) + 1))))
        )
    quotes_all = choose([False, False, True])
    table = [[heading for heading, _ in columns], *zip(*(cells for _, cells in columns), strict=True)]
    lines = [separator.join(f'"{cell}"' if quotes_all or separator in cell else cell for cell in row) for row in table]
    title, footer = choose([[], ["Survey 12 of 17 May 2024"], ["# 3 4 5", ""]]), choose([[], ["", "Made by crew 7"]])
    return (
        choose(["\n", "\r\n"])
        .join([*title, *lines, *footer])
        .encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )


def test_a_path_in_any_dialect_comes_back_or_is_refused(load):
    refused = 0
    for seed in range(600):
        numbers, is_degrees = np.random.default_rng(seed), seed % 2
        start = numbers.choice([-1, 1], 3) * numbers.uniform(2, (170, 80, 900))
        path = start + numbers.uniform(0, (0.01, 0.01, 9) if is_degrees else 900, (numbers.integers(2, 7), 3))
        table = in_a_random_dialect(random.Random(seed).choice, path, is_degrees)
        try:
            loaded = load("a.txt", table)
        except DirmollError:
            refused += 1
            continue
        found = places_of(loaded) if is_degrees else loaded.polylines.points
        assert (np.abs(found - path) < ((1e-7, 1e-7, 1e-3) if is_degrees else 1e-3)).all(), table
    # Only the tables that give two units for one length deserve it.
    assert refused < 40


def test_one_byte_over_a_limit_is_told_as_more_than_the_limit(load):
    with pytest.raises(DirmollError, match="it has 33 MB and the limit is 32 MB"):
        load("a.plan", bytes(32 * 2**20 + 1))
