"""Virtual environments with Blender as a Python module, made when first needed. Any Python from 3.8 can run this."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(os.environ.get("DIRMOLL_CACHE", ROOT / ".venv"))
BLENDERS = {
    "4.5": ("3.11", "numpy==1.26.*"),
    "5.0": ("3.11", "numpy==1.26.*"),
    "5.2": ("3.13", "numpy"),
    "5.3": ("3.13", "numpy"),
    "4.2": ("3.11", "numpy==1.24.*"),
}
"""The Python that each wheel needs, and the numpy that the application ships."""
LIBRARIES = "libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxkbcommon0 libsm6 libice6 libgl1"


def find_python(version: str) -> list[str] | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    candidates += [[str(path)] for path in sorted(pyenv.glob(f"versions/{version}.*/bin/python"))]
    for command in candidates:
        if shutil.which(command[0]):
            said = subprocess.run([*command, "--version"], capture_output=True, text=True).stdout
            if said.startswith(f"Python {version}."):
                return command
    return None


def environment(name: str, python: str, requirements: list[str], extra: str | None = None) -> Path:
    """The interpreter of an environment that has the requirements, the project's, and those of one of its extras."""
    folder = HOME / name
    interpreter = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not interpreter.exists():
        base = find_python(python) or sys.exit(f"This needs Python {python}. Install it and run this again.")
        subprocess.run([*base, "-m", "venv", str(folder)], check=True)
    # The environment's Python has tomllib, which this one may lack.
    wanted = f"*project['dependencies'], *project['optional-dependencies'].get({extra!r}, [])"
    read = f"import sys, tomllib; project = tomllib.load(sys.stdin.buffer)['project']; print({wanted})"
    project = (ROOT / "pyproject.toml").read_bytes()
    requirements = requirements + subprocess.check_output([interpreter, "-c", read], input=project).decode().split()
    installed = folder / f"installed-{extra}.txt"
    if not installed.exists() or installed.read_text().split() != requirements:
        print(f"Installing {' '.join(requirements)} into {folder}", flush=True)
        if subprocess.run([interpreter, "-m", "pip", "install", "--quiet", *requirements]).returncode:
            sys.exit("pip could not install them.")
        installed.write_text("\n".join(requirements))
    return interpreter


def with_blender(version: str | None = None, extra: str | None = None) -> Path:
    """Without a version, the first for which this machine has the Python."""
    version = version or next((name for name, (python, _) in BLENDERS.items() if find_python(python)), None)
    if version is None:
        sys.exit("Blender's Python module needs Python 3.11 or 3.13. Install either and run this again.")
    python, numpy = BLENDERS[version]
    interpreter = environment(f"bpy-{version}", python, [f"bpy=={version}.*", numpy], extra)
    started = subprocess.run([interpreter, "-c", "import bpy"], capture_output=True, text=True)
    if started.returncode:
        cause = (started.stderr.strip().splitlines() or ["it crashed"])[-1]
        sys.exit(f"Blender cannot start: {cause}\nOn Debian or Ubuntu: sudo apt-get install {LIBRARIES}")
    return interpreter
