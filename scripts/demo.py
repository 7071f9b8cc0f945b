"""Run the main job on our example, leaving out/waypoints.blend and out/waypoints.png. It sets itself up."""

import subprocess
import sys

from environments import ROOT, with_blender

if __name__ == "__main__":
    job = ["smooth", "docs/examples/waypoints.csv", "-o", "out/waypoints.blend", "--preview", "out/waypoints.png"]
    status = subprocess.run([with_blender(), "-m", "dirmoll_addon", *job, *sys.argv[1:]], cwd=ROOT).returncode
    if not status:
        print(f"Open {ROOT / 'out' / 'waypoints.png'} and waypoints.blend beside it.")
    sys.exit(status)
