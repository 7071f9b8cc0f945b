from pathlib import Path

import pytest
from command import BLENDER, ROOT, TABLE


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", "" if BLENDER else str(ROOT))
    Path("in.csv").write_text(TABLE)
