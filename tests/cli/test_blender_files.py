"""What the command does to .blend files, OBJ files and pictures, which go through Blender."""

import os
import shutil
import subprocess
from pathlib import Path

import bpy
import numpy as np
import pytest
import stage
from command import BLENDER, ROOT, WAYS, load, names, smooth
from stage import PATH, L, curve, mollified

from dirmoll_addon.formats.safe_writing import truncation

pytestmark = pytest.mark.usefixtures("addon")
FROM_4_2 = ROOT / "tests/saved/format-1-library.blend"
LINES = "v 0 0 0\nv 4 0 0\nv 4 4 0\nl 1 2 3\n"


def save(name, *, compress=False):
    bpy.ops.wm.save_as_mainfile(filepath=str(Path(name).absolute()), compress=compress)
    return Path(name).read_bytes()


def test_a_file_from_an_older_blender_is_kept_and_a_new_major_version_is_always_told():
    for name in ("old.blend", "other.blend"):
        shutil.copy(FROM_4_2, name)
    in_place, apart = smooth("old.blend --in-place"), smooth("other.blend -o new.blend")
    is_newer = bpy.app.version[:2] > (4, 2)
    assert (in_place.returncode, apart.returncode, Path("old.blend.original").exists()) == (0, 0, is_newer)
    assert ("kept as old.blend.original, because the output is in the newer format" in in_place.stderr) == is_newer
    assert not is_newer or Path("old.blend.original").read_bytes() == FROM_4_2.read_bytes()
    assert ("which Blender 4.2 may not open" in apart.stderr) == (bpy.app.version >= (5, 0))


def test_a_worker_migrates_a_file_and_keeps_the_edits_to_its_results():
    done = smooth(f"'{FROM_4_2}' -o out.blend --gamma 0.5")
    assert "'Moved Smooth': Your edits to its points are kept in the plain curve 'Moved Smooth Edited'" in done.stderr
    code = "answer = {obj.name: stage.points(obj)[5, 2] for obj in bpy.data.objects if obj.name.endswith('Edited')}"
    assert stage.without_dirmoll(Path("out.blend").absolute(), code) == {
        "Moved Smooth Edited": 3,
        "Thickened Smooth Edited": 0,
    }


def test_a_file_with_data_that_saving_drops_is_kept():
    curve(L)
    bpy.data.meshes.new("Spare").materials.append(bpy.data.materials.new("Gold"))
    before = save("scene.blend")
    assert "data that nothing uses: 'Gold'" in smooth("scene.blend --in-place").stderr
    assert Path("scene.blend.original").read_bytes() == before


def test_a_file_from_a_newer_blender_is_not_overwritten_however_the_path_is_spelled():
    curve(L)
    major, minor = bpy.app.version[:2]
    newer = save("scene.blend").replace(b"%d%02dREND" % (major, minor), b"%d%02dREND" % (major, minor + 1), 1)
    Path("scene.blend").write_bytes(newer)
    Path("link").symlink_to(".")
    for output in ("", f"-o '{Path.cwd()}'", "-o link/scene.blend"):
        done = smooth(f"scene.blend --in-place {output}")
        assert (done.returncode, f"Blender {major}.{minor + 1} saved it" in done.stderr) == (1, True)
    assert Path("scene.blend").read_bytes() == newer


def test_an_obj_in_place_is_kept_and_smoothed_only_once():
    Path("tent.obj").write_text(text := "# A tent\n" + LINES + "v 9 9 0\nv 9 8 0\nv 8 8 0\nf 4 5 6\n")
    outputs = [(smooth("tent.obj --in-place").returncode, Path("tent.obj").read_text()) for _ in range(2)]
    assert (outputs[0], outputs[0][0], Path("tent.obj.original").read_text()) == (outputs[1], 0, text)


def test_apply_in_place_twice_applies_once():
    curve(L)
    save("scene.blend")
    assert smooth("scene.blend --in-place --apply").returncode == 0
    once = Path("scene.blend").read_bytes()
    assert ("skipped" in smooth("scene.blend --in-place --apply").stdout, Path("scene.blend").read_bytes()) == (
        True,
        once,
    )


