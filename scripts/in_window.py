"""Run a script in Blender's real window, on a virtual screen, with the extension freshly built and installed.

    python scripts/in_window.py BLENDER SCRIPT [ARGUMENTS]

The script defines `steps(window)`, a generator that yields whenever Blender should draw. See `window.Window`.
It needs Xvfb. The exit status is 0 only if the script ran to its end and nothing printed a traceback.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from build_extension import build

SCREEN = (1600, 1000)
MOST_SECONDS = 600


def run(blender: str, script: str, *arguments: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"BLENDER_USER_RESOURCES": folder, "DIRMOLL_SCREEN": f"{folder}/Xvfb_screen0"}
        install = ["--command", "extension", "install-file", "--repo", "user_default", "--enable"]
        subprocess.run([blender, *install, build(Path(folder))], env=environment, check=True, capture_output=True)
        display = [
            "xvfb-run",
            "--auto-servernum",
            f"--server-args=-screen 0 {SCREEN[0]}x{SCREEN[1]}x24 -nocursor -fbdir {folder}",
        ]
        window = ["-noaudio", "--enable-event-simulate", "--window-geometry", "0", "0", *map(str, SCREEN)]
        driver = ["--python", str(Path(__file__).with_name("window.py")), "--", script, *arguments]
        command = [*display, "timeout", str(MOST_SECONDS), blender, *window, *driver]
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(done.stdout, end="")
    return done.returncode or int("Traceback" in done.stdout or "All steps done" not in done.stdout)


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]))
