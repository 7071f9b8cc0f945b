import os
from pathlib import Path

import in_window
import pytest


@pytest.mark.skipif("DIRMOLL_BLENDER" not in os.environ, reason="set DIRMOLL_BLENDER to a Blender executable")
def test_an_artists_first_minutes_in_the_real_window():
    assert in_window.run(os.environ["DIRMOLL_BLENDER"], str(Path(__file__).with_name("steps.py"))) == 0
