"""Write dist/dirmoll-<version>.zip, the file that Blender installs. It needs Python alone.

An extension has its manifest beside its __init__.py, so the package's files go at the top of the zip.
"""

import argparse
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "dirmoll_addon"


def build(folder: Path) -> Path:
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    members = {name: ROOT / name for name in ("blender_manifest.toml", "LICENSE")}
    members |= {file.relative_to(PACKAGE).as_posix(): file for file in sorted(PACKAGE.rglob("*.py"))}
    del members["__main__.py"]
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{manifest['id']}-{manifest['version']}.zip"
    draft = target.with_suffix(".draft")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, file in members.items():
            # Without dates, the same code gives the same zip.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED)
    return draft.replace(target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output-dir", type=Path, default=ROOT / "dist")
    print(build(parser.parse_args().output_dir))
