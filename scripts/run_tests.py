"""Run the tests on one of Blender's wheels, on all cores. It sets itself up. Other arguments go to pytest."""

import argparse
import subprocess
import sys

from environments import BLENDERS, ROOT, with_blender

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--blender", choices=sorted(BLENDERS), help="the version to test on")
    options, rest = parser.parse_known_args()
    # A Blender executable runs the tests in its own Python, which has no pytest-xdist.
    cores = [] if "--blender-executable" in rest else ["--numprocesses=auto", "--dist=worksteal"]
    command = [str(with_blender(options.blender, "test")), "-m", "pytest", "-q", *cores, *rest]
    sys.exit(subprocess.run(command, cwd=ROOT).returncode)