def test_blender_reads_every_edge_of_a_long_obj():
    np.savetxt("in.csv", np.column_stack([np.arange(1500), np.arange(1500) % 2]), delimiter=",", fmt="%.1f")
    assert smooth("in.csv -o out.obj").returncode == 0
    bpy.ops.wm.obj_import(filepath=str(Path("out.obj").absolute()))
    mesh = bpy.data.meshes[0]
    assert len(mesh.edges) == len(mesh.vertices) - 1 > 50_000


@pytest.mark.parametrize(
    ("options", "opened"),
    [("-o link/", "link/scene.blend"), ("-o alias.blend", "alias.blend"), ("--in-place -o shots/here", "scene.blend")],
)
def test_a_relative_texture_loads_behind_a_symlink(options, opened):
    for folder in ("tex", "shots", "far/away"):
        Path(folder).mkdir(parents=True)
    for link, target in {"link": "far/away", "alias.blend": "far/away/real.blend", "shots/here": ".."}.items():
        Path(link).symlink_to(target)
    curve(L)
    save("scene.blend")
    bpy.data.images.new("Paint", 3, 3).save(filepath=str(Path("tex/t.png").absolute()))
    image = bpy.data.images.load(str(Path("tex/t.png").absolute()))
    image.filepath, image.use_fake_user = "//tex/t.png", True
    save("scene.blend")
    assert smooth(f"scene.blend {options}").returncode == 0
    assert "Curve Smooth" in load(opened)
    assert bpy.data.images["t.png"].size[:] == (3, 3)


def test_a_missing_library_is_named():
    curve(PATH, name="Linked")
    stage.gathered("Roads")
    library = stage.saved(Path("roads.blend").absolute())
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    stage.loaded(library, "Roads", link=True)
    save("only.blend")
    curve(L)
    save("scene.blend")
    library.unlink()
    lines = [
        line for line in smooth("only.blend scene.blend -o out").stderr.splitlines() if "roads.blend cannot" in line
    ]
    assert [line.split(": ")[:2] for line in lines] == [["only.blend", "error"], ["scene.blend", "warning"]]


@pytest.mark.parametrize("compress", [False, True])
def test_a_blend_that_is_cut_or_has_lost_its_middle_is_not_whole(compress):
    whole, path = save("scene.blend", compress=compress), Path("scene.blend")
    assert truncation.is_whole(path)
    for data in (b"", whole[:-4096], whole[:4096] + whole[8192:] if compress else whole[:9]):
        path.write_bytes(data)
        assert not truncation.is_whole(path)


@pytest.mark.parametrize(
    ("arguments", "old"),
    [("in.csv -o out.csv --preview", "old.png"), ("in.csv -o", "old.blend"), ("packed.blend -o", "old.blend")],
)
def test_on_a_full_disk_the_old_file_stays_and_the_error_says_why(arguments, old):
    if not all(map(shutil.which, ("unshare", "mount"))) or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    mollified(curve(L))
    save("packed.blend", compress=True)
    Path("disk").mkdir()
    script = (
        f'mount -t tmpfs -o size=16k small disk && echo old >disk/{old} && "$@"; echo "$? $(ls -A disk) $(cat disk/*)"'
    )
    command = [*next(iter(WAYS.values())), "smooth", *arguments.split(), f"disk/{old}"]
    done = subprocess.run(["unshare", "--mount", "sh", "-c", script, "sh", *command], capture_output=True, text=True)
    assert f"disk/{old} cannot be written: No space left on device (the disk is full)" in done.stderr
    assert (done.stdout.splitlines()[-1], "out.csv" in names(".")) == (f"1 {old} old", False)


@pytest.mark.skipif(bool(BLENDER), reason="Debian's Blender cannot start with this configuration")
def test_a_preview_is_made_under_an_aces_configuration():
    done = smooth("in.csv -o out.csv --preview out.png", env=os.environ | {"OCIO": "ocio://default"})
    assert done.returncode == 0
    picture = np.array(bpy.data.images.load(str(Path("out.png").absolute())).pixels).reshape(800, 1280, 4)[:, :1020]
    assert ((picture[..., 2] > 0.7) & (picture[..., 0] < 0.4)).sum() > 1000
