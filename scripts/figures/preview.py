"""What `--preview` draws."""

import subprocess
import sys
import tempfile

from . import IMAGES


def preview() -> None:
    with tempfile.TemporaryDirectory() as folder:
        job = [
            "smooth",
            "docs/examples/circuit.csv",
            "-o",
            f"{folder}/out.csv",
            "--kernel",
            "round",
            "--min-radius",
            "15",
        ]
        command = [sys.executable, "-m", "dirmoll_addon", *job, "--preview", str(IMAGES / "preview.png")]
        subprocess.run(command, cwd=IMAGES.parents[1], check=True)


FIGURES = [preview]
