"""Tables as people save them."""

import pytest

from dirmoll_addon import DirmollError
from dirmoll_addon.formats import files
from dirmoll_addon.formats.readers import reading
from dirmoll_addon.formats.readers.loaded import ReadOptions
from dirmoll_addon.formats.safe_writing import atomic

POINTS = [[0, 0, 1], [1.5, -2.25, 1], [1200, 4, 0.5]]
ROWS = "0,0,1\n1.5,-2.25,1\n1200,4,0.5\n"
CLEAN = "x,y,z\n" + ROWS
SAME = {
    "clean": CLEAN,
    "no header": ROWS,
    "no last line end": CLEAN.strip(),
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", "   ", ", ", " ; ")},
    **{f"decimal comma {mark!r}": CLEAN.replace(",", mark).replace(".", ",") for mark in (";", "\t", " ")},
    "quoted decimal commas": 'x,y,z\n0,0,1\n"1,5","-2,25",1\n1200,4,"0,5"\n',
    "thousands": CLEAN.replace("1200", '"1,200.0"'),
    "european thousands": "x;y;z\n0;0;1\n1,5;-2,25;1\n1.200,00;4;0,5\n",
    "spaced thousands": "x;y;z\n0;0;1\n1,5;-2,25;1\n1\u202f200;4;0,5\n",
    **{f"no-break thousands {mark!r}": CLEAN.replace(",", mark).replace("1200", "1\u00a0200") for mark in ",; \t"},
    "no-break spaces between cells": CLEAN.replace(",", "\u00a0"),
    "a cell of several lines": 'note,x,y,z\n"Start,\n\n5, 6, 7\n""here""",0,0,1\nb,1.5,-2.25,1\n"c\nd",1200,4,0.5\n',
    "ditto marks": 'x,y,z,note\n0,0,1,road\n1.5,-2.25,1,"\n1200,4,0.5,"\n',
    "a japanese label": "名前,x,y,z\n東京,0,0,1\nポール，南,1.5,-2.25,1\n博多,1200,4,0.5\n".encode("cp932"),
    "a row that is commented out": "id,x,y,z\n1,0,0,1\n// 1,7,7,7\n1,1.5,-2.25,1\n1,1200,4,0.5\n",
    "all quoted": '"x","y","z"\n"0","0","1"\n"1.5","-2.25","1"\n"1200","4","0.5"\n',
    "exponents": CLEAN.replace("1200", "+1.2E+03").replace("0.5", ".5"),
    "full-width digits": CLEAN.replace("1.5", "\uff11\uff0e\uff15"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    **{f"line ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"encoding {name}": CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows code page": ("Höhenweg\n" + CLEAN.replace("-", "\u2013")).encode("cp1252"),
    "titles": "Flight plan, rev 2\nDate,2024,12\n\n" + CLEAN,
    "title without header": "Flight plan\n" + ROWS,
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": "# surveyed in May, twice, by drone\n"
    + ROWS.replace("\n", "\n// note\n", 1).replace("0.5", "0.5 # last"),
    "commented header": "# x_m,y_m,z_m\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "units row": "x,y,z\nm,m,m\n" + ROWS,
    "other order": "name,Z,t,Y,X\na b,1,0,0,0\nc,1,1,-2.25,1.5\nd,0.5,2,4,1200\n",
    "numbered rows": "id,x,y,z\n1,0,0,1\n2,1.5,-2.25,1\n3,1200,4,0.5\n",
    "an index without a name": ",x,y,z\n0,0,0,1\n1,1.5,-2.25,1\n2,1200,4,0.5\n",
    "velocities": "x,y,z,vx,vel_y\n0,0,1,9,9\n1.5,-2.25,1,9,9\n1200,4,0.5,9,9\n",
    "units between spaces": "X (m) Y (m) Z (m)\n" + ROWS.replace(",", " "),
    **{
        f"names {name}": ",".join(name.replace("x", a).replace("X", a.upper()) for a in "xyz") + "\n" + ROWS
        for name in ("X", "x_m", "x[m]", "X (m)", "PosX", "position.x", "Location X", "xpos")
    },
}


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reading.read(path, ReadOptions(**options)).polylines

    return from_content


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_an_ordinary_table_reads_like_a_clean_one(read, content):
    paths = read(content)
    assert (paths.points.tolist(), paths.counts.tolist()) == (POINTS, [3])


@pytest.mark.parametrize("header", ["", "x,y\n"])
def test_two_columns_are_flat(read, header):
    assert read(header + "1,2\n3,4\n").points.tolist() == [[1, 2, 0], [3, 4, 0]]


def test_a_named_column_that_is_no_coordinate_is_not_z(read):
    assert not read("# x_m,y_m,width_m\n" + ROWS).points[:, 2].any()


@pytest.mark.parametrize(("name", "one", "other"), [("id", "7", "2"), ("Spline", "left", "right")])
def test_an_id_splits_paths_in_the_order_they_appear(read, name, one, other):
    paths = read(f"{name},x,y\n{one},0,0\n{other},5,5\n{one},1,0\n{other},6,5\n{other},7,7\n")
    assert (paths.counts.tolist(), paths.points[:, 0].tolist()) == ([2, 3], [0, 1, 5, 6, 7])


def test_an_id_that_names_points_does_not_split_and_splitting_can_be_turned_off(read):
    assert read("id,x,y\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n1,0,0\n").counts.tolist() == [5]
    assert read("id,x,y\n1,0,0\n1,1,0\n2,1,1\n2,0,1\n", split=False).counts.tolist() == [4]


def test_a_path_that_ends_on_its_start_is_closed_unless_told_otherwise(read):
    ring = "0,0\n1,0\n1,1\n0,0\n"
    assert [read(ring, cyclic=cyclic).cyclic[0] for cyclic in (None, False)] == [True, False]
    assert [read(ROWS, cyclic=cyclic).cyclic[0] for cyclic in (None, True)] == [False, True]


@pytest.mark.parametrize(("header", "columns"), [("", "2,3,4"), ("", "t,x,y,z"), ("t,a,b,c\n", "A, b, c")])
def test_columns_can_be_named(read, header, columns):
    assert read(header + "9,0,0,1\n9,1.5,-2.25,1\n9,1200,4,0.5\n", columns=columns).points.tolist() == POINTS


def test_an_ambiguous_mark_can_be_given(read):
    assert [read("1,200\t2\n3\t4\n", decimal=mark).points[0, 0] for mark in ".,"] == [1200, 1.2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("x,y,z\n", "no rows with at least two numbers"),
        (b"PK\x03\x04\x00\x00", "save it as CSV"),
        (CLEAN + "1,oops,3\n", r"line 5, column 2 \(y\): 'oops' is not a number"),
        ("x,y,z\n1,oops,no\n" + ROWS, "line 2, column 2"),
        ("1,oops,no\n" + ROWS, "line 1, column 2"),
        ("x,y,z\na,b,c\n" + ROWS, "line 2, column 1"),
        (CLEAN + "#DIV/0!,2,3\n", "line 5, column 1"),
        ("1 2 3\n4 5 6\n#N/A 8 9\n", "line 3, column 1"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4 is labelled 'Total'"),
        (CLEAN + "1,2\n", r"line 5, column 3 \(z\): the cell is empty"),
        (CLEAN + "1,nan,3\n", "'nan' is not a number"),
        (CLEAN + "1,1e999,3\n", "is too large"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells.*Decimal commas"),
        ("1,200\t2\n3\t4\n", "'1,200' could be 1200 or 1.200"),
        ("1,2,3,4\n5,6,7,8\n", "4 columns and no names.*--columns"),
        ("time,left,right\n" + ROWS, "no columns are named x and y"),
        ("x,y,height\n" + ROWS, "may or may not be z"),
        ("x,y,altitude_msl\n" + ROWS, "may or may not be z"),
        ("name,x,y\n#1,0,0\nP2,1,0\nP3,1,1\n", "line 2 may be a comment or a point"),
        ("0,1,2\n" + "1.5,2.5,3.5\n" * 3, "line 1 may be a point or the columns' numbers"),
        ("x;y\n1.000;2.000\n950;2.500\n", "'1.000' could be"),
        ("# x y\n1 0 0\n2 10 0\n", "line 2 has 3 cells"),
        ("x_mm,y_m\n1,2\n3,4\n", "different units"),
        ("Latitude,Longitude,alt\n" + ROWS, "line 4: the latitude 1200 is not from -90 to 90"),
        ("lat,lon\n-122.1,37\n-122.2,37\n", "line 2: .* swapped"),
        ("lat,lon\n48.1 E,11.5 E\n48.2 N,11.5 E\n", r"line 2, column 1 \(lat\): '48.1 E' is not a latitude"),
        ("lat,lon,depth\n48,11,5\n49,11,6\n", "'depth' may or may not be the height"),
        ('name,x,y\n"Gate,0,0\nb,1,0\nc,1,1\n', "line 2, .* A quote in this line is never closed"),
        ('note,x,y\n"two\nlines",0,0\nb,1,0\nc,1,oops\n', r"line 5, column 3 \(y\): 'oops'"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, message):
    with pytest.raises(DirmollError, match=message):
        read(content)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.SIZE_LIMIT + 2**20)
    with pytest.raises(DirmollError, match="it has 257 MB and the limit is 256 MB"):
        reading.read(tmp_path / "huge.csv", ReadOptions())


def test_a_write_that_fails_leaves_the_old_file_whole_and_nothing_else(tmp_path):
    def fill_the_disk():
        with atomic.replacing(tmp_path / "out.csv") as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(DirmollError, match=r"out\.csv cannot be written: No space left"):
        fill_the_disk()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]
